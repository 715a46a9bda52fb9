// Builds what the service hands out beside its API: the console, and the WordPress plugin's zip.
import { readdir, readFile } from "node:fs/promises";
import { join, relative } from "node:path";
import type { Built } from "./build-record.ts";

const ROOT = join(import.meta.dirname, "..");
const CONSOLE = join(ROOT, "console");
/** All of the source is in these, whose own times change when a file is added. */
const SOURCES = ["console", "client", "wordpress/screens", "wordpress/plugin"];
const PACKAGES = ["api-fetch", "components", "date", "element", "i18n", "url"];

export async function buildPublic(): Promise<Built> {
  const [{ build }, { pluginZip }] = await Promise.all([
    import("esbuild"),
    import("../wordpress/build.ts"),
  ]);
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: [
      { in: "console/main.tsx", out: "console" },
      { in: "console/styles/all.css", out: "console" },
    ],
    outdir: CONSOLE,
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    jsx: "automatic",
    tsconfigRaw: {},
    define: { "process.env.NODE_ENV": '"production"' },
    alias: {
      ...Object.fromEntries(
        PACKAGES.map((name) => [`@wordpress/${name}`, `./console/wordpress/${name}`]),
      ),
      // From the root, since the plugin's test tools install a second copy.
      react: "react",
    },
    inject: ["console/place.ts"],
    write: false,
  });

  const files = new Map(
    outputFiles.map(({ path, contents }) => [relative(CONSOLE, path), contents]),
  );
  for (const name of ["index.html", "icon.svg"])
    files.set(name, await readFile(join(CONSOLE, name)));
  files.set("crier.zip", await pluginZip());
  // Its header says what the plugin needs.
  files.set("crier.php", await readFile(join(ROOT, "wordpress/plugin/crier.php")));

  const inputs = [import.meta.filename, join(ROOT, "wordpress/build.ts")];
  for (const folder of SOURCES.map((name) => join(ROOT, name))) {
    const names = await readdir(folder, { recursive: true });
    inputs.push(folder, ...names.map((name) => join(folder, name)));
  }
  return { files, inputs };
}
