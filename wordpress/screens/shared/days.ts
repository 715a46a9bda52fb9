// A day is a date on the site's clock, such as 2027-03-01.
import { date, gmdateI18n } from "@wordpress/date";

export const DAY_MS = 86_400_000;

export function dayOf(moment: string | number): string {
  return date("Y-m-d", new Date(moment));
}

/** The count may be negative. */
export function dayAfter(day: string, count: number): string {
  return new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);
}

export function formatDay(format: string, day: string): string {
  return gmdateI18n(format, `${day}T00:00:00Z`);
}

/** In the user's language. Day 0 is Sunday, as was the first of 2023. */
export function weekdayName(format: "l" | "D", day: number): string {
  return formatDay(format, dayAfter("2023-01-01", day));
}
