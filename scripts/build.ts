import { existsSync } from "node:fs";
import { mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join, relative } from "node:path";
import { buildPublic } from "./build-public.ts";
import { type BuildRecord, type Built, currentRecord, RECORD_NAME } from "./build-record.ts";
import { addFonts } from "./fonts.ts";

export const FUNCTIONS_DIR: string = join(import.meta.dirname, "../functions");

export const LIB_DIR: string = join(FUNCTIONS_DIR, "lib");

/** The entry point of the built functions. */
export const PRESENT_BUILD: string = join(LIB_DIR, "index.js");

/** Google loads the first. `crier serve` loads the last, and the local stack either of the others. */
const ENTRY_POINTS = {
  index: "src/index.ts",
  firebase: "src/runtimes/firebase/functions.ts",
  server: "src/runtimes/server/index.ts",
};
/** These shape a build too. */
const SETTINGS = ["tsconfig.json", "package-lock.json"];

interface BuildOptions {
  functionsDir?: string;
  lib?: string;
  prune?: boolean;
}

/**
 * Bundles the functions into `lib`, in chunks, so that each loads only what it uses, and the
 * console and the plugin into `lib/public`.
 * Chunks of earlier builds stay unless `prune` is set, since a running stack may yet load them.
 */
export async function buildFunctions({
  functionsDir = FUNCTIONS_DIR,
  lib = join(functionsDir, "lib"),
  prune = false,
}: BuildOptions = {}): Promise<void> {
  // An installed package comes with the build, and with neither its source nor esbuild.
  if (!existsSync(join(functionsDir, ENTRY_POINTS.index))) return;
  const { dependencies } = JSON.parse(await readFile(join(functionsDir, "package.json"), "utf8"));
  const [{ outputs }] = await Promise.all([
    upToDate(functionsDir, lib, () => bundle(functionsDir, lib, Object.keys(dependencies))),
    upToDate(functionsDir, join(lib, "public"), buildPublic),
  ]);
  await addFonts(lib);
  if (prune) await removeAllBut(lib, outputs);
}

/** Writes what `make` builds into a folder, unless none of its inputs has changed since the last time. */
async function upToDate(
  functionsDir: string,
  folder: string,
  make: () => Promise<Built>,
): Promise<BuildRecord> {
  const current = currentRecord(functionsDir, folder);
  if (current) return current;
  const startedAt = Date.now();
  const { files, inputs } = await make();
  await Promise.all([...files].map(([name, bytes]) => writeIfChanged(join(folder, name), bytes)));
  const settings = SETTINGS.map((name) => join(FUNCTIONS_DIR, "..", name));
  const record: BuildRecord = {
    startedAt,
    inputs: [...inputs, import.meta.filename, ...settings].map((path) =>
      relative(functionsDir, path),
    ),
    outputs: [...files.keys()],
  };
  await writeIfChanged(join(folder, RECORD_NAME), Buffer.from(JSON.stringify(record)));
  return record;
}

async function bundle(functionsDir: string, lib: string, external: string[]): Promise<Built> {
  const { build } = await import("esbuild");
  const { outputFiles, metafile } = await build({
    absWorkingDir: functionsDir,
    entryPoints: ENTRY_POINTS,
    outdir: lib,
    bundle: true,
    splitting: true,
    // Any other library is bundled: a cold start reads one file sooner than a hundred.
    external,
    format: "esm",
    platform: "node",
    target: "node24",
    write: false,
    metafile: true,
  });
  return {
    files: new Map(outputFiles.map(({ path, contents }) => [basename(path), contents])),
    inputs: [...Object.keys(metafile.inputs), "package.json"].map((path) =>
      join(functionsDir, path),
    ),
  };
}

async function removeAllBut(lib: string, current: string[]): Promise<void> {
  const stale = (await readdir(lib)).filter(
    (name) => name.endsWith(".js") && !current.includes(name),
  );
  await Promise.all(stale.map((name) => rm(join(lib, name))));
}

// Several local stacks share one build, so a file must never be seen half written.
async function writeIfChanged(path: string, bytes: Uint8Array): Promise<void> {
  if ((await readFile(path).catch(() => undefined))?.equals(bytes)) return;
  const draft = `${path}.${process.pid}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, bytes);
  await rename(draft, path);
}

if (import.meta.main) await buildFunctions({ prune: true });
