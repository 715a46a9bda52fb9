import { date, getSettings } from "@wordpress/date";

const DAY_MS = 86_400_000;

/** The day of a moment on the site's clock, such as 2027-03-01. */
export function dayOf(moment: string | number): string {
  return date("Y-m-d", new Date(moment));
}

/** A month is such as 2027-03. */
export function monthAfter(month: string, count: number): string {
  const first = new Date(`${month}-01T00:00:00Z`);
  first.setUTCMonth(first.getUTCMonth() + count);
  return first.toISOString().slice(0, 7);
}

/** The whole weeks that cover a month, beginning on the site's own first day of the week. */
export function weeksOf(month: string): string[][] {
  const first = new Date(`${month}-01T00:00:00Z`);
  const start =
    first.getTime() - ((first.getUTCDay() - getSettings().l10n.startOfWeek + 7) % 7) * DAY_MS;
  const dayAt = (index: number): string =>
    new Date(start + index * DAY_MS).toISOString().slice(0, 10);
  return Array.from({ length: 6 }, (_, week) =>
    Array.from({ length: 7 }, (_, day) => dayAt(7 * week + day)),
  ).filter((week) => week.some((day) => day.startsWith(month)));
}
