import { clock } from "../../../platform/clock.ts";
import { invalidField } from "../../../platform/errors.ts";
import { randomId } from "../../../platform/ids.ts";
import { commit } from "../../../platform/store/writes.ts";
import { iso } from "../../../platform/time.ts";
import { isPublishableIntegration } from "../../contracts/Integration.ts";
import { attempt } from "../../dispatch/attempt/attempt.ts";
import type { Connection } from "../../model/connection/connection.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { testPost } from "../../model/delivery/message-context.ts";
import { claimed, newDelivery } from "../../model/delivery/transitions.ts";
import { assertNotSuspended } from "../../model/site/limits.ts";
import { assertPlanIncludes, RETENTION_DAYS, type Site } from "../../model/site/site.ts";
import { getIntegration } from "../../store/integrations.ts";
import { deliveryRef } from "../../store/refs.ts";

/** Sends a test message as a delivery like any other, and resolves to how its one attempt ended. */
export async function sendTest(
  site: Site,
  connection: Connection,
  confirmed: boolean,
): Promise<Delivery> {
  const integration = await getIntegration(connection.integrationId);
  assertPlanIncludes(site, integration.metadata);
  assertNotSuspended(site);
  if (isPublishableIntegration(integration) && !confirmed) {
    throw invalidField(
      "confirm",
      `a test on ${integration.metadata.name} creates a real post or draft there. Send true to go ahead, or run the health check instead.`,
    );
  }
  const now = clock.now();
  const post = testPost(site, connection.settings);
  // A network refuses a text that it has had before, which would fail a second test.
  if (isPublishableIntegration(integration)) post.title += ` (${iso(now).slice(11, 19)} UTC)`;
  const identity = {
    id: randomId("dlv"),
    eventId: randomId("test"),
    eventType: "connection.test",
    connectionId: connection.id,
    integrationId: connection.integrationId,
    subject: post,
    siteId: site.id,
    retentionDays: RETENTION_DAYS[site.plan],
    createdAt: now,
  } as const;
  const data = claimed(newDelivery(identity, now), now);
  const ref = deliveryRef(site.id, data.id);
  const version = await commit((batch) => batch.upsert(ref, data));
  return attempt({
    tracked: { ref, data, version },
    snapshot: { site, connection, integration, post, now, at: now },
  });
}
