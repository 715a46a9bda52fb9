import { clock } from "../../../platform/clock.ts";
import { withLogIds } from "../../../platform/log.ts";
import { runtime } from "../../../platform/runtime.ts";
import { read } from "../../../platform/store/reads.ts";
import type { Seen } from "../../../platform/store/refs.ts";
import { deleteEach, tryCommit } from "../../../platform/store/writes.ts";
import { SECOND } from "../../../platform/time.ts";
import type { Queue } from "../../model/admission/lane.ts";
import { afterTurn } from "../../model/admission/lane.ts";
import { alarmAt } from "../../model/alarm.ts";
import type { Site } from "../../model/site/site.ts";
import { connectionOf } from "../../store/connection-cache.ts";
import { changeLane } from "../../store/lanes.ts";
import { signalQueue, wakeLane } from "../../store/queues.ts";
import { queueRef } from "../../store/refs.ts";
import { readSite } from "../../store/sites.ts";
import { reviewSlots } from "../../store/slots.ts";
import { tidySoon } from "../../store/tidy-lanes.ts";
import { admissions } from "../admissions.ts";
import { isDue } from "../alarms.ts";
import { attempt } from "../attempt/attempt.ts";
import { wakeInherited, wakeParked } from "../upkeep/wake.ts";
import { reviewWaiting } from "./review.ts";
import type { Turn } from "./turn.ts";
import { takeTurn } from "./turn.ts";

/** A turn that begins within this much of the task's start can end before the worker is cut off. */
const TURNS_BUDGET_MS = 20 * SECOND;

/** Sends what waits in a connection's lane, oldest first, for as long as the lane lets it. */
export function drainLane(siteId: string, connectionId: string): Promise<void> {
  return withLogIds({ siteId, connectionId }, async () => {
    const endsAt = clock.now() + TURNS_BUDGET_MS;
    while (clock.now() < endsAt && !runtime().stopping?.aborted) {
      // The site is read second, so that its `queues` flag is no older than the queue itself.
      const queue = await read(queueRef(siteId, connectionId));
      if (!queue) return;
      const site = await readSite(siteId);
      if (!site) return void (await deleteEach([queue.ref]));
      if (!(await isDue(queue.data)) || !(await step(site, queue))) return;
    }
    await wakeLane(siteId, connectionId);
  });
}

/** Resolves to whether there may be more to do. */
async function step(site: Site, queue: Seen<Queue>): Promise<boolean> {
  const { connectionId, reviews = [] } = queue.data;
  if (reviews.length > 0) {
    await reviewWaiting(site.id, { connectionId });
    await wakeParked(site, connectionId);
    await wakeInherited(site, connectionId);
    const connection = await connectionOf(site, connectionId);
    if (connection?.settings.slots?.length) await reviewSlots(connection);
    await tryCommit((batch) => batch.patch(queue.ref, { exclude: { reviews } }));
    return true;
  }
  const turn = await admissions().inTurn(() => takeTurn(site, connectionId));
  switch (turn.kind) {
    case "taken":
      await makeAttempts(site, connectionId, turn);
      return true;
    case "moved_on":
      return true;
    case "busy":
      // The worker that has the turn reads the queue again before it stops. This task is needed
      // only if that worker dies.
      await wakeLane(site.id, connectionId, turn.until);
      return false;
    default:
      return !(await rest(site, queue, turn.kind === "closed" ? turn.until : undefined));
  }
}

async function makeAttempts(
  site: Site,
  connectionId: string,
  { id, work }: Extract<Turn, { kind: "taken" }>,
): Promise<void> {
  const ended = await Promise.allSettled(work.map(attempt));
  // An attempt whose result is not stored may have sent, so the turn is left to expire.
  const results = ended.map((each) => {
    if (each.status === "rejected") throw each.reason;
    return each.value;
  });
  await changeLane(site, connectionId, (lane) =>
    lane.turn?.id === id ? afterTurn(lane, results) : lane,
  );
}

/** Sets the queue's alarm, or switches it off. False if a delivery has joined it since it was read. */
async function rest(site: Site, queue: Seen<Queue>, wakeAt: number | undefined): Promise<boolean> {
  const { connectionId } = queue.data;
  const isSignalled = site.queues?.[connectionId] || site.lanes?.[connectionId] === "closed";
  const isAtRest = await tryCommit((batch) => {
    if (wakeAt || isSignalled)
      batch.replace(queue, { ...queue.data, ...alarmAt(wakeAt, connectionId) });
    else batch.deleteIfUnchanged(queue);
    if (wakeAt && !isSignalled) signalQueue(batch, site.id, connectionId);
  });
  if (isAtRest)
    await (wakeAt ? wakeLane(site.id, connectionId, wakeAt) : tidySoon(site, connectionId));
  return isAtRest;
}
