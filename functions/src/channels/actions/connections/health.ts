import { notFound } from "../../../platform/errors.ts";
import { change } from "../../../platform/firestore.ts";
import type { HealthStatus, Integration } from "../../contracts/Integration.ts";
import { Access } from "../../dispatch/access.ts";
import { backInService, type Connection } from "../../model/connection.ts";
import type { Site } from "../../model/site.ts";
import { getIntegration } from "../../store/integrations.ts";
import { connectionRef } from "../../store/refs.ts";
import { healthOf } from "../../toolkit/results.ts";
import { resultOfError } from "../../toolkit/thrown.ts";
import { releaseHeldForReconnect } from "../holds.ts";

/** Asks the provider. A failure to ask is an answer too, and no answer holds a secret. */
export async function probe(
  site: Site,
  integration: Integration,
  connection: Connection,
): Promise<HealthStatus> {
  const access = await Access.open(site, integration, connection);
  const health = await access
    .ensureFresh()
    .then(() => integration.healthCheck(access.record))
    .catch((error: unknown) => healthOf(resultOfError(error, false)));
  return { ...health, message: health.message && access.redact(health.message) };
}

export function withHealth(
  connection: Connection,
  { status, message, facts }: HealthStatus,
): Connection {
  return {
    ...(status === "healthy" && connection.fault ? backInService(connection) : connection),
    health: { status, message, checkedAt: Date.now() },
    facts: facts ?? connection.facts,
  };
}

/** Checks a stored connection and keeps the result. One that passes is put back into service. */
export async function checkHealth(site: Site, connection: Connection): Promise<Connection> {
  const health = await probe(site, await getIntegration(connection.integrationId), connection);
  const checked = await change(connectionRef(site.id, connection.id), (current) =>
    withHealth(current, health),
  );
  if (!checked) throw notFound("connection");
  if (connection.fault && !checked.data.fault) await releaseHeldForReconnect(site, connection.id);
  return checked.data;
}
