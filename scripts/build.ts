import { existsSync } from "node:fs";
import { mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { addFonts } from "./fonts.ts";

export const FUNCTIONS_DIR: string = join(import.meta.dirname, "../functions");

/** The entry point of the built functions. */
export const PRESENT_BUILD: string = join(FUNCTIONS_DIR, "lib/index.js");

interface BuildOptions {
  functionsDir?: string;
  lib?: string;
  prune?: boolean;
}

/**
 * Bundles the functions into `lib`, in chunks, so that each loads only what it uses.
 * Chunks of earlier builds stay unless `prune` is set, since a running stack may yet load them.
 */
export async function buildFunctions({
  functionsDir = FUNCTIONS_DIR,
  lib = join(functionsDir, "lib"),
  prune = false,
}: BuildOptions = {}): Promise<void> {
  const source = join(functionsDir, "src/index.ts");
  // An installed package comes with the build, and with neither its source nor esbuild.
  if (!existsSync(source)) return;
  const { build } = await import("esbuild");
  const { dependencies } = JSON.parse(await readFile(join(functionsDir, "package.json"), "utf8"));
  const { outputFiles } = await build({
    absWorkingDir: functionsDir,
    entryPoints: [source],
    outdir: lib,
    bundle: true,
    splitting: true,
    // Any other library is bundled: a cold start reads one file sooner than a hundred.
    external: Object.keys(dependencies),
    format: "esm",
    platform: "node",
    target: "node24",
    write: false,
  });
  await Promise.all(outputFiles.map(({ path, text }) => writeIfChanged(path, text)));
  if ("sharp" in dependencies) await addFonts(lib);
  if (prune)
    await removeAllBut(
      lib,
      outputFiles.map(({ path }) => path),
    );
}

async function removeAllBut(lib: string, current: string[]): Promise<void> {
  const built = (await readdir(lib))
    .filter((name) => name.endsWith(".js"))
    .map((name) => join(lib, name));
  await Promise.all(built.filter((path) => !current.includes(path)).map((path) => rm(path)));
}

// Several local stacks share one build, so a file must never be seen half written.
async function writeIfChanged(path: string, text: string): Promise<void> {
  if ((await readFile(path, "utf8").catch(() => undefined)) === text) return;
  const draft = `${path}.${process.pid}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, text);
  await rename(draft, path);
}

if (import.meta.main) await buildFunctions({ prune: true });
