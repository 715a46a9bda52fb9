import { composeTemplate, fitEscaped, previewOf, type TextFormat } from "../../content/compose.ts";
import { noticeOf } from "../../content/message/notice.ts";
import { bareImage, laidOut, line } from "../../content/message/parts.ts";
import { fitText } from "../../content/text/fit.ts";
import { escapeAround, ownTemplate, typedWords } from "../../content/typed.ts";
import type { MessageContext, Preview } from "../../contracts/Integration.ts";

export const MAX_EMBEDS = 10;
const TITLE_LIMIT = 256;
const FOOTER_LIMIT = 500;
const COLORS = { news: 0x5865f2, attention: 0xf0b232 };
const MENTION = /<@[!&]?\d{1,20}>|(?<![\w/])@(?:everyone|here)\b/g;
const MAX_MENTIONS = 50;

const CONTENT: TextFormat = { limit: 2000, escape: escapeMarkdown, shown: asShown };
/** Discord has one switch for @everyone and @here, so where it may be on, the post's own are broken. */
const PINGING_CONTENT: TextFormat = {
  ...CONTENT,
  escape: (text) => escapeMarkdown(text).replace(/@(?=everyone|here)/g, "@\u200B"),
};
const DESCRIPTION: TextFormat = { ...CONTENT, limit: 4096 };

/** Lets through the mentions that a person typed, and no others. */
function allowing(mentions: string[]): object {
  const ids = (pattern: RegExp): string[] | undefined => {
    const found = new Set(mentions.flatMap((each) => pattern.exec(each)?.[1] ?? []));
    return found.size > 0 ? [...found] : undefined;
  };
  const parse = mentions.some((each) => each.startsWith("@")) ? ["everyone"] : [];
  return { allowed_mentions: { parse, users: ids(/^<@!?(\d+)/), roles: ids(/^<@&(\d+)/) } };
}

// A backslash inside a link would become part of it, so links are passed over.
function escapeMarkdown(text: string): string {
  return text
    .replace(/https?:\/\/[^\s<>[\]()]+|[\\*_~`|[\]<]/g, (match) =>
      match.length > 1 ? match : `\\${match}`,
    )
    .replace(/^(\s*)(>|#(?=#*\s)|-(?=#?\s))/gm, "$1\\$2");
}

function asShown(markdown: string): string {
  return markdown.replace(/\\([\\*_~`|[\]<>#-])|\[([^\]\\]*)\]\(https?:[^)]*\)/g, "$1$2");
}

export function compose(
  ctx: MessageContext,
): Preview & { payload: { content?: string; embeds?: object[] } } {
  const mentions = [...new Set(typedWords(ctx).match(MENTION))].slice(0, MAX_MENTIONS);
  const template = ownTemplate(ctx);
  if (template) {
    const content = composeTemplate(template, ctx, mentions.length > 0 ? PINGING_CONTENT : CONTENT);
    return { ...previewOf(content, CONTENT), payload: { content, ...allowing(mentions) } };
  }

  const notice = noticeOf(ctx);
  const link = notice.link && `[${notice.link.label}](${notice.link.url.replaceAll(")", "%29")})`;
  const room = DESCRIPTION.limit - (link ? link.length + 2 : 0);
  const toMarkup = notice.isTyped ? escapeAround(MENTION, escapeMarkdown) : escapeMarkdown;
  const description = [fitEscaped(notice.text, room, toMarkup), link].filter(Boolean).join("\n\n");
  const embed = {
    author: notice.label ? { name: notice.label } : undefined,
    title: fitEscaped(notice.title, TITLE_LIMIT, escapeMarkdown) || undefined,
    url: notice.link?.url,
    description: description || undefined,
    color: notice.needsAttention ? COLORS.attention : COLORS.news,
    image: notice.image && { url: notice.image.url },
    footer: notice.byline ? { text: fitText(notice.byline, FOOTER_LIMIT) } : undefined,
    timestamp: ctx.post.publishedAt,
  };
  // A mention inside an embed is shown, and notifies nobody.
  const content = mentions.join(" ") || undefined;
  const more = ctx.post.images?.slice(1, MAX_EMBEDS) ?? [];
  const embeds = [embed, ...more.map(({ url }) => ({ image: { url } }))];
  const payload = { content, embeds, ...allowing(mentions) };
  const preview = laidOut(previewOf(description, DESCRIPTION), (text) => [
    line("text", content),
    line("label", embed.author?.name),
    line("heading", asShown(embed.title ?? ""), embed.url),
    line("text", text),
    bareImage(notice.image),
    line("note", embed.footer?.text),
    ...more.map(bareImage),
  ]);
  return { ...preview, payload };
}
