// WordPress writes dates in PHP's formats, and on the site's clock.
import { DateTime } from "luxon";

type Moment = Date | string | number;

const SETTINGS = {
  l10n: { startOfWeek: 1 },
  formats: {
    time: "H:i",
    date: "j F Y",
    datetime: "j F Y, H:i",
    datetimeAbbreviated: "j M Y, H:i",
  },
};

/** Luxon's token for each of PHP's. */
const TOKENS: Record<string, string> = {
  ...{ Y: "yyyy", m: "MM", n: "M", M: "MMM", F: "MMMM" },
  ...{ d: "dd", j: "d", D: "ccc", l: "cccc", H: "HH", i: "mm", s: "ss" },
};

/** The browser's own, until a site is shown. */
let siteZone = "system";

export function setTimeZone(zone: string): void {
  siteZone = zone;
}

export function getSettings(): typeof SETTINGS {
  return SETTINGS;
}

function inZone(moment: Moment, zone: string): DateTime {
  const options = { zone, locale: "en" };
  return typeof moment === "string"
    ? DateTime.fromISO(moment, options)
    : DateTime.fromMillis(Number(moment), options);
}

function written(format: string, time: DateTime): string {
  return format.replace(/\\(.)|\w/g, (letter, escaped?: string) => {
    const token = TOKENS[letter];
    return escaped ?? (token ? time.toFormat(token) : letter);
  });
}

export function date(format: string, moment: Moment): string {
  return written(format, inZone(moment, siteZone));
}

export const dateI18n: typeof date = date;

export function gmdateI18n(format: string, moment: Moment): string {
  return written(format, inZone(moment, "utc"));
}

/** A time with no offset is on the site's clock. */
export function getDate(time: string): Date {
  return inZone(time, siteZone).toJSDate();
}
