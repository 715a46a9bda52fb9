// A long pause moves the stack's clock, and takes almost no time.
import { syncBuiltinESMExports } from "node:module";
import timers from "node:timers/promises";
import { outsideScope, scope } from "./scope.ts";

/** Longer than the pause between two looks at a lock, whose holder takes real time. */
const LONG_MS = 200;
const REST_MS = 5;
const { setTimeout: sleep } = timers;
const realNow = performance.now.bind(performance);

performance.now = () => realNow() + (scope.getStore()?.skippedMs ?? 0);

timers.setTimeout = async (ms, ...rest) => {
  const instance = scope.getStore();
  if (!instance || !(ms >= LONG_MS)) return sleep(ms, ...rest);
  const { clock } = instance;
  const end = performance.now() + ms;
  // Other work comes to rest first, or a jump during its read would look like a slow Firestore.
  // Pauses that begin together therefore end together, too.
  let calls;
  do {
    calls = instance.calls;
    await sleep(REST_MS);
  } while (instance.calls !== calls && performance.now() < end);
  const left = Math.max(0, end - performance.now());
  instance.skippedMs += left;
  outsideScope(() => clock.moveTo(clock.now() + left));
};
syncBuiltinESMExports();
