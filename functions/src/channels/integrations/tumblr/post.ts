import type { Brief } from "../../content/ai/brief.ts";
import {
  attachments,
  cardAt,
  describedImage,
  line,
  type Parts,
} from "../../content/message/parts.ts";
import { spansOf } from "../../content/message/spans.ts";
import { codePointLength, fitText } from "../../content/text/fit.ts";
import { hashtagsOf } from "../../content/text/hashtags.ts";
import { withoutLink } from "../../content/text/links.ts";
import type { MessageContext, Rendition } from "../../contracts/Integration.ts";

/** Names a picture's part of the request. */
export const imagePartName = (index: number): string => `picture${index || ""}`;

const TEXT_LIMIT = 4096;
const CARD_TEXT_LIMIT = 140;
const CLOSING_HASHTAGS = /(?:^|\n)#[^\s#]+(?: +#[^\s#]+)*$/u;

// A mention is a range of formatting, so text needs no escape.
export const BRIEF: Brief = {
  format: { limit: TEXT_LIMIT, measure: codePointLength, escape: (text) => text },
  guidance:
    "This is for a Tumblr blog. Write a short, personal paragraph. The link becomes a card below it, so put it on a line of its own. End with a line of up to five hashtags, which become the post's tags.",
  defaultTemplate: "{{ title }}\n\n{{ excerpt }}\n\n{{ link }}\n\n{{ hashtags }}",
};

/** What stays in the text block once the link has become a card, and the closing hashtags tags. */
export function bodyText(text: string, { post }: MessageContext): string {
  return withoutLink(text, post.url).replace(CLOSING_HASHTAGS, "").trim();
}

export function postOf(
  text: string,
  ctx: MessageContext,
  images: Rendition[] = [],
): { state: string; content: unknown[]; tags: string } {
  const { title, url, tags } = ctx.post;
  const body = bodyText(text, ctx);
  const hashtags = CLOSING_HASHTAGS.exec(withoutLink(text, url))?.[0].trim().split(/ +/) ?? [];
  // Tumblr's tags can have spaces, so one of the post's own goes as the author wrote it.
  const names = hashtags.map(
    (hashtag) => tags.find((tag) => hashtagsOf([tag]) === hashtag) ?? hashtag.slice(1),
  );
  const content = [
    ...images.map(({ mimeType, alt }, index) => ({
      type: "image",
      media: [{ type: mimeType, identifier: imagePartName(index) }],
      alt_text: fitText(alt, TEXT_LIMIT) || undefined,
    })),
    body && { type: "text", text: body, formatting: linksIn(body, ctx) },
    url && { type: "link", url, title: fitText(title, CARD_TEXT_LIMIT) },
  ];
  return {
    state: "published",
    content: content.filter(Boolean),
    tags: names.map((name) => name.replaceAll(",", "")).join(),
  };
}

export function partsOf(text: string, ctx: MessageContext, { tags }: { tags: string }): Parts {
  return [
    ...(attachments(ctx.post) ?? [describedImage(ctx.shownPicture)]),
    line("text", bodyText(text, ctx)),
    cardAt(ctx.post.url, fitText(ctx.post.title, CARD_TEXT_LIMIT)),
    line("note", tags && `#${tags.replaceAll(",", "  #")}`),
  ];
}

function linksIn(text: string, ctx: MessageContext): object[] {
  let end = 0;
  return spansOf(text, ctx).flatMap((span) => {
    const start = end;
    end += codePointLength(span.text);
    return span.kind === "link" ? { type: "link", start, end, url: span.text } : [];
  });
}
