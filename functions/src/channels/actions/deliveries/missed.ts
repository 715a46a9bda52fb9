// What a connection missed, each with the way to make up for it.

import { clock } from "../../../platform/clock.ts";
import { readPages } from "../../../platform/store/reads.ts";
import type { Query } from "../../../platform/store/refs.ts";
import { createWriteGroup } from "../../../platform/store/write-group.ts";
import type { EventType } from "../../contracts/Integration.ts";
import type { EventIds } from "../../dispatch/events/event-snapshot.ts";
import { readEventSnapshot } from "../../dispatch/events/event-snapshot.ts";
import { routeInputOf } from "../../dispatch/events/route-input.ts";
import { storeRoute } from "../../dispatch/events/store-route.ts";
import { whyUnwanted } from "../../model/admission/admission.ts";
import { obeying } from "../../model/admission/verdicts.ts";
import type { Connection, Destination } from "../../model/connection/connection.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { recipientsOf } from "../../model/delivery/share-of.ts";
import { replayed } from "../../model/delivery/transitions.ts";
import type { Owed } from "../../model/owed/sends.ts";
import type { StoredEvent } from "../../model/post/event.ts";
import { isAnnouncement } from "../../model/post/event.ts";
import type { PostRecord } from "../../model/post/post-record.ts";
import { postToSend } from "../../model/post/post-to-send.ts";
import { reason } from "../../model/reasons.ts";
import { needsRouting, wasMissed } from "../../model/routing/filters.ts";
import { route } from "../../model/routing/route.ts";
import { wakeWhenDue } from "../../store/deliveries.ts";
import { reopen } from "./reopen.ts";

/** A delivery that failed or was called off, or an event that made none. */
export interface Missed {
  createdAt: number;
  /** The same for all the misses of one announcement, of which one is made up for. */
  key: string;
  /** Resolves to whether it was queued or, in a dry run, would be. */
  replay(): Promise<boolean>;
}

export async function missedEvents(
  query: Query<StoredEvent>,
  { id: connectionId }: Connection,
  isDryRun: boolean,
): Promise<Missed[]> {
  const fields = ["id", "siteId", "type", "postId", "createdAt", "routings", "isParked"];
  const missed: Missed[] = [];
  for await (const page of readPages({ ...query, fields }, 100)) {
    for (const { data: event } of page.filter(({ data }) => needsRouting(data, connectionId))) {
      const ids = { siteId: event.siteId, eventId: event.id, postId: event.postId };
      const replay = (): Promise<boolean> => (isDryRun ? wouldRoute : reroute)(ids, connectionId);
      missed.push({
        createdAt: event.createdAt,
        key: keyOf(event.type, event.postId, event.id),
        replay,
      });
    }
  }
  return missed;
}

async function wouldRoute(ids: EventIds, connectionId: string): Promise<boolean> {
  const snapshot = await readEventSnapshot(ids);
  return (
    snapshot !== undefined &&
    route(await routeInputOf(snapshot, connectionId)).deliveries.length > 0
  );
}

async function reroute(ids: EventIds, connectionId: string): Promise<boolean> {
  const waiting = (await storeRoute(ids, connectionId))?.waiting ?? [];
  await wakeWhenDue(...waiting.filter(({ queuedFor }) => !queuedFor));
  return waiting.some(({ eventId }) => eventId === ids.eventId);
}

export async function missedDeliveries(
  query: Query<Delivery>,
  destination: Destination,
  isDryRun: boolean,
): Promise<Missed[]> {
  const group = createWriteGroup();
  async function replay(id: string): Promise<boolean> {
    let isQueued = false;
    const decide = (
      delivery: Delivery,
      owed: Owed,
      record: PostRecord | undefined,
    ): Delivery | undefined => {
      isQueued =
        wasMissed(delivery) && owed.kind === "send" && isStillWanted(delivery, destination, record);
      if (!isQueued || isDryRun || owed.kind !== "send") return undefined;
      const now = clock.now();
      const leftOut = delivery.members ? delivery.leftOut : owed.start?.leftOut;
      return obeying(
        { kind: "queue", reason: reason("backlog") },
        replayed({ ...delivery, leftOut }, now),
        now,
      );
    };
    await reopen(destination.site, { id, kind: "missed" }, decide, group);
    return isQueued;
  }

  const fields = ["id", "eventId", "eventType", "postId", "createdAt", "status", "reason"];
  const missed: Missed[] = [];
  for await (const page of readPages({ ...query, fields }, 500)) {
    for (const { data } of page.filter(({ data }) => wasMissed(data)))
      missed.push({
        createdAt: data.createdAt,
        key: keyOf(data.eventType, data.postId, data.eventId),
        replay: () => replay(data.id),
      });
  }
  return missed;
}

function isStillWanted(
  delivery: Delivery,
  destination: Destination,
  record: PostRecord | undefined,
): boolean {
  // Admission finds out whether its posts are still its own to carry.
  if (delivery.members) return recipientsOf(delivery).length === 0;
  const post = record ? postToSend(destination.site, record, delivery) : delivery.subject;
  return (
    typeof post === "object" && !whyUnwanted(destination, { eventType: delivery.eventType }, post)
  );
}

function keyOf(type: EventType, postId: string | undefined, eventId: string): string {
  return JSON.stringify(isAnnouncement(type) ? [type, postId] : [eventId]);
}
