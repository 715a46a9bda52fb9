import { fork } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { LOOPBACK } from "../emulator/listen.ts";
import type { Stack } from "../emulator/stack.ts";
import { greetingOf, owned } from "./child.ts";

export interface LoneFunction {
  url: string;
  /** The most memory that it has had resident. Undefined where there is no /proc to say. */
  peakMiB(): number | undefined;
}

/** Starts a new process for one function, on the stack's Firestore and with no compile cache. */
export async function startFunction(
  resources: AsyncDisposableStack,
  { env }: Stack,
  entryPoint: string,
  name: string,
): Promise<LoneFunction> {
  const script = new URL("function-process.mjs", import.meta.url);
  const stdio = ["ignore", "ignore", "inherit", "ipc"] as const;
  const child = owned(
    resources,
    fork(script, [pathToFileURL(entryPoint).href, name], { env, execArgv: [], stdio: [...stdio] }),
  );
  const port = await greetingOf(child);
  const status = `/proc/${child.pid}/status`;
  return {
    url: `http://${LOOPBACK}:${port}`,
    peakMiB: () =>
      existsSync(status)
        ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, "utf8"))?.[1]) / 1024
        : undefined,
  };
}
