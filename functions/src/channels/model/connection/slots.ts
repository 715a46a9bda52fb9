// A connection's weekly times for posting, and what fills those that no new post takes.

import { DateTime } from "luxon";
import { z } from "zod";
import { listOrText } from "../../../platform/input.ts";
import { ClockTime, minutesOf } from "../site/quiet-hours.ts";
import { weekdayIn } from "../site/weekdays.ts";
import { Rules } from "./rules.ts";

export const SLOT_DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"] as const;

export const Slots = z
  .array(
    z.strictObject({
      days: listOrText(z.array(weekdayIn(SLOT_DAYS)).min(1).max(14))
        .optional()
        .describe("Every day if left out."),
      at: ClockTime,
    }),
  )
  .max(200);
export type Slots = z.output<typeof Slots>;

const EvergreenFields = z.strictObject({
  cooldownDays: z.int().min(1).max(3650).describe("How long a post rests after any share here."),
  minAgeDays: z.int().min(0).max(36_500).optional(),
  rules: Rules.optional().describe("A post must meet these, and the connection's own."),
});

/** `true` and `{}` ask for it without a cool-down, and are told so. */
export const Evergreen = z.preprocess((value) => (value === true ? {} : value), EvergreenFields);

/**
 * The slots after a moment, on the site's wall clock. A time that a clock change skips comes an hour
 * later, and one that it repeats comes once.
 */
export function* slotsAfter(slots: Slots, timeZone: string, after: number): Generator<number> {
  let last = after;
  const first = DateTime.fromMillis(after, { zone: timeZone });
  for (let days = 0; slots.length > 0; days++) {
    const day = first.plus({ days }).startOf("day");
    const times = slots
      .filter((slot) => slot.days?.some((name) => name === SLOT_DAYS[day.weekday - 1]) ?? true)
      .map(({ at }) => minutesOf(at))
      .map((minutes) =>
        day.set({ hour: Math.floor(minutes / 60), minute: minutes % 60 }).toMillis(),
      );
    for (const time of times.sort((a, b) => a - b)) {
      if (time <= last) continue;
      last = time;
      yield time;
    }
  }
}
