import { LINK } from "./links.ts";

type Fits = (part: string, index: number) => boolean;

const sentences = new Intl.Segmenter("en", { granularity: "sentence" });
const words = new Intl.Segmenter("en", { granularity: "word" });
const graphemes = new Intl.Segmenter("en", { granularity: "grapheme" });

const ABBREVIATION = /(?<![\p{L}\d])(?:Mrs?|Ms|Dr|Prof|St|Mt|No|vs|e\.g|i\.e|\p{Lu})\. $/u;
/** Scripts that end a sentence without a space. */
const SENTENCE_END = /[\s。！？」』）]$/u;
/** At the start of a post, these would begin a mention or a tag. */
const SIGN = /[@＠#＃$]/;

/**
 * Divides a text into as few parts as fit. A part ends between sentences if any such end fits, else
 * between words, and never inside a link or a grapheme. Undefined if some link fits in no part.
 */
export function splitText(text: string, fits: Fits): string[] | undefined {
  const links = [...text.matchAll(LINK)];
  const isOutsideLinks = (at: number): boolean =>
    !links.some(({ index, 0: link }) => index < at && at < index + link.length);
  const before = (at: number): string => text.slice(Math.max(0, at - 8), at);
  const endsOf = (segmenter: Intl.Segmenter): number[] =>
    [...segmenter.segment(text)]
      .map(({ index, segment }) => index + segment.length)
      .filter(isOutsideLinks);
  const insideWords = (segmenter: Intl.Segmenter): number[] =>
    endsOf(segmenter).filter((at) => !SIGN.test(text.charAt(at) + text.charAt(at - 1)));

  const kinds = [
    endsOf(sentences).filter(
      (at) => SENTENCE_END.test(before(at)) && !ABBREVIATION.test(before(at)),
    ),
    [...text.matchAll(/\s+/g)].map(({ index }) => index),
    insideWords(words),
    insideWords(graphemes),
    endsOf(graphemes),
  ];
  const parts: string[] = [];
  for (let start = 0; start < text.length; ) {
    const fitsUpTo = (end: number): boolean => fits(text.slice(start, end).trim(), parts.length);
    let end: number | undefined;
    for (const ends of kinds)
      end ??= lastThat(fitsUpTo, [...ends.filter((at) => at > start), text.length]);
    if (end === undefined) return undefined;
    parts.push(text.slice(start, end).trim());
    start = text.length - text.slice(end).trimStart().length;
  }
  return parts;
}

/** Some measures are slow on long text, so the search starts short and doubles. */
function lastThat(holds: (end: number) => boolean, ends: number[]): number | undefined {
  const holdsAt = (index: number): boolean => index < ends.length && holds(ends[index] ?? 0);
  let last = -1;
  let step = 1;
  for (; holdsAt(last + step); step *= 2) last += step;
  for (step >>= 1; step > 0; step >>= 1) if (holdsAt(last + step)) last += step;
  return ends[last];
}
