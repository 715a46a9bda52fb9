import { DateTime } from "luxon";
import { z } from "zod";
import { ClockTime, minutesOf } from "../site/quiet-hours.ts";
import { WEEKDAYS, weekdayIn } from "../site/weekdays.ts";

export const DigestSetting = z.strictObject({
  every: z.enum(["day", "week"]),
  at: ClockTime.default("08:00"),
  weekday: weekdayIn(WEEKDAYS).optional(),
});
type DigestSetting = z.output<typeof DigestSetting>;

/** The first of the digest's times after a moment, on the site's wall clock. */
export function nextDigestAt(
  { every, at, weekday = "monday" }: DigestSetting,
  timeZone: string,
  after: number,
): number {
  const minutes = minutesOf(at);
  for (
    let day = DateTime.fromMillis(after, { zone: timeZone }).startOf("day");
    ;
    day = day.plus({ days: 1 })
  ) {
    const time = day.set({ hour: Math.floor(minutes / 60), minute: minutes % 60 }).toMillis();
    if (time > after && (every === "day" || WEEKDAYS[day.weekday - 1] === weekday)) return time;
  }
}
