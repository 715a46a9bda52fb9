import type { Query } from "firebase-admin/firestore";
import { z } from "zod";
import { invalidField } from "../../platform/errors.ts";
import { commit, readPages } from "../../platform/firestore.ts";
import type { EventType } from "../contracts/Integration.ts";
import type { EventIds } from "../dispatch/plan-route.ts";
import { readScene, routeInputOf } from "../dispatch/plan-route.ts";
import { storeRoute } from "../dispatch/store-route.ts";
import { whyUnwanted } from "../model/admission.ts";
import type { Connection } from "../model/connection.ts";
import { backInService } from "../model/connection.ts";
import type { Delivery } from "../model/delivery.ts";
import type { Destination } from "../model/destination.ts";
import type { StoredEvent } from "../model/event.ts";
import { needsRouting, wasMissed } from "../model/filters.ts";
import { Moment } from "../model/moment.ts";
import { postToSend } from "../model/post-record.ts";
import { reason } from "../model/reasons.ts";
import { route } from "../model/route.ts";
import { isAnnouncement } from "../model/share.ts";
import type { Site } from "../model/site.ts";
import { replayed } from "../model/transitions.ts";
import { obeying } from "../model/verdicts.ts";
import { createdIn, filteredLog } from "../reports/log.ts";
import { changeConnection } from "../store/connections.ts";
import { wakeWhenDue } from "../store/deliveries.ts";
import { getIntegration } from "../store/integrations.ts";
import { askForReview, wakeLane } from "../store/queues.ts";
import { collectionOf } from "../store/refs.ts";
import type { Surroundings } from "./reopen.ts";
import { reopen } from "./reopen.ts";

const MAX_REPLAY_RECORDS = 20_000;
const POSTS_AT_ONCE = 16;

export const BulkReplay = z.object({
  since: Moment,
  until: Moment.optional(),
  dryRun: z.boolean().default(false).describe("Only says how many would be sent."),
});

/** A delivery that failed or was called off, or an event that made none. */
interface Missed {
  createdAt: number;
  /** The same for all the misses of one announcement, of which one is made up for. */
  key: string;
  /** Resolves to whether it was queued or, in a dry run, would be. */
  replay(): Promise<boolean>;
}

/** Queues in its lane what a connection missed, and resolves to how many that is. */
export async function replayMissed(
  site: Site,
  connection: Connection,
  { dryRun, ...period }: z.output<typeof BulkReplay>,
): Promise<number> {
  const destination = {
    site,
    connection,
    integration: await getIntegration(connection.integrationId),
  };
  const events = createdIn(collectionOf(site.id, "events"), site, period).orderBy(
    "createdAt",
    "desc",
  );
  const deliveries = (["failed", "cancelled"] as const).map((status) =>
    filteredLog(site, { connectionId: connection.id, status, ...period }).orderBy(
      "createdAt",
      "desc",
    ),
  );
  await assertFewEnough([events, ...deliveries]);
  const found = await Promise.all([
    missedEvents(events, connection, dryRun),
    ...deliveries.map((query) => missedDeliveries(query, destination, dryRun)),
  ]);

  const groups = [
    ...Map.groupBy(
      found.flat().sort((a, b) => a.createdAt - b.createdAt),
      ({ key }) => key,
    ).values(),
  ];
  let count = 0;
  const replayOne = async (misses: Missed[]): Promise<void> => {
    for (const missed of misses) if (await missed.replay()) return void count++;
  };
  for (let from = 0; from < groups.length; from += POSTS_AT_ONCE)
    await Promise.all(groups.slice(from, from + POSTS_AT_ONCE).map(replayOne));

  if (!dryRun && count > 0) {
    await changeConnection(connection, (current) =>
      current.fault ? backInService(current) : current,
    );
    await commit((batch) => askForReview(batch, site.id, connection.id));
    await wakeLane(site.id, connection.id);
  }
  return count;
}

async function assertFewEnough(queries: Query[]): Promise<void> {
  const counts = await Promise.all(
    queries.map((query) =>
      query
        .limit(MAX_REPLAY_RECORDS + 1)
        .count()
        .get(),
    ),
  );
  if (counts.reduce((sum, counted) => sum + counted.data().count, 0) <= MAX_REPLAY_RECORDS) return;
  throw invalidField(
    "since",
    "covers more than 20,000 events and deliveries. Replay a shorter period, with since and until.",
  );
}

async function missedEvents(
  query: Query<StoredEvent>,
  { id: connectionId }: Connection,
  isDryRun: boolean,
): Promise<Missed[]> {
  const fields = [
    "id",
    "siteId",
    "type",
    "postId",
    "createdAt",
    "expireAt",
    "routings",
    "isParked",
  ];
  const missed: Missed[] = [];
  for await (const page of readPages(query.select(...fields) as Query<StoredEvent>, 100)) {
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
  const scene = await readScene(ids);
  return (
    scene !== undefined && route(await routeInputOf(scene, connectionId)).deliveries.length > 0
  );
}

async function reroute(ids: EventIds, connectionId: string): Promise<boolean> {
  const waiting = (await storeRoute(ids, connectionId))?.waiting ?? [];
  await wakeWhenDue(...waiting.filter(({ queuedFor }) => !queuedFor));
  return waiting.some(({ eventId }) => eventId === ids.eventId);
}

async function missedDeliveries(
  query: Query<Delivery>,
  destination: Destination,
  isDryRun: boolean,
): Promise<Missed[]> {
  async function replay(id: string): Promise<boolean> {
    let isQueued = false;
    await reopen(destination.site, id, (delivery, surroundings) => {
      isQueued = wasMissed(delivery) && isStillOwed(delivery, destination, surroundings);
      const now = Date.now();
      return isQueued && !isDryRun
        ? obeying({ kind: "queue", reason: reason("backlog") }, replayed(delivery, now), now)
        : undefined;
    });
    return isQueued;
  }

  const fields = [
    "id",
    "eventId",
    "eventType",
    "postId",
    "createdAt",
    "expireAt",
    "status",
    "reason",
  ];
  const missed: Missed[] = [];
  for await (const page of readPages(query.select(...fields) as Query<Delivery>, 500)) {
    for (const { data } of page.filter(({ data }) => wasMissed(data)))
      missed.push({
        createdAt: data.createdAt,
        key: keyOf(data.eventType, data.postId, data.eventId),
        replay: () => replay(data.id),
      });
  }
  return missed;
}

function isStillOwed(
  delivery: Delivery,
  destination: Destination,
  { record, others }: Surroundings,
): boolean {
  const { eventType, subject, reshare, shareId, createdAt } = delivery;
  const post = record ? postToSend(record, eventType) : subject;
  if (typeof post !== "object" || whyUnwanted(destination, { eventType }, post)) return false;
  // A share that was meant to repeat an earlier one is made up for only by a later one.
  const since = reshare || shareId ? createdAt : -Infinity;
  return !others.some(
    ({ standing, createdAt }) =>
      standing === "pending" || (standing === "done" && createdAt > since),
  );
}

function keyOf(type: EventType, postId: string | undefined, eventId: string): string {
  return JSON.stringify(isAnnouncement(type) ? [type, postId] : [eventId]);
}
