import { createRequire } from "node:module";
import type * as Countries from "i18n-iso-countries";
import { lazy } from "../../../platform/lazy.ts";

// It holds the names in some seventy languages, which only a lead with a country should pay for.
const countries = lazy((): typeof Countries =>
  createRequire(import.meta.url)("i18n-iso-countries"),
);

/** The two-letter code of a country that a person has named or abbreviated, in any common language. */
export function countryCodeOf(text: string): string | undefined {
  const { getSimpleAlpha2Code, getSupportedLanguages, isValid, toAlpha2 } = countries();
  const name = text.replaceAll(".", "");
  if (/^[a-z]{2,3}$/i.test(name) && isValid(name)) return toAlpha2(name);
  for (const language of ["en", ...getSupportedLanguages()]) {
    const code = getSimpleAlpha2Code(text, language) ?? getSimpleAlpha2Code(name, language);
    if (code) return code;
  }
  return undefined;
}
