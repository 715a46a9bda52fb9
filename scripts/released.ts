import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { buildFunctions } from "./build.ts";

/** The latest release, which the present build is compared with and must work beside. */
export const RELEASED_COMMIT = "967f49f";

const ROOT = join(import.meta.dirname, "..");
/** Inside the checkout, so that the release finds the dependencies that are installed there. */
const RELEASE_DIR = join(ROOT, ".releases", RELEASED_COMMIT);
const PATHS = [
  "LICENSE",
  "wordpress",
  "package.json",
  "firestore.indexes.json",
  "functions",
  "cli",
  "client",
  "emulator",
  "scripts",
  ":!*.test.ts",
];

export interface Release {
  /** The entry point of its functions. */
  build: string;
  /** The entry point of its `crier` command. */
  command: string;
}

/** Takes the released commit from git's history, once, and builds its functions. */
export async function buildRelease(): Promise<Release> {
  await extractRelease();
  const functionsDir = join(RELEASE_DIR, "functions");
  await buildFunctions({ functionsDir });
  return { build: join(functionsDir, "lib/index.js"), command: join(RELEASE_DIR, "cli/main.ts") };
}

// By way of a draft, so that neither an interrupted run nor a second one meets half a release.
export async function extractRelease(): Promise<string> {
  if (existsSync(RELEASE_DIR)) return RELEASE_DIR;
  const input = archive();
  await mkdir(dirname(RELEASE_DIR), { recursive: true });
  const draft = await mkdtemp(`${RELEASE_DIR}-`);
  try {
    execFileSync("tar", ["-x", "-f", "-", "-C", draft], { input });
    await rename(draft, RELEASE_DIR);
  } catch (error) {
    await rm(draft, { recursive: true, force: true });
    if (!existsSync(RELEASE_DIR)) throw error;
  }
  return RELEASE_DIR;
}

function archive(): Buffer {
  try {
    const args = ["archive", RELEASED_COMMIT, "--", ...PATHS];
    return execFileSync("git", args, { cwd: ROOT, maxBuffer: Infinity, stdio: "pipe" });
  } catch (cause) {
    throw new Error(
      `The released commit ${RELEASED_COMMIT} could not be read from git's history. In a shallow clone, run git fetch --unshallow.`,
      { cause },
    );
  }
}

if (import.meta.main) console.log((await buildRelease()).build);
