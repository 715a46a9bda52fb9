import { shardOf } from "../../platform/ids.ts";
import { MINUTE } from "../../platform/time.ts";

/** One index on a rising time takes about 500 writes a second. Each shard has that much. */
export const WAKE_SHARDS: number[] = Array.from({ length: 10 }, (_, shard) => shard);

/** When a worker should next look at a document. The sweep finds it by this if no task comes. */
export interface Alarm {
  wakeAt?: number;
  wakeShard?: number;
}

/** Given no time, the fields that switch an alarm off. */
export function alarmAt(wakeAt: number | undefined, id: string): Alarm {
  return { wakeAt, wakeShard: wakeAt === undefined ? undefined : shardOf(id, WAKE_SHARDS.length) };
}

/** When to look again at something that has waited since `since`. Each look doubles the wait, up to a limit. */
export function nextLookAt(since: number, now: number, longestWaitMs: number): number {
  return now + Math.min(Math.max(now - since, MINUTE), longestWaitMs);
}
