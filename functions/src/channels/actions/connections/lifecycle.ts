import { notFound } from "../../../platform/errors.ts";
import { change, read } from "../../../platform/firestore.ts";
import { cancelWaiting } from "../../dispatch/waiting.ts";
import { backInService, type Connection, statusOf } from "../../model/connection.ts";
import { reason } from "../../model/reasons.ts";
import type { Site } from "../../model/site.ts";
import { connectionRef } from "../../store/refs.ts";
import { releaseHeldForReconnect } from "../holds.ts";
import { revokeTokens, sharesAccount } from "./revoke.ts";

export async function getConnection(site: Site, id: string): Promise<Connection> {
  const seen = await read(connectionRef(site.id, id));
  if (!seen) throw notFound("connection");
  return seen.data;
}

export function pauseConnection(site: Site, id: string): Promise<Connection> {
  return changeConnection(site, id, (connection) =>
    statusOf(connection) === "paused" ? connection : { ...connection, pause: { from: Date.now() } },
  );
}

/** Ends a pause, or puts a disabled connection back into service. */
export async function resumeConnection(site: Site, id: string): Promise<Connection> {
  const resumed = await changeConnection(site, id, (connection) => ({
    ...backInService(connection),
    pause: connection.pause && { to: Date.now(), ...connection.pause },
  }));
  await releaseHeldForReconnect(site, id);
  return resumed;
}

/** Removes a connection with its secrets. Its deliveries stay in the log. */
export async function deleteConnection(connection: Connection): Promise<void> {
  await connectionRef(connection.siteId, connection.id).delete();
  if (!(await sharesAccount(connection))) await revokeTokens(connection);
  await cancelWaiting(connection.siteId, "connectionId", connection.id, () =>
    reason("connection_deleted"),
  );
}

async function changeConnection(
  site: Site,
  id: string,
  edit: (connection: Connection) => Connection,
): Promise<Connection> {
  const changed = await change(connectionRef(site.id, id), edit);
  if (!changed) throw notFound("connection");
  return changed.data;
}
