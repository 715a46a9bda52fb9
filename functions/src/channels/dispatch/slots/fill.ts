import { clock } from "../../../platform/clock.ts";
import { withLogIds } from "../../../platform/log.ts";
import { read, readAll } from "../../../platform/store/reads.ts";
import type { Seen } from "../../../platform/store/refs.ts";
import { commit, retryingConflicts } from "../../../platform/store/writes.ts";
import { admit } from "../../model/admission/admission.ts";
import { comingSlots, type SlotState } from "../../model/admission/queue.ts";
import { deferring } from "../../model/admission/verdicts.ts";
import { alarmAt } from "../../model/alarm.ts";
import type { Destination } from "../../model/connection/connection.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { dueNow } from "../../model/delivery/transitions.ts";
import { isHeld, newLock } from "../../model/lock.ts";
import { connectionOf } from "../../store/connection-cache.ts";
import { wakeWhenDue, writeDelivery } from "../../store/deliveries.ts";
import { findIntegration } from "../../store/integrations.ts";
import { queueOf } from "../../store/queries.ts";
import { askForReview, wakeLane } from "../../store/queues.ts";
import { slotsRef } from "../../store/refs.ts";
import { readSite } from "../../store/sites.ts";
import { reviewSlots, wakeSlots } from "../../store/slots.ts";
import { isDue } from "../alarms.ts";
import { SnapshotReader } from "../snapshot-reader.ts";
import { makePicks, picksWanted } from "./picks.ts";

/** Keeps a connection's picks up, and gives a slot that is due to the first in its queue. */
export function fillSlots(siteId: string, connectionId: string): Promise<void> {
  return withLogIds({ siteId, connectionId }, () =>
    retryingConflicts(async () => {
      const seen = await read(slotsRef(siteId, connectionId));
      if (!seen || !(await isDue(seen.data))) return;
      const site = await readSite(siteId);
      const connection = site && (await connectionOf(site, connectionId));
      const integration = connection && (await findIntegration(connection.integrationId));
      if (!site) return void (await commit((batch) => batch.deleteIfUnchanged(seen)));
      if (!connection?.settings.slots?.length || !integration) return closeQueue(seen);

      const destination = { site, connection, integration };
      const wanted = await picksWanted(destination, seen.data);
      return wanted > 0 ? pick(destination, seen, wanted) : fillNext(destination, seen);
    }),
  );
}

/** The change that took the slots away had the queue reviewed, but a delivery may have joined it just after that. */
async function closeQueue(seen: Seen<SlotState>): Promise<void> {
  const { siteId, connectionId, hasNewcomer } = seen.data;
  await commit((batch) => {
    batch.deleteIfUnchanged(seen);
    if (hasNewcomer) askForReview(batch, siteId, connectionId);
  });
  if (hasNewcomer) await wakeLane(siteId, connectionId);
}

/** It ends by setting the alarm, and the worker that answers fills any slot that is due. */
async function pick(
  destination: Destination,
  seen: Seen<SlotState>,
  wanted: number,
): Promise<void> {
  const { siteId, connectionId, picking } = seen.data;
  const now = clock.now();
  const [nextAt = Infinity] = comingSlots(destination, seen.data, now);
  // This task is needed only if the other worker dies.
  if (isHeld(picking, now))
    return wakeSlots(
      siteId,
      connectionId,
      Math.min(picking.until, nextAt > now ? nextAt : Infinity),
    );
  await commit((batch) => batch.replace(seen, { ...seen.data, nextAt, picking: newLock(now) }));
  const search = await makePicks(destination, seen.data, wanted);
  await reviewSlots(destination.connection, { search, picking: undefined });
}

/** The slot is used up in the same commit that gives it away, so it holds one post. */
async function fillNext(destination: Destination, seen: Seen<SlotState>): Promise<void> {
  const { evergreen } = destination.connection.settings;
  const state = { ...seen.data, hasNewcomer: undefined, search: evergreen && seen.data.search };
  const { siteId, connectionId } = state;
  const [first] = await readAll({ ...queueOf(siteId, connectionId), limit: 1 });
  const now = clock.now();
  const [slotAt = Infinity, following] = comingSlots(destination, state, now);
  if (!first || slotAt > now) {
    const nextAt = (first || evergreen) && (slotAt > now ? slotAt : following);
    await commit((batch) =>
      batch.replace(seen, { ...state, nextAt, ...alarmAt(nextAt, connectionId) }),
    );
    return nextAt ? wakeSlots(siteId, connectionId, nextAt) : undefined;
  }

  const snapshot = await new SnapshotReader(siteId).read(first.data);
  if (!snapshot) return;
  const verdict = admit(first.data, snapshot);
  const isTaken = verdict.kind === "slot";
  const next = isTaken ? inSlot(first.data, slotAt, now) : deferring(verdict, first.data, now);
  // The alarm stays due: either the slot is still free, or the queue has room for another pick.
  await commit((batch) => {
    const slot = isTaken ? { nextAt: following, filledAt: now } : { nextAt: slotAt };
    batch.replace(seen, { ...state, ...slot });
    writeDelivery(batch, first, next);
  });
  await Promise.all([wakeWhenDue(next), wakeSlots(siteId, connectionId)]);
}

function inSlot(delivery: Delivery, slotAt: number, now: number): Delivery {
  return dueNow(delivery, now, { slotAt, plan: delivery.plan && { ...delivery.plan, at: slotAt } });
}
