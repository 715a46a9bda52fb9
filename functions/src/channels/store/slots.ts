import { clock } from "../../platform/clock.ts";
import { FORMAT } from "../../platform/format.ts";
import { randomId } from "../../platform/ids.ts";
import type { Batch } from "../../platform/store/batch.ts";
import { commit } from "../../platform/store/writes.ts";
import { wake } from "../../platform/wake.ts";
import type { SlotState } from "../model/admission/queue.ts";
import { alarmAt } from "../model/alarm.ts";
import type { Connection } from "../model/connection/connection.ts";
import { slotsRef } from "./refs.ts";

/** Adds to a batch what has a connection's slots looked at. Follow the commit with `wakeSlots`. */
export function setSlotsAlarm(
  batch: Batch,
  siteId: string,
  connectionId: string,
  changes?: Partial<SlotState>,
): void {
  const alarm = { ...alarmAt(clock.now(), connectionId), alarmId: randomId("alarm") };
  const state = { format: FORMAT, siteId, connectionId, ...alarm, ...changes } as const;
  batch.upsert(slotsRef(siteId, connectionId), state);
}

export function wakeSlots(siteId: string, connectionId: string, at?: number): Promise<void> {
  const task = { job: "slots", siteId, id: connectionId } as const;
  return wake(task, at ?? clock.now(), at ? undefined : randomId("alarm"));
}

/** For a change that may bear on a connection's next slot, or on its picks. */
export async function reviewSlots(
  { siteId, id }: Connection,
  changes?: Partial<SlotState>,
): Promise<void> {
  await commit((batch) => setSlotsAlarm(batch, siteId, id, changes));
  await wakeSlots(siteId, id);
}
