// When waiting deliveries will go, if every attempt succeeds and nobody acts.

import { SECOND } from "../../../platform/time.ts";
import { DIGEST, isOwnEvent } from "../../contracts/post.ts";
import type { Destination } from "../connection/connection.ts";
import type { Delivery } from "../delivery/delivery.ts";
import { digestTimeOf } from "../delivery/digest.ts";
import { waitsForTime } from "../delivery/transitions.ts";
import { afterQuietHours } from "../site/quiet-hours.ts";
import { isInQueue } from "./admission.ts";
import { gapOf, type Lane, opensAt, takesTurns } from "./lane.ts";
import { comingSlots, inQueueOrder, needsSlot, type SlotState } from "./queue.ts";

/** No forecast looks further. */
export const MAX_SLOTS = 2000;

/** The soonest that a delivery may go, if no other is in its way. */
export function earliestTime(
  { site, connection: { settings } }: Destination,
  delivery: Delivery,
  now: number,
): number {
  const { askedAt, plan, eventType, createdAt, wakeAt = 0, retryAt = 0 } = delivery;
  const due = Math.max(now, waitsForTime(delivery) ? wakeAt : 0);
  if (askedAt) return due;
  const delay =
    eventType === DIGEST || isOwnEvent(eventType) ? 0 : (settings.delaySeconds ?? 0) * SECOND;
  const ownTime = digestTimeOf(delivery, settings, site, now) ?? plan?.at ?? createdAt + delay;
  return afterQuietHours(Math.max(due, retryAt, ownTime), settings.quietHours, site.timeZone);
}

/** What waits for a digest stands for that digest, which will take its turn like any message. */
export function asCarried(
  { site, connection }: Destination,
  delivery: Delivery,
  now: number,
): Delivery {
  const at =
    waitsForTime(delivery) &&
    !delivery.digestId &&
    digestTimeOf(delivery, connection.settings, site, now);
  if (!at) return delivery;
  const createdAt = Math.max(at, now);
  return {
    ...delivery,
    id: `${DIGEST} ${createdAt} ${delivery.leftOut}`,
    eventType: DIGEST,
    createdAt,
  };
}

export function goesInTurn({ site, connection }: Destination, delivery: Delivery): boolean {
  const { askedAt, digestId, eventType, queuedFor } = delivery;
  if (!waitsForTime(delivery) || askedAt || digestId || isOwnEvent(eventType)) return false;
  return queuedFor !== undefined || takesTurns(site, connection);
}

/**
 * By id, when each goes. Whenever the lane opens, it takes the oldest of those whose own time has come. With no
 * gap to keep, the line ends once it is empty, and those that come after that are left out.
 */
export function laneTimes(
  destination: Destination,
  lane: Lane,
  line: Delivery[],
  now: number,
): Map<string, number> {
  const left = line
    .toSorted((a, b) => a.createdAt - b.createdAt || a.id.localeCompare(b.id))
    .map((delivery) => ({ delivery, readyAt: earliestTime(destination, delivery, now) }));
  const times = new Map<string, number>();
  // A turn that is under way sends a message, which the lane has yet to note.
  let lastSentAt = lane.turn ? now : lane.lastSentAt;
  while (left.length > 0) {
    const first = left.reduce((best, each) => (each.readyAt < best.readyAt ? each : best));
    const closedUntil = lane.breaker && times.size === 0 ? Infinity : (lane.notBefore ?? 0);
    const hasEmptied =
      first.readyAt > Math.max(now, lastSentAt ?? 0, closedUntil) &&
      !left.some(({ delivery }) => delivery.queuedFor);
    if (hasEmptied && gapOf(destination.connection) === 0) break;
    const from = Math.max(first.readyAt, lastSentAt ?? 0);
    const at = opensAt(destination, { ...lane, lastSentAt }, first.delivery, from);
    const next = left.findIndex(({ readyAt }) => readyAt <= at);
    for (const { delivery } of left.splice(next, 1)) times.set(delivery.id, at);
    lastSentAt = at;
  }
  return times;
}

/** One that waits for a time of its own sleeps on through any quiet hours, and only then joins. */
function joinsQueueAt(
  { site, connection: { settings } }: Destination,
  { plan, createdAt, retryAt = 0, slotFor }: Delivery,
): number {
  const ownTime = Math.max(plan?.at ?? createdAt + (settings.delaySeconds ?? 0) * SECOND, retryAt);
  return slotFor || ownTime <= createdAt
    ? ownTime
    : afterQuietHours(ownTime, settings.quietHours, site.timeZone);
}

/** Each coming slot with the delivery that it takes, if any: the first of those that have joined the queue before it. */
export function* filledSlots(
  destination: Destination,
  state: Partial<SlotState>,
  deliveries: Delivery[],
  now: number,
): Generator<{ at: number; delivery?: Delivery; isLast: boolean }> {
  const left = inQueueOrder(
    deliveries.filter((each) => isInQueue(each, destination.connection)),
  ).map((delivery) => ({ delivery, joinsAt: joinsQueueAt(destination, delivery) }));
  for (const at of comingSlots(destination, state, now)) {
    const next = left.findIndex(({ joinsAt }) => joinsAt <= now || joinsAt < at);
    const [taken] = next < 0 ? [] : left.splice(next, 1);
    yield { at, delivery: taken?.delivery, isLast: left.length === 0 };
  }
}

/** The deliveries, each that needs a slot as if it were planned for its own. One with no place yet has the next. */
export function inTheirSlots(
  destination: Destination,
  state: Partial<SlotState>,
  deliveries: Delivery[],
  now: number,
): Delivery[] {
  const times = new Map<string, number>();
  for (const { at, delivery, isLast } of filledSlots(destination, state, deliveries, now).take(
    MAX_SLOTS,
  )) {
    if (delivery) times.set(delivery.id, at);
    if (isLast) break;
  }
  return deliveries.map((delivery) => {
    if (!needsSlot(delivery, destination.connection.settings)) return delivery;
    const at =
      times.get(delivery.id) ?? soonestSlot(destination, Math.max(now, delivery.createdAt));
    return { ...delivery, plan: { at }, slotAt: at };
  });
}

function soonestSlot(destination: Destination, after: number): number {
  const [at = after] = comingSlots(destination, {}, after);
  return at;
}
