// Gives a build that runs in this process what a process of its own would have: a clock, an
// environment, a log and its own copy of each module. It must load before any library does.
import { AsyncLocalStorage } from "node:async_hooks";
import { appendFileSync } from "node:fs";
import { registerHooks } from "node:module";
import { format } from "node:util";
import { shiftDate } from "../../../emulator/functions/shift-date.ts";

/** The embedded functions on whose behalf code is running. Tests and the stack run outside it. */
export const scope = new AsyncLocalStorage();

export const outsideScope = AsyncLocalStorage.snapshot();

shiftDate(() => scope.getStore()?.clock.offsetMs ?? 0);

const { env } = process;
Object.defineProperty(process, "env", { get: () => scope.getStore()?.env ?? env });

/** What the functions set reaches the real environment too, where native libraries read it. */
export const environmentOf = (values) =>
  new Proxy(
    { ...values },
    { set: (own, name, value) => [own, env].every((each) => Reflect.set(each, name, value)) },
  );

for (const method of ["debug", "info", "log", "warn", "error"]) {
  const print = console[method];
  console[method] = (...values) => {
    const instance = scope.getStore();
    if (!instance) print(...values);
    else if (!instance.isStopped) appendFileSync(instance.logFile, `${format(...values)}\n`);
  };
}

const resolved = new Map();

registerHooks({
  resolve(specifier, context, next) {
    const { parentURL = "", conditions } = context;
    const copy = specifier.startsWith("./") && /\?copy=\d+$/.exec(parentURL)?.[0];
    if (copy) return { url: new URL(specifier + copy, parentURL).href, shortCircuit: true };
    if (specifier === "domain" && parentURL.includes("/functions-framework/"))
      return next(`${import.meta.dirname}/no-domain.cjs`, context);
    // Firestore's SDK calls require() for every commit, and a hook turns off Node's own cache.
    const key = `${specifier} ${parentURL} ${conditions}`;
    if (!resolved.has(key)) resolved.set(key, { ...next(specifier, context), shortCircuit: true });
    return resolved.get(key);
  },
});
