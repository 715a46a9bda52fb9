import { decodeXML } from "entities/decode";

/** What chat programs, mail clients and word processors put round a value. */
const WRAPPERS = ['""', "''", "``", "<>", "“”", "„“", "‘’", "«»", "「」"];
const INVISIBLE = /[\p{Cf}\p{Default_Ignorable_Code_Point}]/gu;
const INVISIBLE_AT_ENDS = /^[\p{Cf}\s]+|(?<![\p{Cf}\s])[\p{Cf}\s]+$/gu;

/** A value without what it picked up on its way through the clipboard. */
export function unpasted(text: string): string {
  // Twice, for the likes of `"<value>"`.
  return unwrapped(unwrapped(withoutInvisibles(decodeXML(text))));
}

function unwrapped(bare: string): string {
  const inner = bare.slice(1, -1);
  // `"Ann" or "Bo"` and `<a>, <b>` only look wrapped.
  const closesEarly = (open: string, close: string): boolean =>
    inner.includes(close) && !inner.slice(0, inner.indexOf(close)).includes(open);
  const isWrapped = WRAPPERS.some(
    ([open = "", close = ""]) =>
      inner !== "" && bare.startsWith(open) && bare.endsWith(close) && !closesEarly(open, close),
  );
  return isWrapped ? inner.trim() : bare;
}

/** Joiners and direction marks belong inside a Persian name or an emoji, but never in a token. */
export function withoutInvisibles(text: string): string {
  const visible = text.replace(INVISIBLE, "").trim();
  return /^\p{ASCII}*$/u.test(visible) ? visible : text.replace(INVISIBLE_AT_ENDS, "");
}
