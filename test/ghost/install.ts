// Ghost's package is a whole program with a lockfile of its own, and cannot be a dependency.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { buildFunctions } from "../../scripts/build.ts";

const VERSION = "6.65.0";
const MODULES = join(import.meta.dirname, "node_modules");
export const GHOST = join(MODULES, `.ghost-${VERSION}`);
const DRIVER = join(GHOST, "node_modules/better-sqlite3");

export async function setup() {
  await buildFunctions();
  if (existsSync(join(DRIVER, "build/Release/better_sqlite3.node"))) return;
  // The driver is built against the headers that come with our Node, and unoptimised, which is quick.
  const nodedir = dirname(dirname(process.execPath));
  const env = { ...process.env, npm_config_nodedir: nodedir, CFLAGS: "-O0", CXXFLAGS: "-O0" };
  const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, env, stdio: "pipe" });
  mkdirSync(GHOST, { recursive: true });
  run(GHOST, "npm", "pack", `ghost@${VERSION}`);
  run(GHOST, "tar", "xzf", `ghost-${VERSION}.tgz`, "--strip-components=1");
  const pnpm = join(MODULES, "pnpm/bin/pnpm.mjs");
  run(GHOST, process.execPath, pnpm, "install", "--prod", "--frozen-lockfile", "--ignore-scripts");
  run(DRIVER, process.execPath, join(MODULES, "node-gyp/bin/node-gyp.js"), "rebuild");
}
