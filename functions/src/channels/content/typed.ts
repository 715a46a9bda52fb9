// What an editor or an owner types for a channel is theirs, and may mention people. A post's text may not.

import type { MessageContext } from "../contracts/Integration.ts";
import { isCustomEvent, isOwnEvent } from "../contracts/post.ts";

const DIGEST_TEMPLATE =
  "{{ title }}{% for post in posts %}\n\n{{ post.title }}\n{{ post.url }}{% endfor %}";

/** The owner's template, where it applies. Notices about drafts keep the built-in wording, and a digest has its own. */
export function ownTemplate(ctx: MessageContext): string | undefined {
  if (ctx.post.entries) return DIGEST_TEMPLATE;
  const applies =
    ["post.published", "post.updated", "connection.test"].includes(ctx.eventType) ||
    isCustomEvent(ctx.eventType);
  return applies && ctx.customText === undefined ? ctx.template : undefined;
}

/** The editor's words. A request for approval has a model's in their place, which are not. */
export function editorsText({ eventType, customText }: MessageContext): string | undefined {
  return isOwnEvent(eventType) ? undefined : customText;
}

export function typedWords(ctx: MessageContext): string {
  return editorsText(ctx) ?? ownTemplate(ctx) ?? "";
}

/** Escapes all but the mentions. Their pattern must have no group that captures. */
export function escapeAround(
  mention: RegExp,
  toMarkup: (text: string) => string,
): (text: string) => string {
  const splitter = new RegExp(`(${mention.source})`, mention.flags);
  return (text) =>
    text
      .split(splitter)
      .map((piece, index) => (index % 2 === 1 ? piece : toMarkup(piece)))
      .join("");
}
