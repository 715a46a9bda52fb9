// The functions process: the production build, each export behind Google's Functions Framework.
import { flushCompileCache } from "node:module";
import { pathToFileURL } from "node:url";
import {
  type CloudEventFunction,
  cloudEvent,
  type HttpFunction,
  http,
} from "@google-cloud/functions-framework";
import { getTestServer } from "@google-cloud/functions-framework/testing";
import { listen } from "../listen.ts";
import type { Endpoint, Ready } from "./endpoints.ts";

const [entryPoint = "", initialOffset] = process.argv.slice(2);
let offsetMs = Number(initialOffset);

// The stack's clock, put under the build without its knowing.
const realNow = Date.now;
Date.now = () => realNow() + offsetMs;
globalThis.Date = new Proxy(Date, {
  construct: (target, args, newTarget) =>
    Reflect.construct(target, args.length > 0 ? args : [Date.now()], newTarget),
});

process.on("message", (offset: number) => {
  offsetMs = offset;
  process.send?.(offset);
});
process.on("disconnect", () => process.exit());
// Ctrl-C reaches the whole process group. The stack decides when this process ends.
process.on("SIGINT", () => undefined);

type Exported = HttpFunction & CloudEventFunction & { __endpoint: Endpoint };
const exported: Record<string, Exported> = await import(pathToFileURL(entryPoint).href);

const ready: Ready = { endpoints: {}, ports: {} };
for (const [name, handler] of Object.entries(exported)) {
  if (handler.__endpoint.eventTrigger) cloudEvent(name, handler);
  else http(name, handler);
  ready.endpoints[name] = handler.__endpoint;
  const server = getTestServer(name);
  // A connection that is closed as the stack reuses it would look like a crash.
  server.keepAliveTimeout = 0;
  ready.ports[name] = await listen(server);
}
process.send?.(ready);

// Node would save what it has compiled only on exit, and this process is ended by a kill.
setInterval(flushCompileCache, 3000).unref();
