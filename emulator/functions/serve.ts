import type { Server } from "node:http";
import {
  type CloudEventFunction,
  cloudEvent,
  type HttpFunction,
  http,
} from "@google-cloud/functions-framework";
import { getTestServer } from "@google-cloud/functions-framework/testing";
import { listen } from "../listen.ts";
import type { Endpoint, Ready } from "./endpoints.ts";

type Exported = HttpFunction & CloudEventFunction & { __endpoint: Endpoint };

/** Puts each export of the production build behind Google's Functions Framework, on a port of its own. */
export async function serveFunctions(
  exported: Record<string, Exported>,
): Promise<{ ready: Ready; servers: Server[] }> {
  const ready: Ready = { endpoints: {}, ports: {} };
  const servers: Server[] = [];
  for (const [name, handler] of Object.entries(exported)) {
    if (handler.__endpoint.eventTrigger) cloudEvent(name, handler);
    else http(name, handler);
    const server = getTestServer(name);
    // A connection that is closed as the stack reuses it would look like a crash.
    server.keepAliveTimeout = 0;
    servers.push(server);
    ready.endpoints[name] = handler.__endpoint;
    ready.ports[name] = await listen(server);
  }
  return { ready, servers };
}
