// Lays a text out as a post and its replies.

import type { MessageContext } from "../../contracts/Integration.ts";
import type { TextFormat } from "../compose.ts";
import { TemplateError } from "../template/template.ts";
import { utf16Length } from "../text/fit.ts";
import { withoutLink } from "../text/links.ts";
import { splitText } from "../text/split.ts";

/** Enough for the longest text that an editor can type, on the network with the shortest posts. */
export const MAX_THREAD_PARTS = 40;

export interface Layout {
  /** The whole text, as a person reads and edits it. */
  text: string;
  /** The post and then each reply, if there are any. */
  parts?: string[];
  isLinkInReply?: true;
}

/** `write` makes the whole text, with the post's link, within the limit of the format that it is given. */
export function layOut(
  { post: { url }, maxParts = 1, isLinkInReply }: MessageContext,
  format: TextFormat,
  write: (format: TextFormat) => string,
): Layout {
  const movesLink = isLinkInReply && url !== "";
  if (maxParts === 1 && !movesLink) return { text: write(format) };

  const { limit, measure = utf16Length, finish = String } = format;
  const wordsOf = (text: string): string => (movesLink ? withoutLink(text, url) : text);
  const asPosted = (part: string, index: number): string =>
    finish(movesLink && index === 1 ? `${part}\n\n${url}`.trim() : part);
  const measureWords = (text: string): number => measure(wordsOf(text));

  // The space between two parts counts in the whole text, and in neither part.
  for (let room = maxParts * (limit + 2) - 2; ; ) {
    const text = write({ ...format, limit: room, measure: measureWords, finish: undefined });
    // A post that is only a link keeps it.
    if (wordsOf(text) === "") return { text };
    const parts = splitText(
      wordsOf(text),
      (part, index) => measure(asPosted(part, index)) <= limit,
    );
    if (!parts) throw new TemplateError(`A link in it is over the channel's limit of ${limit}.`);
    if (parts.length > maxParts) {
      room = Math.floor((Math.min(room, measureWords(text)) * maxParts) / parts.length);
      continue;
    }
    const [first = "", second = "", ...rest] = parts;
    if (movesLink)
      return { text, parts: [first, second, ...rest].map(asPosted), isLinkInReply: true };
    return second ? { text, parts: parts.map(asPosted) } : { text: finish(text) };
  }
}
