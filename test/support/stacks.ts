// A start costs seconds, and a new functions process is slow until it has warmed up. So where the
// project allows it, a worker keeps the usual stacks, and empties one for each test file.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { inject } from "vitest";
import { controlRoutes, localApp } from "../../emulator/control.ts";
import { startStack } from "../../emulator/stack.ts";
import { isNothingDue } from "./alarms.ts";
import { OPENAI_KEY } from "./model.ts";

const USUAL_OPTIONS = [{}, { secrets: { openAiApiKey: OPENAI_KEY } }];
const ENV = { CRIER_HTTP_TIMEOUT_MS: "30000", CRIER_CALLS_PER_MINUTE: "100000" };

const idle = new Map();

/** An empty stack, which nothing else uses until it is given back. Its clock may be years ahead. */
export async function borrowStack(options) {
  const usual = USUAL_OPTIONS.find((each) => isDeepStrictEqual(each, options));
  const kind = inject("keepsStacks") && usual;
  const kept = idle.get(kind);
  idle.delete(kind);
  await kept?.stack.reset();
  const { stack, folder } = kept ?? (await start(options));
  const { functions } = stack;

  return {
    stack,
    /** `isSound` is false if a test failed, and so may have left work or a fault behind. */
    async giveBack({ isSound }) {
      const wasRedeployed = stack.functions !== functions;
      const isOnTime = !inject("needsRealTime") || stack.clock.offsetMs === 0;
      if (kind && isSound && isOnTime && !wasRedeployed)
        return void idle.set(kind, { stack, folder });
      await stack[Symbol.asyncDispose]();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

async function start(options) {
  const folder = mkdtempSync(join(inject("stacksFolder") ?? tmpdir(), "crier-"));
  const env = { ...ENV, ...options.env };
  // An earlier release, and what one has stored, may give the sweep other work.
  const isIdle = options.builds || options.dataDir ? undefined : isNothingDue;
  const stack = await startStack(
    { port: 0, dataDir: folder, providers: "sandbox", isIdle, ...options, env },
    (started) => localApp().route("/_emulator", controlRoutes(started)),
  );
  return { stack, folder };
}
