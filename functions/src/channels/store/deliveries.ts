// Every write to a delivery goes through here, so that its share and its lane are kept in step.

import { isDeepStrictEqual } from "node:util";
import { clock } from "../../platform/clock.ts";
import type { Batch } from "../../platform/store/batch.ts";
import { read, readPages } from "../../platform/store/reads.ts";
import type { Query, Seen } from "../../platform/store/refs.ts";
import type { WriteGroup } from "../../platform/store/write-group.ts";
import { createWriteGroup } from "../../platform/store/write-group.ts";
import { commit, retryingConflicts } from "../../platform/store/writes.ts";
import { SECOND } from "../../platform/time.ts";
import { wake } from "../../platform/wake.ts";
import { alarmAt } from "../model/alarm.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import { scrubbed } from "../model/delivery/erasure.ts";
import { isPlainSuccess } from "../model/delivery/lease.ts";
import type { Share } from "../model/delivery/share.ts";
import { shareOf } from "../model/delivery/share-of.ts";
import { dueNow } from "../model/delivery/transitions.ts";
import type { Tracked } from "./leases.ts";
import { indexMessages } from "./messages.ts";
import { setQueueAlarm, signalQueue, wakeLane } from "./queues.ts";
import { deliveryRef, shareRef } from "./refs.ts";
import { setSlotsAlarm, wakeSlots } from "./slots.ts";

/** A share that is not stored shows its event's time, so it must have gone about then. */
const PROMPT_MS = 10 * SECOND;

export interface WriteOptions {
  /** Its lane is known to make new deliveries take turns already, which spares the site a write. */
  takesTurns?: boolean;
  /** Under a lease, a feed's delivery that arrives at once needs no share. */
  isFeed?: boolean;
  /** Its provider reports on messages later, by their ids. */
  isReportedOn?: boolean;
}

/** Adds a delivery's conditional write to a batch, and returns it as it will be stored. */
export function writeDelivery(
  batch: Batch,
  before: Tracked | undefined,
  delivery: Delivery,
  { takesTurns, isFeed, isReportedOn }: WriteOptions = {},
): Delivery {
  const { siteId, id, eventId, queuedFor } = delivery;
  const isPlain = before !== undefined && !before.version && isPlainSuccess(delivery);
  const allowed = delivery.isScrubbed ? withoutWords(delivery) : delivery;
  const next = { ...allowed, notableIn: isPlain ? undefined : eventId };
  if (before?.version) batch.replace(before, next);
  else batch.create(deliveryRef(siteId, id), next);

  const isPrompt = (next.sentAt ?? 0) - next.createdAt < PROMPT_MS;
  const share = isPlain && isFeed && isPrompt ? undefined : shareOf(next);
  const former = before?.version && shareOf(before.data);
  if (share && ((before?.version && before.isMigrated) || !isDeepStrictEqual(share, former)))
    writeShare(batch, siteId, share, next.needsUpkeep);
  // A replay's new share leaves the last one behind, which may never have had a document.
  if (former && former.id !== share?.id) writeShare(batch, siteId, former);

  if (isReportedOn) indexMessages(batch, before?.data, next);
  if (queuedFor && queuedFor !== before?.data.queuedFor) {
    setQueueAlarm(batch, siteId, queuedFor);
    if (!takesTurns) signalQueue(batch, siteId, queuedFor);
  }
  const hasMoved = next.status !== before?.data.status || next.slotFor !== before?.data.slotFor;
  if (hasMoved && bearsOnSlots(next))
    setSlotsAlarm(batch, siteId, next.connectionId, next.slotFor ? { hasNewcomer: true } : {});
  return next;
}

/** It has joined its connection's queue, or may have left room there for a pick. */
function bearsOnSlots({ status, slotFor, place, plan }: Delivery): boolean {
  if (slotFor) return true;
  return Boolean(place || plan?.isPick) && (status === "scheduled" || status === "cancelled");
}

/** A text that is erased cannot be approved. If its post is back, it is written again. */
function withoutWords(delivery: Delivery): Delivery {
  return scrubbed(
    delivery.status === "awaiting_approval" ? dueNow(delivery, clock.now()) : delivery,
  );
}

