// The tests start the command some 200 times, and finding its 200 modules is half of each start.
import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { ROOT, readJson } from "./project.ts";

/** These load whole programs of their own, and do so from the source. */
const LEFT_OUT = /\/(emulator\/dev|wordpress\/build)\.ts$/;

const inPlace = {
  name: "in-place",
  setup({ onLoad, onResolve }) {
    onResolve({ filter: LEFT_OUT }, ({ path, resolveDir }) => ({
      path: pathToFileURL(join(resolveDir, path)).href,
      external: true,
    }));
    // Each module still finds the files that lie beside its source.
    onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const meta = { url: pathToFileURL(path).href, dirname: dirname(path), filename: path };
      const source = await readFile(path, "utf8");
      return {
        contents: source.replaceAll("import.meta", `(${JSON.stringify(meta)})`),
        loader: "ts",
      };
    });
  },
};

/** Bundles the command for this worker, and resolves to the file to run. */
export async function bundleCli() {
  const outdir = join(ROOT, "node_modules/.cache", `crier-cli-${process.env.VITEST_POOL_ID}`);
  await build({
    entryPoints: [join(ROOT, "cli/main.ts")],
    outdir,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    splitting: true,
    external: [
      ...Object.keys(readJson("functions/package.json").dependencies),
      "cross-spawn",
      "esbuild",
      "prom-client",
      "yaml",
    ],
    format: "esm",
    platform: "node",
    plugins: [inPlace],
  });
  return join(outdir, "main.mjs");
}
