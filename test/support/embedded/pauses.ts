// A pause of a second or more moves the stack's clock, and takes no time.
import { syncBuiltinESMExports } from "node:module";
import timers from "node:timers/promises";
import { outsideScope, scope } from "./scope.ts";

const LONG_MS = 1000;
const { setTimeout: sleep } = timers;
const realNow = performance.now.bind(performance);

performance.now = () => realNow() + (scope.getStore()?.skippedMs ?? 0);

timers.setTimeout = async (ms, ...rest) => {
  const instance = scope.getStore();
  if (!instance || !(ms >= LONG_MS)) return sleep(ms, ...rest);
  const { clock } = instance;
  const end = performance.now() + ms;
  // Pauses that begin together end together.
  await timers.setImmediate();
  const left = Math.max(0, end - performance.now());
  instance.skippedMs += left;
  outsideScope(() => clock.moveTo(clock.now() + left));
};
syncBuiltinESMExports();
