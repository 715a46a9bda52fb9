import { createRequire } from "node:module";
import type * as LibPhoneNumber from "libphonenumber-js";
import { z } from "zod";
import { textOrNumber } from "../../../platform/input.ts";
import { lazy } from "../../../platform/lazy.ts";

// Only saving a connection needs the numbering plans.
const libPhoneNumber = lazy((): typeof LibPhoneNumber =>
  createRequire(import.meta.url)("libphonenumber-js"),
);

const RULE = "must be a number with its country code, such as +1 555 123 4567.";
/** `(415) 555-0123` and `415-555-0123` are national, whatever their digits would mean abroad. */
const NATIONAL = /^\((?!\+|00)|^\d{3}\D\d{3}\D\d{4}$/;

// A number copied from a phone's contacts comes wrapped in invisible direction marks.
const digitsOf = (text: string): string =>
  text.replace(/\(0\)|[\s()./\p{Pd}\p{Cf}]/gu, "").replace(/^(\+|00)/, "");

/** As it is stored: the country code and the number, with no plus. */
export const PhoneNumber = textOrNumber(
  z
    .string()
    .overwrite(digitsOf)
    .regex(/^[1-9]\d{6,14}$/, RULE),
);

/** Digits that are not a whole number of some country could reach a stranger. */
export const EnteredNumber = textOrNumber(
  z
    .string()
    .max(100)
    .transform((text, ctx) => {
      const plain = text.normalize("NFKC").replace(/^tel:|^(https?:\/\/)?wa\.me\//i, "");
      const number = libPhoneNumber().parsePhoneNumberFromString(`+${digitsOf(plain)}`, {
        extract: false,
      });
      if (number?.isPossible() && !number.ext && !NATIONAL.test(plain)) return number.number;
      ctx.addIssue(RULE);
      return z.NEVER;
    }),
);
