import { DateTime } from "luxon";
import { z } from "zod";
import { invalidField } from "../../platform/errors.ts";
import { textOrNumber } from "../../platform/input.ts";

export const Moment = textOrNumber(z.string().min(1).max(40));

/**
 * Reads ISO 8601, WordPress's `2026-03-10 09:00:00` or Unix time as epoch milliseconds.
 * A time without an offset is the site's local time, never UTC.
 */
export function parseMoment(
  text: string | undefined,
  timeZone: string,
  field: string,
): number | undefined {
  // WordPress writes zeros for the date of a post that has none yet.
  if (text === undefined || /^(0000-00-00|-0001-11-30|0$)/.test(text)) return undefined;
  if (/^\d{9,10}(\.\d+)?$/.test(text)) return Math.round(Number(text) * 1000);
  if (/^\d{12,13}$/.test(text)) return Number(text);
  // An offset's + turns into a space in a query string that was not encoded.
  const moment = DateTime.fromISO(
    text
      .replace(/^(\S{10}) /, "$1T")
      .replace(/ (?=\d\d:?\d\d$)/, "+")
      .replace(" ", ""),
    { zone: timeZone },
  );
  if (moment.isValid && /^\d{4}-\d\d-\d\d/.test(text)) return moment.toMillis();
  throw invalidField(field, "must be a date and time, such as 2026-03-10T09:00:00Z.");
}

/** For the end of a range, where a bare date means all of that day. */
export function parseEndMoment(
  text: string | undefined,
  timeZone: string,
  field: string,
): number | undefined {
  return parseMoment(text?.replace(/^\d{4}-\d\d-\d\d$/, "$&T23:59:59.999"), timeZone, field);
}
