import { DateTime } from "luxon";
import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { invalidField } from "../../../platform/errors.ts";
import { textOrNumber } from "../../../platform/input.ts";
import { DAY } from "../../../platform/time.ts";

export const Moment = textOrNumber(z.string().min(1).max(100));

/** As mail, feeds and people write a date. `03/10/2026` is left out, since it has two meanings. */
const DATES = ["y-M-d", "y/M/d", "y.M.d", "d MMM y", "d MMMM y", "MMM d y", "MMMM d y"];
const TIMES = ["H:mm:ss", "H:mm", "h:mm:ss a", "h:mm a"];
const FORMATS = DATES.flatMap((date) => [date, ...TIMES.map((time) => `${date} ${time}`)]);
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const ZONE =
  /(?<=:\d\d(?: ?[ap]m)?) ?(?:Z|UTC?|GMT|(?:UTC|GMT)?([+-]\d\d?):?(\d\d)?)(?: \(.*\))?$/i;

/** Reads a date or Unix time as epoch milliseconds. One with no offset is in the site's time, never UTC. */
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
  const isDate = ({ isValid, year }: DateTime): boolean => isValid && year >= 1000;
  const written =
    [DateTime.fromRFC2822(text)].find(isDate) ?? readingsOf(text, timeZone).find(isDate);
  if (written) return written.toMillis();
  throw invalidField(field, "must be a date and time, such as 2026-03-10T09:00:00Z.", "not_a_time");
}

function readingsOf(text: string, timeZone: string): DateTime[] {
  const [stated = "", hours = "+0", minutes = "00"] = ZONE.exec(text) ?? [];
  const zone = stated ? `UTC${hours}:${minutes}` : timeZone;
  const local = text
    .slice(0, text.length - stated.length)
    .replace(WEEKDAY, "")
    .replace(/(?<=\d)(T|(?=[ap]m$))|,? at |,? +/gi, " ");
  return FORMATS.map((format) => DateTime.fromFormat(local, format, { zone, locale: "en" }));
}

/** For the end of a range, where a bare date means all of that day. */
export function parseEndMoment(
  text: string | undefined,
  timeZone: string,
  field: string,
): number | undefined {
  return parseMoment(text?.replace(/^\d{4}-\d\d-\d\d$/, "$&T23:59:59.999"), timeZone, field);
}

const MAX_LEAD_DAYS = 730;

/** The time of a share, which may be only so far ahead. */
export function parsePlannedMoment(
  text: string | undefined,
  timeZone: string,
  field: string,
): number | undefined {
  const at = parseMoment(text, timeZone, field);
  if (at !== undefined && at > clock.now() + MAX_LEAD_DAYS * DAY)
    throw invalidField(field, `must be within ${MAX_LEAD_DAYS} days.`, "too_far_ahead", {
      days: MAX_LEAD_DAYS,
    });
  return at;
}
