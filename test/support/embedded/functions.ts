import { appendFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { serveFunctions } from "../../../emulator/functions/serve.ts";
import { close } from "../../../emulator/listen.ts";
import "./direct-calls.ts";
import { environmentOf, scope } from "./scope.ts";

/** Undefined leaves the stack to start a process. */
export const testHost = process.env.OWN_PROCESS ? undefined : embeddedHost;

let copies = 0;

/** Runs the production build in the tests' own process, where its libraries are already warm. */
function embeddedHost({ build, env, logFile, clock }, services) {
  const instance = { env: environmentOf(env), logFile, services, clock, skippedMs: 0, calls: 0 };
  appendFileSync(logFile, "");
  const serving = scope.run(instance, async () =>
    serveFunctions(await import(`${pathToFileURL(build)}?copy=${++copies}`)),
  );
  return {
    ready: async () => (await serving).ready,
    // It reads the stack's own.
    shareClock: async () => {},
    crash: () => Promise.reject(new Error("Only a process can crash. Pass { ownProcess: true }.")),
    async stop() {
      instance.isStopped = true;
      for (const server of (await serving).servers) close(server);
    },
  };
}
