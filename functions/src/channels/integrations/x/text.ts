import { createRequire } from "node:module";
import type TwitterText from "twitter-text";
import { lazy } from "../../../platform/lazy.ts";
import type { Brief } from "../../content/ai/brief.ts";
import { withoutHandles } from "../../content/text/handles.ts";

// It takes over 100 ms to load, which only a site that posts to X should pay.
const twitterText = lazy((): typeof TwitterText => createRequire(import.meta.url)("twitter-text"));

/** X finds a mention even inside a word, after "RT" or a letter that is not ASCII. */
const SIGN_INSIDE_WORD = /(?<=\bRT|[^\P{L}a-z])[@＠]/giu;
const ZERO_WIDTH_SPACE = "\u200B";

export const BRIEF: Brief = {
  format: {
    limit: 280,
    unit: "weighted characters",
    measure: (text) => twitterText().parseTweet(text).weightedLength,
    escape: (text) => withoutHandles(text).replace(SIGN_INSIDE_WORD, `$&${ZERO_WIDTH_SPACE}`),
    typed: (text) => text,
    finish: withOneCashtag,
  },
  guidance:
    "This is for X. Lead with the most interesting point, in one or two short sentences, with at most two hashtags. A link weighs 23 characters, and an emoji or a CJK character weighs 2.",
  defaultTemplate: "{{ title }}\n\n{{ excerpt }}\n\n{{ link }}",
};

/** X refuses a post with a second cashtag, so the later ones lose their sign. */
function withOneCashtag(text: string): string {
  const [, ...surplus] = twitterText()
    .extractEntitiesWithIndices(text)
    .filter((entity) => "cashtag" in entity);
  return surplus.reduceRight(
    (kept, { indices: [sign] }) => kept.slice(0, sign) + kept.slice(sign + 1),
    text,
  );
}

/** X also makes a link of a bare domain. */
export function hasLink(text: string): boolean {
  return twitterText().extractUrls(text).length > 0;
}
