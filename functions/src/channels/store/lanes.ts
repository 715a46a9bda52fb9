import type { WriteBatch } from "firebase-admin/firestore";
import { FieldValue } from "firebase-admin/firestore";
import {
  commit,
  createOrReplace,
  read,
  retryingConflicts,
  type Seen,
} from "../../platform/firestore.ts";
import { FORMAT } from "../../platform/format.ts";
import { createSerializer } from "../../platform/serial.ts";
import type { Connection } from "../model/connection.ts";
import type { Lane } from "../model/lane.ts";
import { gapOf, laneOf, signalOf } from "../model/lane.ts";
import type { Site } from "../model/site.ts";
import { laneRef, siteRef } from "./refs.ts";

// Attempts that end together would otherwise only conflict with each other.
const onePerLane = createSerializer();

export async function readLane(
  site: Site,
  connectionId: string,
): Promise<{ lane: Lane; seen?: Seen<Lane> }> {
  const seen = await read(laneRef(site.id, connectionId));
  return { lane: laneOf(site, connectionId, seen?.data), seen };
}

/** Adds a lane's conditional write to a batch, with the site's signal if that may differ. */
export function writeLane(
  batch: WriteBatch,
  site: Site,
  connectionId: string,
  seen: Seen<Lane> | undefined,
  next: Lane,
): void {
  createOrReplace(batch, laneRef(site.id, connectionId), seen, next);
  const signal = signalOf(next, Date.now());
  if (signal !== site.lanes?.[connectionId] || signal !== (seen && signalOf(seen.data, Date.now())))
    batch.update(siteRef(site.id), `lanes.${connectionId}`, signal ?? FieldValue.delete());
}

export function changeLane(
  site: Site,
  connectionId: string,
  edit: (lane: Lane) => Lane,
): Promise<Lane> {
  return onePerLane(connectionId, () =>
    retryingConflicts(async () => {
      const { lane, seen } = await readLane(site, connectionId);
      const next = edit(lane);
      const isSame = JSON.stringify(next) === JSON.stringify(lane);
      if (!isSame || signalOf(next, Date.now()) !== site.lanes?.[connectionId])
        await commit((batch) => writeLane(batch, site, connectionId, seen, next));
      return next;
    }),
  );
}

export async function startGap(site: Site, connectionId: string): Promise<void> {
  await changeLane(site, connectionId, (lane) => ({ ...lane, lastSentAt: Date.now() }));
}

/** Gives a connection a fresh start. The worker that next drains its lane corrects the signal. */
export function forgetFailures(
  batch: WriteBatch,
  siteId: string,
  connectionId: string,
  { andStatedWait }: { andStatedWait: boolean },
): void {
  const none = FieldValue.delete();
  const forgotten = { failing: none, breaker: none, ...(andStatedWait && { notBefore: none }) };
  batch.set(laneRef(siteId, connectionId), { format: FORMAT, ...forgotten }, { merge: true });
}

/** A lane that has nothing left to remember loses its document, and the site its signal. */
export async function tidyLane(
  site: Site,
  connection: Connection | undefined,
  connectionId: string,
  lane: Lane,
  seen: Seen<Lane> | undefined,
): Promise<void> {
  if (!seen) return;
  const signal = connection && signalOf(lane, Date.now());
  if (signal || (connection && gapOf(connection) > 0)) {
    if (seen.data.turn || signal !== site.lanes?.[connectionId])
      await commit((batch) => writeLane(batch, site, connectionId, seen, lane));
    return;
  }
  await commit((batch) => {
    batch.delete(seen.ref, { lastUpdateTime: seen.version });
    batch.update(siteRef(site.id), `lanes.${connectionId}`, FieldValue.delete());
  });
}
