import { z } from "zod";
import type { AdaptedContent, MessageContext } from "../../contracts/Integration.ts";

/** A message's words as they are stored, approved and edited. */
const Draft = z.object({
  text: z.string(),
  subject: z.string().optional(),
  parts: z.array(z.string()).optional(),
  isLinkInReply: z.literal(true).optional(),
  html: z.string().optional(),
});
export type Draft = z.output<typeof Draft>;

/** The same as a channel posts them. `text` is that of the post alone. */
export interface Copy extends Omit<Draft, "parts"> {
  replies?: string[];
}

export function copyFrom({ parts: [text, ...replies] = [], ...draft }: Draft): Copy {
  return text === undefined ? draft : { ...draft, text, replies };
}

export function draftOf(content: AdaptedContent | undefined): Draft {
  return Draft.parse(content?.payload);
}

/** The plain text that `adaptPost` wrote, and that an editor may have reviewed. */
export function copyOf(content: AdaptedContent | undefined): Copy {
  return copyFrom(draftOf(content));
}

/** The content of one of a message's replies, as if it were a post of its own. */
export function withText(content: AdaptedContent, text: string): AdaptedContent {
  return { ...content, payload: { text } };
}

/** What a card below the post leads to. A post has none if it has no link, or if that is in a reply. */
export function cardLinkOf({ isLinkInReply }: Copy, { post }: MessageContext): string | undefined {
  return (!isLinkInReply && post.url) || undefined;
}
