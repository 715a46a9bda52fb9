import { clock } from "../../platform/clock.ts";
import { FORMAT } from "../../platform/format.ts";
import { randomId } from "../../platform/ids.ts";
import type { Batch } from "../../platform/store/batch.ts";
import type { Changes } from "../../platform/store/port.ts";
import { commitInParts } from "../../platform/store/writes.ts";
import { wake } from "../../platform/wake.ts";
import { alarmAt } from "../model/alarm.ts";
import { queueRef, siteRef } from "./refs.ts";

/** Adds to a batch what makes sure that a lane is drained. Follow the commit with `wakeLane`. */
export function setQueueAlarm(
  batch: Batch,
  siteId: string,
  connectionId: string,
  changes?: Pick<Changes, "include">,
): void {
  // In Firestore, a write that changes nothing keeps the version, and so a worker that is about to
  // remove the queue would not notice a second call within one millisecond.
  const alarm = { ...alarmAt(clock.now(), connectionId), alarmId: randomId("alarm") };
  const queue = { format: FORMAT, siteId, connectionId, ...alarm } as const;
  batch.upsert(queueRef(siteId, connectionId), queue, changes);
}

/** Has all the waiting deliveries of a connection put to admission again. */
export function askForReview(batch: Batch, siteId: string, connectionId: string): void {
  setQueueAlarm(batch, siteId, connectionId, { include: { reviews: [randomId("review")] } });
}

/** Says on the site that deliveries wait in a lane. */
export function signalQueue(batch: Batch, siteId: string, connectionId: string): void {
  batch.patch(siteRef(siteId), { set: { [`queues.${connectionId}`]: true } });
}

export function wakeLane(siteId: string, connectionId: string, at?: number): Promise<void> {
  // Two calls in one millisecond are two tasks: the first may have run before the second's commit.
  return wake(
    { job: "queues", siteId, id: connectionId },
    at ?? clock.now(),
    at ? undefined : randomId("alarm"),
  );
}

const QUEUES_PER_COMMIT = 500;

export async function reviewLanes(siteId: string, connectionIds: string[]): Promise<void> {
  await commitInParts(connectionIds, QUEUES_PER_COMMIT, (batch, connectionId) =>
    askForReview(batch, siteId, connectionId),
  );
  await Promise.all(connectionIds.map((connectionId) => wakeLane(siteId, connectionId)));
}
