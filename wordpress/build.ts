import { mkdir, readdir, readFile, rename, writeFile } from "node:fs/promises";
import { join, relative } from "node:path";
import { build, type Plugin } from "esbuild";
import { zipSync } from "fflate";
import { ZIP_PATH } from "./zip-path.ts";

const ROOT = import.meta.dirname;
const ENTRIES = [
  "admin.tsx",
  "block-editor.tsx",
  "classic-editor.tsx",
  "menu.ts",
  "posts-list.tsx",
  "style.css",
];

/** WordPress serves its own packages: `@wordpress/api-fetch` is `wp.apiFetch`. */
const wordpressGlobals: Plugin = {
  name: "wordpress-globals",
  setup(bundler) {
    bundler.onResolve({ filter: /^@wordpress\// }, ({ path }) => ({ path, namespace: "wp" }));
    bundler.onResolve({ filter: /^react$/ }, ({ path }) => ({ path, namespace: "wp" }));
    bundler.onLoad({ filter: /./, namespace: "wp" }, ({ path }) => {
      if (path === "react") return { contents: "module.exports = window.React;" };
      const name = path
        .replace("@wordpress/", "")
        .replace(/-(\w)/g, (_, first) => first.toUpperCase());
      // By their plain names, which is how translation tools find them in the built scripts.
      if (name === "i18n")
        return { contents: "export const { __, _n, isRTL, sprintf } = wp.i18n;" };
      return { contents: `module.exports = wp.${name};` };
    });
  },
};

/** The plugin's files, by their paths in it. */
export async function pluginFiles(): Promise<Record<string, Uint8Array>> {
  // Not minified: the scripts are small, and translation tools read their strings from them.
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: ENTRIES.map((entry) => `screens/${entry}`),
    outdir: "plugin/assets",
    bundle: true,
    target: "es2020",
    charset: "utf8",
    // GNU gettext loses its place in some of them, and then misses texts.
    supported: { "template-literal": false },
    define: { "process.env.NODE_ENV": '"production"' },
    // WordPress 6.1 has no automatic JSX runtime.
    jsxFactory: "wp.element.createElement",
    jsxFragment: "wp.element.Fragment",
    tsconfigRaw: {},
    plugins: [wordpressGlobals],
    write: false,
  });

  const plugin = join(ROOT, "plugin");
  return {
    LICENSE: await readFile(join(ROOT, "../LICENSE")),
    ...Object.fromEntries(
      outputFiles.map(({ path, contents }) => [relative(plugin, path), contents]),
    ),
    ...(await filesIn(plugin, "")),
    // The directory asks for the source of whatever is built.
    ...(await filesIn(join(ROOT, "screens"), "source/screens")),
    ...(await filesIn(join(ROOT, "../client/message"), "source/message")),
    "source/build.ts": await readFile(import.meta.filename),
  };
}

async function filesIn(folder: string, prefix: string): Promise<Record<string, Uint8Array>> {
  const files: Record<string, Uint8Array> = {};
  for (const entry of await readdir(folder, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile()) files[join(prefix, relative(folder, path))] = await readFile(path);
  }
  return files;
}

/** The zip that WordPress installs. */
export async function pluginZip(): Promise<Uint8Array> {
  return zipSync({ crier: await pluginFiles() });
}

export async function buildPlugin(): Promise<void> {
  await mkdir(join(ROOT, "dist"), { recursive: true });
  // By way of a draft, since another process may be reading the zip.
  const draft = `${ZIP_PATH}.${process.pid}.tmp`;
  await writeFile(draft, await pluginZip());
  await rename(draft, ZIP_PATH);
}

if (import.meta.main) {
  await buildPlugin();
  console.log(`Built ${relative(process.cwd(), ZIP_PATH)}`);
}
