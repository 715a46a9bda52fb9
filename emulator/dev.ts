import { renameSync, writeFileSync } from "node:fs";
import { connectionCode } from "../client/connection-code.ts";
import { buildFunctions } from "../scripts/build.ts";
import { controlRoutes, localApp } from "./control.ts";
import { Demo } from "./demo.ts";
import { inboxRoutes } from "./inbox/routes.ts";
import { type Launch, parseOptions } from "./options.ts";
import { isAllDelivered, printReady, printSample, publishSample } from "./report.ts";
import { runUntilStopped } from "./run-until-stopped.ts";
import { startStack } from "./stack.ts";

/** The local stack as a command: `npm start` and `crier dev`. */
export function runDev(args: string[], launch: Launch): Promise<never> {
  return runUntilStopped(async (resources) => {
    const options = parseOptions(args, launch);
    if (!options) return 0;

    await buildFunctions();
    let demo: Demo | undefined;
    const stack = resources.use(
      await startStack(
        { ...options, beforeRequest: (headers) => demo?.follow(headers).catch(console.error) },
        (started) =>
          localApp()
            .route("/_emulator", controlRoutes(started))
            .route(
              "/",
              inboxRoutes(started, () => demo),
            ),
      ),
    );
    const { baseUrl, operatorKey, firestoreHost, dataDir } = stack;

    demo = options.withDemo ? new Demo(stack) : undefined;
    await demo?.load();
    const results = demo && (await publishSample(demo));
    const address = { baseUrl, operatorKey, firestoreHost, adminKey: demo?.keys.admin };
    const code = demo && connectionCode(baseUrl, demo.keys.admin);
    // Others wait for this file, so it appears whole.
    writeFileSync(dataDir.path("stack.tmp"), JSON.stringify(address, null, 2), { mode: 0o600 });
    renameSync(dataDir.path("stack.tmp"), dataDir.path("stack.json"));

    if (options.json) {
      console.log(JSON.stringify({ ...address, connectionCode: code, results }));
    } else {
      if (demo && results) printSample(demo, results);
      if (!options.once) await printReady(stack, demo);
      else console.log("\nRun it without --once to see the messages and publish your own.");
    }
    if (!options.once) return undefined;
    return !results || isAllDelivered(results) ? 0 : 1;
  }, args.includes("--json"));
}
