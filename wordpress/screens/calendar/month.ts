import { getSettings } from "@wordpress/date";
import { dayAfter } from "../shared/days.ts";

/** A month is such as 2027-03. */
export function monthAfter(month: string, count: number): string {
  const first = new Date(`${month}-01T00:00:00Z`);
  first.setUTCMonth(first.getUTCMonth() + count);
  return first.toISOString().slice(0, 7);
}

/** The whole weeks that cover a month, beginning on the site's own first day of the week. */
export function weeksOf(month: string): string[][] {
  const first = `${month}-01`;
  const daysBefore = (new Date(first).getUTCDay() - getSettings().l10n.startOfWeek + 7) % 7;
  return Array.from({ length: 6 }, (_, week) =>
    Array.from({ length: 7 }, (_, day) => dayAfter(first, 7 * week + day - daysBefore)),
  ).filter((week) => week.some((day) => day.startsWith(month)));
}
