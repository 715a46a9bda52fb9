import { once } from "node:events";
import { constants } from "node:os";
import spawn from "cross-spawn";
import { isRecentEnough } from "./node-version.mjs";

export const IS_WINDOWS = process.platform === "win32";
/** A shell adds this to the number of the signal that ended a program. */
export const SIGNALLED = 128;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

/**
 * Runs a program, passes signals on to it, and resolves to the exit code that a shell would give.
 * @param {string} program
 * @param {string[]} args
 * @param {import("node:child_process").SpawnOptions} options
 */
export async function run(program, args, options) {
  let child;
  // On Windows the console tells the child too, and `kill` would end it before it can clean up.
  const passOn = (signal) => IS_WINDOWS || child.kill(signal);
  // Before the child starts, or a signal in between would end this process and leave the child running.
  for (const signal of SIGNALS) process.on(signal, passOn);
  try {
    child = spawn(program, args, options);
    const [code, signal] = await once(child, "exit");
    return code ?? SIGNALLED + constants.signals[signal];
  } finally {
    for (const signal of SIGNALS) process.off(signal, passOn);
  }
}

/** @param {string} program */
export function isInstalled(program) {
  return !spawn.sync(program, ["--version"]).error;
}

/** @param {string} program */
export function isUsableNode(program) {
  return isRecentEnough(String(spawn.sync(program, ["--version"]).stdout));
}
