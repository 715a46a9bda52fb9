import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { isRecord } from "../functions/src/platform/json.ts";
import { UsageError } from "../terminal/usage-error.ts";

export const LOOPBACK = "127.0.0.1";

/** Listens on loopback only, and resolves to the port. 0 takes a free one. */
export async function listen(server: Server, port = 0, backlog?: number): Promise<number> {
  try {
    await once(server.listen({ port, host: LOOPBACK, backlog }), "listening");
    return (server.address() as AddressInfo).port;
  } catch (error) {
    if (!isRecord(error) || error.code !== "EADDRINUSE") throw error;
    throw new UsageError(
      `Port ${port} is already in use. Stop what is using it, or choose another: --port ${port + 1}`,
    );
  }
}

export function close(server: Server): void {
  server.close();
  server.closeAllConnections();
}
