import { z } from "zod";

/** In the order of Luxon's numbers, which begin at 1. */
export const WEEKDAYS = [
  "monday",
  "tuesday",
  "wednesday",
  "thursday",
  "friday",
  "saturday",
  "sunday",
] as const;

/** One of seven names from Monday on. Also takes `Mon`, `Monday`, and a number in which Monday is 1 and Sunday 0 or 7. */
export function weekdayIn<const Names extends readonly string[]>(
  names: Names,
): z.ZodPreprocess<z.ZodEnum<z.core.util.ToEnum<Names[number]>>> {
  return z.preprocess((value) => {
    const text = String(value).trim().toLowerCase();
    if (/^[0-7]$/.test(text)) return names.at(Number(text) - 1);
    return names[WEEKDAYS.findIndex((day) => text.length >= 3 && day.startsWith(text))] ?? value;
  }, z.enum(names));
}
