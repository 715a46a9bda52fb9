// What follows a message once it is out, and when.

import { DateTime } from "luxon";
import { DAY, HOUR } from "../../../platform/time.ts";
import type { Settings } from "../connection/settings.ts";
import type { Share } from "../delivery/share.ts";

/** How long after a share its figures are read. */
const FIGURE_AGES = [
  HOUR,
  4 * HOUR,
  12 * HOUR,
  DAY,
  2 * DAY,
  3 * DAY,
  5 * DAY,
  7 * DAY,
  14 * DAY,
  30 * DAY,
];

/** Whether a connection asks for anything after a post has gone out. */
export function wantsUpkeep({
  followEdits,
  onWithdraw,
  repeatAfterDays,
  engagement,
}: Settings): boolean {
  return Boolean(followEdits || onWithdraw === "remove" || repeatAfterDays?.length || engagement);
}

/** On the hour, so that a connection's shares fall due together. Undefined once the schedule has run out. */
export function nextFiguresAt(
  { settledAt, createdAt, figureReads = 0 }: Share,
  now: number,
): number | undefined {
  const times = FIGURE_AGES.map((age) => Math.ceil(((settledAt ?? createdAt) + age) / HOUR) * HOUR);
  return figureReads < times.length ? times.find((time) => time > now) : undefined;
}

/** So many days on, at the same time on the site's wall clock. */
export function repeatTime(from: number, days: number, timeZone: string): number {
  return DateTime.fromMillis(from, { zone: timeZone }).plus({ days }).toMillis();
}
