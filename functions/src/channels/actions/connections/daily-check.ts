import { change, read } from "../../../platform/firestore.ts";
import { alertOwner } from "../../dispatch/alerts.ts";
import { nextCheckAt, statusOf } from "../../model/connection.ts";
import { planIncludes } from "../../model/site.ts";
import { changeConnection } from "../../store/connections.ts";
import { haveSameSetup } from "../../store/credentials.ts";
import { findIntegration } from "../../store/integrations.ts";
import { connectionRef } from "../../store/refs.ts";
import { readSite } from "../../store/sites.ts";
import { probe } from "./health.ts";

/** Checks a connection that is in service, and tells the owner when it goes from sound to broken. */
export async function checkDaily(siteId: string, connectionId: string): Promise<void> {
  const [site, seen] = await Promise.all([
    readSite(siteId),
    read(connectionRef(siteId, connectionId)),
  ]);
  if (!seen || (seen.data.checkAt ?? Infinity) > Date.now()) return;
  const connection = seen.data;
  const integration = await findIntegration(connection.integrationId);
  const isWanted =
    site &&
    integration &&
    connection.settings.dailyCheck !== false &&
    statusOf(connection) === "active" &&
    planIncludes(site.plan, integration.metadata.sku);
  const { status, message = "" } = isWanted
    ? await probe(site, integration, connection)
    : { status: "unknown" as const };

  // A check that proves nothing leaves the last result standing, so one fault stays one alert.
  if (
    site &&
    status !== "unknown" &&
    (status === "unhealthy") !== (connection.health?.status === "unhealthy")
  ) {
    const { fault } = (await read(seen.ref))?.data ?? {};
    // A fault that the check itself has met is one of which the owner hears once.
    if (status === "unhealthy")
      await alertOwner(site, {
        kind: fault ? "needs_reconnect" : "unhealthy",
        cause: [connectionId, fault?.at ?? connection.health?.checkedAt ?? 0],
        words: (say) => ({
          title: (fault ? say.needsReconnect : say.unhealthy)(connection.name),
          text: message,
        }),
      });
    await changeConnection(connection, async (current) =>
      (await haveSameSetup(current, connection))
        ? { ...current, health: { status, message: message || undefined, checkedAt: Date.now() } }
        : current,
    );
  }
  // Nothing that an instance keeps depends on this, so it raises no version.
  await change(seen.ref, (current) => ({
    ...current,
    checkAt: nextCheckAt(connectionId, Date.now()),
  }));
}
