import { clock } from "../../../platform/clock.ts";
import { alarmAt } from "../../model/alarm.ts";
import { isHeld, newLock } from "../../model/lock.ts";
import type { Site } from "../../model/site/site.ts";
import type { Source } from "../../model/source/source.ts";
import { changeSource, wakeSource } from "../../store/sources.ts";
import { reportTrouble } from "./trouble.ts";

export interface Outcome<S extends Source> {
  change(current: S): S;
  /** Until the source's job is due again, if it ever is. */
  waitMs?: number;
}

/** Does a source's work, unless it is paused or another worker has it. If this worker dies, the alarm calls another. */
export async function underLock<S extends Source>(
  site: Site,
  source: S,
  work: (locked: S) => Promise<Outcome<S>>,
): Promise<void> {
  const lock = newLock(clock.now());
  const locked = await changeSource(source, (current) => {
    const { pausedAt, wakeAt = Infinity, id } = current;
    const isFree = !pausedAt && wakeAt <= clock.now() && !isHeld(current.lock, clock.now());
    return isFree ? { ...current, lock, isAsked: undefined, ...alarmAt(lock.until, id) } : current;
  });
  if (locked?.lock?.id !== lock.id) return;

  const { change, waitMs } = await work(locked);
  await reportTrouble(site, change(locked));
  const released = await changeSource(source, (current) => {
    if (current.lock?.id !== lock.id) return current;
    const wait = current.isAsked ? 0 : waitMs;
    const at = current.pausedAt || wait === undefined ? undefined : clock.now() + wait;
    return { ...change(current), lock: undefined, isAsked: undefined, ...alarmAt(at, current.id) };
  });
  await wakeSource(released);
}
