// A place in a lane has no time of its own, so times are worked out on reading, and are never stale.

import { clock } from "../../platform/clock.ts";
import { read, readAll } from "../../platform/store/reads.ts";
import {
  asCarried,
  earliestTime,
  goesInTurn,
  inTheirSlots,
  laneTimes,
} from "../model/admission/forecast.ts";
import { gapOf } from "../model/admission/lane.ts";
import { needsSlot } from "../model/admission/queue.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import { WAITING } from "../model/delivery/transitions.ts";
import type { Site } from "../model/site/site.ts";
import { connectionOf } from "../store/connection-cache.ts";
import { findIntegration } from "../store/integrations.ts";
import { readLane } from "../store/lanes.ts";
import { lineOf, waitingDeliveries } from "../store/queries.ts";
import { deliveryRef, slotsRef } from "../store/refs.ts";

/** A delivery with when it should go, if it waits. One that waits for a person has the soonest time that it could. */
export type Forecast = Delivery & { expectedAt?: number };

/** Only so many of a line are read, so the times in a longer one come out too early. */
export const MAX_IN_LINE = 2000;
/** What a forecast needs of a delivery. */
export const FORECAST_FIELDS: (keyof Delivery)[] = [
  ...(["id", "eventType", "status", "createdAt", "wakeAt", "retryAt", "queuedFor"] as const),
  ...(["askedAt", "releasedAt", "plan", "timedFor", "reshare", "editorsChoice"] as const),
  ...(["attemptCount", "progress", "members", "digestId", "leftOut"] as const),
  ...([
    "siteId",
    "connectionId",
    "reason",
    "doubt",
    "sentAt",
    "slotFor",
    "slotAt",
    "place",
  ] as const),
];

export async function forecast(
  site: Site,
  deliveries: Delivery[],
  now: number = clock.now(),
): Promise<Forecast[]> {
  const waiting = deliveries.filter(({ status }) => WAITING.includes(status));
  const carriers = await Promise.all(waiting.map(carrierOf));
  const byConnection = Map.groupBy(carriers, ({ connectionId }) => connectionId);
  const found = await Promise.all(
    [...byConnection].map(([connectionId, own]) => timesOn(site, connectionId, own, now)),
  );
  const times = new Map(found.flat());
  return deliveries.map((delivery) =>
    WAITING.includes(delivery.status)
      ? { ...delivery, expectedAt: times.get(delivery.digestId ?? delivery.id) }
      : delivery,
  );
}

/** A post in a digest goes when that does. */
async function carrierOf(delivery: Delivery): Promise<Delivery> {
  const { siteId, digestId } = delivery;
  return (digestId && (await read(deliveryRef(siteId, digestId)))?.data) || delivery;
}

async function timesOn(
  site: Site,
  connectionId: string,
  deliveries: Delivery[],
  now: number,
): Promise<[id: string, at: number][]> {
  const connection = await connectionOf(site, connectionId);
  const integration = connection && (await findIntegration(connection.integrationId));
  if (!connection || !integration) return [];
  const destination = { site, connection, integration };
  const carried = (delivery: Delivery): Delivery => asCarried(destination, delivery, now);
  const takesSlots = deliveries.some((each) => needsSlot(each, connection.settings));
  const isInTurn = deliveries.some((each) => goesInTurn(destination, each));
  const isSpaced = gapOf(connection) > 0 || !integration.isFeed;
  const hasSlots = Boolean(connection.settings.slots?.length) && (takesSlots || isInTurn);
  const query = hasSlots
    ? waitingDeliveries(site.id, { connectionId })
    : lineOf(site.id, connectionId);
  const [others, state, { lane } = {}] = await Promise.all([
    hasSlots || (isInTurn && isSpaced)
      ? readAll({ ...query, fields: FORECAST_FIELDS, limit: MAX_IN_LINE })
      : [],
    hasSlots ? read(slotsRef(site.id, connectionId)) : undefined,
    isInTurn ? readLane(site, connectionId) : undefined,
  ]);
  const asked = new Map(deliveries.map((each) => [each.id, carried(each)]));
  const byId = new Map(
    [...others.map(({ data }) => carried(data)), ...asked.values()].map((each) => [each.id, each]),
  );
  const known = [...byId.values()];
  // The queue moves on from today, also for a post that is published later.
  const all = hasSlots
    ? inTheirSlots(destination, state?.data ?? {}, known, Math.min(now, clock.now()))
    : known;
  const line = all.filter((each) => goesInTurn(destination, each));
  const times = lane && laneTimes(destination, lane, line, now);
  const placed = new Map(all.map((each) => [each.id, each]));
  return [...asked].map(([id, carrier]) => {
    const message = placed.get(carrier.id) ?? carrier;
    return [id, times?.get(message.id) ?? earliestTime(destination, message, now)];
  });
}
