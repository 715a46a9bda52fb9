// The functions process.
import { flushCompileCache } from "node:module";
import { pathToFileURL } from "node:url";
import { serveFunctions } from "./serve.ts";
import { shiftDate } from "./shift-date.ts";

const [entryPoint = "", initialOffset] = process.argv.slice(2);
let offsetMs = Number(initialOffset);
shiftDate(() => offsetMs);

process.on("message", (offset: number) => {
  offsetMs = offset;
  process.send?.(offset);
});
process.on("disconnect", () => process.exit());
// Ctrl-C reaches the whole process group. The stack decides when this process ends.
process.on("SIGINT", () => undefined);

const { ready } = await serveFunctions(await import(pathToFileURL(entryPoint).href));
process.send?.(ready);

// Node would save what it has compiled only on exit, and this process is ended by a kill.
setInterval(flushCompileCache, 3000).unref();
