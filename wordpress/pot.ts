// Gathers the plugin's texts for translators, with GNU gettext.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pluginFiles } from "./build.ts";

export const POT_PATH: string = join(import.meta.dirname, "plugin/languages/crier.pot");

const KEYWORDS = ["__", "esc_html__", "esc_attr__", "_n:1,2"];
const HEADER = String.raw`# Crier is distributed under the MIT licence.
msgid ""
msgstr ""
"Project-Id-Version: Crier\n"
"MIME-Version: 1.0\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Content-Transfer-Encoding: 8bit\n"
"X-Domain: crier\n"
`;

/** From the built scripts, since WordPress finds a script's translations by that script's own path. */
export async function makePot(): Promise<string> {
  const files = Object.entries(await pluginFiles()).filter(([path]) => /\.(php|js)$/.test(path));
  const cwd = mkdtempSync(join(tmpdir(), "crier-pot-"));
  try {
    for (const [path, contents] of files) {
      mkdirSync(join(cwd, dirname(path)), { recursive: true });
      writeFileSync(join(cwd, path), contents);
    }
    const options = [
      "--from-code=UTF-8",
      "--add-comments=translators:",
      "--add-location=file",
      "--no-wrap",
      "--output=-",
    ];
    const keywords = KEYWORDS.map((keyword) => `--keyword=${keyword}`);
    const paths = files.map(([path]) => path).sort();
    const pot = execFileSync("xgettext", [...options, ...keywords, ...paths], {
      cwd,
      encoding: "utf8",
    });
    // Its own header has today's date, and places for a person and an address.
    return HEADER + pot.slice(pot.indexOf("\n\n") + 1);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

if (import.meta.main) writeFileSync(POT_PATH, await makePot());
