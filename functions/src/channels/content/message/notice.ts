import type { MessageContext } from "../../contracts/Integration.ts";
import { isNote, isOwnEvent } from "../../contracts/post.ts";
import { compose, composeTemplate, type TextFormat } from "../compose.ts";
import type { Piece } from "../template/template.ts";
import { endsInAddress, withLinksApart } from "../text/links.ts";
import { editorsText, ownTemplate } from "../typed.ts";
import { ownWording, postWording } from "./wording.ts";

/**
 * The built-in message for any event, as plain text in the right language, for a channel to lay out.
 * A note has only its text, its picture and a heading for where one is a must.
 */
export interface Notice {
  /** Such as "New post". */
  label: string;
  title: string;
  /** The label and the title in one line, as for a subject. */
  heading: string;
  /** The editor's custom text, else the excerpt. May be empty. */
  text: string;
  /** Whether `text` is an editor's, and so may mention people. */
  isTyped: boolean;
  link?: { url: string; label: string };
  /** Site, author and categories. */
  byline: string;
  /** The label and the byline in one line. */
  footer: string;
  image?: { url: string; alt: string };
  /** Whether somebody is expected to act. */
  needsAttention: boolean;
}

const MAX_CATEGORIES = 3;

export function noticeOf(ctx: MessageContext): Notice {
  const { post, eventType } = ctx;
  const wording = (isOwnEvent(eventType) ? ownWording : postWording)(
    ctx.localeOverride,
    ctx.locale,
  );
  const needsAttention = ["post.awaiting_review", "approval.requested", "alert.raised"].includes(
    eventType,
  );
  const url = needsAttention ? post.editUrl || post.url : post.url;
  const opening = ctx.repeat && wording.repeats[ctx.repeat - 1]?.replace(/\s?:$/, "");
  const label = opening || (wording.labels[eventType] ?? wording.customEvent);
  const action = (needsAttention ? wording.reviewPost : wording.readPost) ?? hostLabel(url);
  const byline = [
    new URL(ctx.connection.siteUrl).host,
    post.author && wording.by(post.author),
    post.categories.slice(0, MAX_CATEGORIES).join(", "),
  ]
    .filter(Boolean)
    .join(" · ");
  const frame = isNote(post.id)
    ? { label: "", title: "", heading: post.title, byline: "", footer: "" }
    : {
        ...{ label, title: post.title, byline, footer: `${label} · ${byline}` },
        heading: `${label}${/\p{L}/u.test(label) ? ":" : ""} ${post.title}`,
      };
  return {
    ...frame,
    text: withLinksApart(ctx.customText ?? post.excerpt, post.url),
    isTyped: editorsText(ctx) !== undefined,
    link:
      url && eventType !== "post.unpublished" && !post.entries ? { url, label: action } : undefined,
    image: post.image && { url: post.image.url, alt: post.image.alt || post.title },
    needsAttention,
  };
}

/** Labels a link without words. */
export function hostLabel(url: string): string {
  return `${URL.parse(url)?.host} →`;
}

/** How a chat that takes one text marks up a notice. */
export interface NoticeMarkup {
  title: [open: string, close: string];
  link(link: { url: string; label: string }): string;
  lineBreak?: string;
}

/** The owner's template, or else the built-in notice, as one text within the format's limit. */
export function noticeText(ctx: MessageContext, format: TextFormat, markup: NoticeMarkup): string {
  const template = ownTemplate(ctx);
  if (template) return composeTemplate(template, ctx, format);
  const { title, text, isTyped, link, footer } = noticeOf(ctx);
  const { lineBreak = "\n" } = markup;
  const [open, close] = endsInAddress(title) ? ["", ""] : markup.title;
  const marks = (written: string): Piece => ({ isValue: false, text: written });
  const value = (words: string): Piece => ({ isValue: true, text: words });
  const pieces = [
    title ? [marks(open), value(title), marks(close)] : [],
    text ? [{ ...value(text), isTyped }] : [],
    link ? [marks(markup.link(link))] : [],
    footer ? [value(footer)] : [],
  ].filter((line) => line.length > 0);
  return compose(
    pieces.flatMap((line, index) => [marks(index > 0 ? lineBreak : ""), ...line]),
    ctx,
    format,
  );
}
