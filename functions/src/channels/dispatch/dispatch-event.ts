import type { Seen, WriteGroup } from "../../platform/firestore.ts";
import { log, withLogIds } from "../../platform/log.ts";
import { createSerializer } from "../../platform/serial.ts";
import { createWriteGroup } from "../../platform/write-group.ts";
import type { Delivery } from "../model/delivery.ts";
import { subjectToSend } from "../model/post-record.ts";
import { attempt } from "./attempt.ts";
import { type Dispatched, type EventIds, storeRoute } from "./store-route.ts";
import { withSubject } from "./subject-copies.ts";
import { wakeWhenDue } from "./waiting.ts";

// Conditional writes keep instances honest. Queueing within one only spares them the conflicts.
const onePerSite = createSerializer();

/** Routes an accepted event and makes its first attempts. Safe to call any number of times. */
export function dispatchEvent(ids: EventIds): Promise<void> {
  return withLogIds({ siteId: ids.siteId, eventId: ids.eventId }, async () => {
    const dispatched = await onePerSite(ids.siteId, () => storeRoute(ids));
    if (!dispatched) return;
    const group = createWriteGroup();
    const results = await Promise.allSettled(
      dispatched.deliveries.map((seen) => start(dispatched, seen, group)),
    );
    for (const result of results) {
      if (result.status === "rejected") log.error("Left for the sweep", result.reason);
    }
  });
}

async function start(
  { site, event, record, connections, integrations }: Dispatched,
  stored: Seen<Delivery>,
  group: WriteGroup,
): Promise<unknown> {
  const seen = await withSubject(stored, event.post);
  if (!seen) return;
  const { status, connectionId, integrationId } = seen.data;
  if (status !== "sending") return wakeWhenDue(seen.data);
  const connection = connections.get(connectionId);
  const integration = integrations.get(integrationId);
  const post = subjectToSend(seen.data, record);
  // Giving it its copy may have met another worker's claim.
  const isOurs = seen.data.claim?.id === stored.data.claim?.id;
  if (isOurs && connection && integration && typeof post !== "string")
    return attempt({ site, connection, integration, post, record, seen, group });
}
