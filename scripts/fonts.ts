// Puts the fonts of the title cards beside the built functions, each with its licence.
import { existsSync } from "node:fs";
import { chmod, copyFile, mkdtemp, rename, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";

/** The first is tried first for every character. */
const SCRIPTS = ["", "Arabic", "Devanagari", "Hebrew", "Thai", "JP", "SC", "KR"];

const FONTCONFIG = `<?xml version="1.0"?>
<fontconfig>
  <dir prefix="relative">.</dir>
  <cachedir>/tmp/crier-fonts</cachedir>
</fontconfig>
`;

export async function addFonts(lib: string): Promise<void> {
  const folder = join(lib, "fonts");
  const fileOf = (script: string, weight = "700Bold"): { name: string; path: string } => {
    const name = ["noto-sans", script.toLowerCase()].filter(Boolean).join("-");
    const file = `@expo-google-fonts/${name}/${weight}/NotoSans${script}_${weight}.ttf`;
    return { name, path: createRequire(import.meta.url).resolve(file) };
  };
  // The PDF report also has text that is not a title.
  const files = [...SCRIPTS.map((script) => fileOf(script)), fileOf("", "400Regular")];
  const isComplete = (): boolean =>
    files.every(({ path }) => existsSync(join(folder, basename(path))));
  if (isComplete()) return;

  const { openSync } = await import("fontkit");
  const draft = await mkdtemp(`${folder}.`);
  const codePoints = new Set<number>();
  for (const { name, path } of files) {
    await copyFile(path, join(draft, basename(path)));
    await copyFile(join(dirname(path), "../LICENSE_FONT"), join(draft, `${name}.LICENSE`));
    const font = openSync(path);
    if ("characterSet" in font)
      for (const code of font.characterSet)
        if (font.hasGlyphForCodePoint(code)) codePoints.add(code);
  }
  const families = SCRIPTS.map((script) => `Noto Sans ${script}`.trim());
  await writeFile(
    join(draft, "catalog.json"),
    JSON.stringify({ families, ranges: rangesOf(codePoints) }),
  );
  await writeFile(join(draft, "fonts.conf"), FONTCONFIG);
  // Several local stacks can build at once, so the folder appears whole or not at all.
  await chmod(draft, 0o755);
  if (!isComplete()) await rm(folder, { recursive: true, force: true });
  await rename(draft, folder).catch(() => rm(draft, { recursive: true }));
}

function rangesOf(codePoints: Set<number>): [first: number, last: number][] {
  const ranges: [number, number][] = [];
  for (const code of [...codePoints].sort((a, b) => a - b)) {
    const last = ranges.at(-1);
    if (last?.[1] === code - 1) last[1] = code;
    else ranges.push([code, code]);
  }
  return ranges;
}
