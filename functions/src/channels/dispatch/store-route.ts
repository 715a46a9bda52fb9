import { isDeepStrictEqual } from "node:util";
import {
  commit,
  expiryAt,
  read,
  readAll,
  replace,
  retryingConflicts,
  type Seen,
} from "../../platform/firestore.ts";
import { log } from "../../platform/log.ts";
import { DAY } from "../../platform/time.ts";
import { isHeldInFlood } from "../actions/holds.ts";
import type { Integration } from "../contracts/Integration.ts";
import { type Connection, openCredentials } from "../model/connection.ts";
import type { Delivery } from "../model/delivery.ts";
import type { StoredEvent } from "../model/event.ts";
import { isPublic, type PostRecord, postToSend } from "../model/post-record.ts";
import { reason } from "../model/reasons.ts";
import { route } from "../model/route.ts";
import { type Pacing, RETENTION_DAYS, type Site, siteRef } from "../model/site.ts";
import { type CurrentPost, readCurrentPost } from "../store/current-post.ts";
import { integrationsOf } from "../store/integrations.ts";
import { collectionOf, deliveryRef, eventRef, postRef } from "../store/refs.ts";
import { alertOwner } from "./alerts.ts";
import { cancelWaiting } from "./waiting.ts";

export interface EventIds {
  siteId: string;
  eventId: string;
  postId?: string;
}

export interface Dispatched {
  site: Site;
  event: StoredEvent;
  record?: PostRecord;
  connections: Map<string, Connection>;
  integrations: Map<string, Integration | undefined>;
  deliveries: Seen<Delivery>[];
}

type Planned = Omit<Dispatched, "deliveries"> & { deliveries: Delivery[] };

/** Decides the route and stores it, claims included, in one write. Undefined if another worker did. */
export function storeRoute({ siteId, eventId, postId }: EventIds): Promise<Dispatched | undefined> {
  let unconfirmed: Planned | undefined;
  return retryingConflicts(async () => {
    const [site, { seenEvent, record, stored }, found] = await Promise.all([
      read(siteRef(siteId)),
      readPending({ siteId, eventId, postId }),
      readAll(collectionOf(siteId, "connections")),
    ]);
    if (!site || site.data.deletedAt) return void (await eventRef(siteId, eventId).delete());

    if (!seenEvent)
      return unconfirmed && { ...unconfirmed, deliveries: await stillOurs(unconfirmed.deliveries) };

    const event = seenEvent.data;
    if (record) await cancelOutdated(siteId, record);
    const connections = found.map(({ data }) => data).sort((a, b) => a.createdAt - b.createdAt);
    const integrations = await integrationsOf(connections);
    const { routings, deliveries, announced, pacing } = route({
      site: site.data,
      event,
      record,
      connections,
      integrations,
      now: Date.now(),
    });

    if (deliveries.some(isHeldInFlood)) await alertOfFlood(site.data, pacing);

    const expireAt = expiryAt(Date.now() + RETENTION_DAYS[site.data.plan] * DAY);
    unconfirmed = {
      site: site.data,
      event,
      record,
      connections: new Map(connections.map((each) => [each.id, each])),
      integrations,
      deliveries,
    };
    setImmediate(decryptAhead, unconfirmed);
    const version = await commit((batch) => {
      replace(batch, seenEvent, {
        ...event,
        routings,
        pendingFor: undefined,
        dueAt: undefined,
        expireAt,
      });
      if (record && stored) replace(batch, stored, { ...record, announced });
      else if (record) batch.create(postRef(siteId, record.id), { ...record, announced });
      if (!isDeepStrictEqual(pacing, site.data.pacing))
        replace(batch, site, { ...site.data, pacing });
      for (const delivery of deliveries) batch.create(deliveryRef(siteId, delivery.id), delivery);
    });

    for (const { connectionId, skipped } of routings) {
      if (skipped) log.info("Skipped", { connectionId, code: skipped.code });
    }
    const seen = deliveries.map((data) => ({ ref: deliveryRef(siteId, data.id), data, version }));
    return { ...unconfirmed, deliveries: seen };
  });
}

/** Uses the wait for the commit. A failure is met again, and recorded, by the attempt. */
function decryptAhead({ connections, deliveries }: Planned): void {
  for (const { claim, connectionId } of deliveries) {
    const connection = claim && connections.get(connectionId);
    if (connection) openCredentials(connection).catch(() => undefined);
  }
}

/** The event, unless it has been dispatched, and its post if it has one. */
async function readPending({
  siteId,
  eventId,
  postId,
}: EventIds): Promise<Partial<CurrentPost> & { seenEvent?: Seen<StoredEvent> }> {
  if (postId === undefined) {
    const seen = await read(eventRef(siteId, eventId));
    return { seenEvent: seen?.data.routings ? undefined : seen };
  }
  const current = await readCurrentPost(siteId, postId);
  return { ...current, seenEvent: current.pending.find(({ data }) => data.id === eventId) };
}

// A commit can take effect and still report an error. Its claims are then ours to work.
async function stillOurs(planned: Delivery[]): Promise<Seen<Delivery>[]> {
  const stored = await Promise.all(planned.map(({ siteId, id }) => read(deliveryRef(siteId, id))));
  return stored.filter(
    (seen, index): seen is Seen<Delivery> =>
      seen !== undefined && seen.data.claim?.id === planned[index]?.claim?.id,
  );
}

// Each delivery checks its post again when it wakes. This only lets the log say so sooner. It runs
// before the event counts as dispatched, so that a republication cannot slip in ahead of it.
async function cancelOutdated(siteId: string, record: PostRecord): Promise<void> {
  if (isPublic(record) || (!record.withdrawnAt && record.status === "draft" && record.post)) return;
  await cancelWaiting(siteId, "postId", record.id, ({ eventType }) => {
    const post = postToSend(record, eventType);
    return typeof post === "string" ? reason(post) : undefined;
  });
}

function alertOfFlood(site: Site, { floodSince = 0 }: Pacing): Promise<void> {
  const { maxAnnouncements, windowMinutes } = site.floodGuard;
  const title = `More than ${maxAnnouncements} posts in ${windowMinutes} minutes: the rest are held`;
  return alertOwner(site, {
    kind: "flood",
    cause: [floodSince],
    title,
    text: reason("flood").message,
  });
}
