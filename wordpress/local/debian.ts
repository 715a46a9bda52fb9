// Debian has the newest WordPress and an old PHP in other suites than the machine's own. They are
// unpacked into a folder here, and nothing is installed.
import { existsSync, globSync } from "node:fs";
import { mkdir, mkdtemp, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { UsageError } from "../../terminal/usage-error.ts";
import { run } from "./system.ts";

const CACHE = join(import.meta.dirname, "../dist/debian");

/** Resolves to the folder that stands for `/`. Deleting `wordpress/dist` has it fetched afresh. */
export async function unpack(suite: string, packages: string[]): Promise<string> {
  const root = join(CACHE, suite);
  if (existsSync(root)) return root;
  await mkdir(CACHE, { recursive: true });
  const work = await mkdtemp(`${root}-`);
  try {
    await mkdir(join(work, "lists/partial"), { recursive: true });
    await writeFile(join(work, "sources.list"), `deb ${await mirror()} ${suite} main\n`);
    const settings = {
      "Dir::Etc::sourcelist": join(work, "sources.list"),
      "Dir::Etc::sourceparts": "-",
      "Dir::State::lists": join(work, "lists"),
      "Dir::State::status": "/dev/null",
      "Dir::Cache": work,
    };
    const options = Object.entries(settings).flatMap(([name, value]) => ["-o", `${name}=${value}`]);
    await run(["apt-get", ...options, "--error-on=any", "update"]);
    await run(["apt-get", ...options, "download", ...packages], { cwd: work });
    for (const file of globSync(join(work, "*.deb")))
      await run(["dpkg-deb", "-x", file, join(work, "root")]);
    await rename(join(work, "root"), root);
    return root;
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}

async function mirror(): Promise<string> {
  const sources = await run([
    "apt-get",
    "indextargets",
    "--no-release-info",
    "--format",
    "$(REPO_URI)",
  ]).catch(() => "");
  const found = sources.split("\n").find((url) => /\/debian\/?$/.test(url));
  if (found) return found;
  throw new UsageError(
    "This machine uses no Debian mirror. Set WORDPRESS_DIR to a copy of WordPress.",
  );
}
