// Builds the server's SQLite driver against the headers that come with our Node, so nothing is downloaded.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { buildFunctions } from "../../scripts/build.ts";

const MODULES = join(import.meta.dirname, "node_modules");
const DRIVER = join(MODULES, "better-sqlite3");

export async function setup() {
  await buildFunctions();
  if (existsSync(join(DRIVER, "build/Release/better_sqlite3.node"))) return;
  const env = {
    ...process.env,
    npm_config_nodedir: dirname(dirname(process.execPath)),
    // Unoptimised, it builds in a minute.
    ...{ CFLAGS: "-O0", CXXFLAGS: "-O0" },
  };
  const nodeGyp = join(MODULES, "node-gyp/bin/node-gyp.js");
  execFileSync(process.execPath, [nodeGyp, "rebuild"], { cwd: DRIVER, env, stdio: "pipe" });
}
