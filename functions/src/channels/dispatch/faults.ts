import { isDeepStrictEqual } from "node:util";
import { change } from "../../platform/firestore.ts";
import { log } from "../../platform/log.ts";
import { type Connection, openCredentials } from "../model/connection.ts";
import type { Site } from "../model/site.ts";
import { connectionRef } from "../store/refs.ts";
import { alertOwner } from "./alerts.ts";

/** Changes a connection, unless it no longer has the credentials that `used` had. */
export async function changeIfUnchanged(
  used: Connection,
  edit: (current: Connection) => Connection,
): Promise<Connection | undefined> {
  const changed = await change(connectionRef(used.siteId, used.id), async (current) =>
    (await haveSameCredentials(current, used)) ? edit(current) : current,
  );
  return changed?.data;
}

// A change of key alters `sealed` and leaves the credentials as they were.
async function haveSameCredentials(one: Connection, other: Connection): Promise<boolean> {
  if (one.sealed === other.sealed) return true;
  return isDeepStrictEqual(await openCredentials(one), await openCredentials(other));
}

/** Takes a connection out of service, and tells the owner. */
export async function setFault(
  site: Site,
  used: Connection,
  kind: "gone" | "credentials",
  message: string,
): Promise<void> {
  const stored = await changeIfUnchanged(used, (current) =>
    current.fault?.kind === kind
      ? current
      : { ...current, fault: { kind, message, at: Date.now() } },
  );
  if (!stored?.fault) return;
  log.warn("Connection out of service", { connectionId: used.id, kind, why: message });
  const isGone = stored.fault.kind === "gone";
  await alertOwner(site, {
    kind: isGone ? "disabled" : "needs_reconnect",
    cause: [used.id, stored.fault.at],
    title: isGone ? `${used.name} has been disabled` : `${used.name} must be connected again`,
    text: stored.fault.message,
  });
}