/** Leaves alone the fields that are not derived from the delivery. */
function writeShare(batch: Batch, siteId: string, share: Share, needsUpkeep = false): void {
  const isSettled = share.standing !== "pending" && share.eventType === "post.published";
  const alarm =
    needsUpkeep && isSettled && share.state !== "not_sent" && alarmAt(clock.now(), share.id);
  batch.upsert(shareRef(siteId, share.id), { ...share, siteId, ...alarm });
}

interface ChangeOptions extends WriteOptions {
  /** Lets the first try share a commit with other writes. */
  group?: WriteGroup;
  /** Adds writes that must succeed or fail together with the change. */
  alongside?: (batch: Batch) => void;
}

/** As `change`, but it sets no task: follow it with `wakeWhenDue`. */
export function changeDelivery(
  known: Tracked,
  edit: (current: Delivery) => Delivery | Promise<Delivery>,
  { group, alongside, ...options }: ChangeOptions = {},
): Promise<Tracked | undefined> {
  const ref = deliveryRef(known.data.siteId, known.data.id);
  return retryingConflicts(async (isFirstTry) => {
    const current = isFirstTry ? known : ((await read(ref)) ?? (known.version ? undefined : known));
    if (!current) return undefined;
    let data = await edit(current.data);
    if (data === current.data) return current;
    const version = await (isFirstTry && group ? group : commit)((batch) => {
      data = writeDelivery(batch, current, data, options);
      alongside?.(batch);
    });
    return { ref, data, version };
  });
}

/** Sets the tasks for those of these deliveries that wait for their lane, a slot or a time. */
export async function wakeWhenDue(...deliveries: Delivery[]): Promise<void> {
  const lanes = new Map(
    deliveries.flatMap(({ siteId, queuedFor }) =>
      queuedFor ? [[queuedFor, siteId] as const] : [],
    ),
  );
  const slots = new Map(
    deliveries.filter(bearsOnSlots).map(({ siteId, connectionId }) => [connectionId, siteId]),
  );
  await Promise.all([
    ...[...slots].map(([connectionId, siteId]) => wakeSlots(siteId, connectionId)),
    ...[...lanes].map(([connectionId, siteId]) => wakeLane(siteId, connectionId)),
    ...deliveries.map(({ siteId, id, status, wakeAt }) =>
      status !== "sending" && wakeAt !== undefined
        ? wake({ job: "deliveries", siteId, id }, wakeAt)
        : undefined,
    ),
  ]);
}

/** Edits every match, each atomically, and resolves to how many were changed. */
export async function changeEach(
  query: Query<Delivery>,
  edit: (delivery: Delivery) => Delivery | Promise<Delivery>,
  atMost = Infinity,
): Promise<number> {
  let count = 0;
  const lastInLane = new Map<string, Delivery>();
  for await (const page of readPages(query)) {
    const changed = await changePage(page.slice(0, atMost - count), edit);
    count += changed.length;
    for (const delivery of changed)
      if (delivery.queuedFor) lastInLane.set(delivery.queuedFor, delivery);
    await wakeWhenDue(...changed.filter(({ queuedFor }) => !queuedFor));
    if (count >= atMost) break;
  }
  // Only now, so that a lane begins with the oldest of them all.
  await wakeWhenDue(...lastInLane.values());
  return count;
}

/** Resolves to those that were changed. It sets no task. */
export async function changePage(
  page: Seen<Delivery>[],
  edit: (delivery: Delivery) => Delivery | Promise<Delivery>,
): Promise<Delivery[]> {
  const group = createWriteGroup();
  const results = await Promise.all(
    page.map(async (seen) => {
      let isChanged = false;
      const noting = async (delivery: Delivery): Promise<Delivery> => {
        const next = await edit(delivery);
        isChanged = next !== delivery;
        return next;
      };
      const result = await changeDelivery(seen, noting, { group });
      return result && isChanged ? [result.data] : [];
    }),
  );
  return results.flat();
}
