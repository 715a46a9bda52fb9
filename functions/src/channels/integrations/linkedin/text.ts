import type { Brief } from "../../content/ai/brief.ts";
import { type Marks, spansOf } from "../../content/message/spans.ts";
import type { MessageContext } from "../../contracts/Integration.ts";

/** Left bare, any of these can cut a post short while the call still succeeds. */
const RESERVED = /[\\|{}@[\]()<>#*_~]/g;
const MARKS: Marks = {
  hashtag: /(?<![^\s(])#(?=\p{N}*\p{L})(?:[\p{L}\p{M}\p{N}]|\u200C|\u200D)+/u,
  mention: /@\[[^\\|{}@[\]()<>#*_~]{1,200}\]\(urn:li:(?:person|organization):[\w-]+\)/u,
};

export function briefFor(ctx: MessageContext): Brief {
  return {
    format: {
      limit: 3000,
      // LinkedIn does not say whether escapes count, so they do here.
      measure: (text) => toLittleText(text, ctx).length,
      escape: (text) => text,
    },
    hasCard: true,
    guidance:
      "This is for LinkedIn. Only the first 150 characters show before a click, so open with the main insight. Go on for two or three short paragraphs in a professional, human voice, and end with up to three hashtags.",
    defaultTemplate: "{{ title }}\n\n{{ excerpt }}\n\n{{ link }}\n\n{{ hashtags }}",
  };
}

/** Writes plain text in LinkedIn's markup, in which only hashtags and mentions stay live. */
export function toLittleText(text: string, ctx: MessageContext): string {
  return spansOf(text, ctx, MARKS)
    .map(({ kind, text }) =>
      kind === "hashtag" || kind === "mention" ? text : text.replace(RESERVED, "\\$&"),
    )
    .join("");
}

/** Reads a post's commentary back, in which `#tag` has become `{hashtag|\#|tag}`. */
export function fromLittleText(commentary: string): string {
  return commentary.replace(/\{hashtag\|\\?#\|([^}]*)\}/g, "#$1").replace(/\\(.)/g, "$1");
}
