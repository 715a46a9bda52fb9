import { derivedId } from "../../../platform/ids.ts";
import type { Brief } from "../../content/ai/brief.ts";
import { cutArticle, escapeArticle } from "../../content/html/article.ts";
import { htmlToLine } from "../../content/html/html-to-text.ts";
import type { Copy } from "../../content/message/copy.ts";
import { line, type Parts } from "../../content/message/parts.ts";
import { spansOf } from "../../content/message/spans.ts";
import { withoutLink } from "../../content/text/links.ts";
import {
  escapeMarkdown,
  markdownAsShown,
  markdownUrl,
  TYPED_HANDLE,
} from "../../content/text/markup.ts";
import type { AttemptContext, MessageContext } from "../../contracts/Integration.ts";

/** A forum refuses anything shorter by default, so a short title or text gets the site's address. */
const MIN_LENGTH = { title: 15, text: 20 };

const MAX_LENGTH = 32_000;

export function briefFor(ctx: MessageContext): Brief {
  return {
    format: {
      // Beside the whole post, the text is only an introduction.
      limit: ctx.post.html ? MAX_LENGTH / 4 : MAX_LENGTH,
      measure: (text) => toMarkdown(text, ctx).length,
      escape: (text) => text,
    },
    guidance:
      "This opens a topic on the site's forum, and the subject is its title. Sum the post up in a paragraph or two, and end with a question that invites discussion. Put the link last, on a line of its own, where the forum shows a preview of it. Use no hashtags.",
    defaultTemplate: "{{ excerpt }}\n\n{{ link }}",
    subjectLimit: 200,
  };
}

/** The same for a post however often it is shared. Each test is a topic of its own. */
export function externalIdOf(
  { connection, post, eventType, delivery }: MessageContext & AttemptContext,
  turn: number,
): string {
  const first = `crier-${derivedId(connection.siteUrl, eventType === "connection.test" ? delivery.id : post.id)}`;
  return turn === 1 ? first : `${first}-${turn}`;
}

export function topicOf(
  copy: Copy,
  ctx: MessageContext,
  categoryId: string,
): { title: string; raw: string; category: number } {
  const { host } = new URL(ctx.connection.siteUrl);
  const { subject = "" } = copy;
  const body = bodyOf(copy, ctx);
  return {
    title: [...subject].length < MIN_LENGTH.title ? `${subject} – ${host}` : subject,
    raw: paragraphs(rawOf(body), paddingOf(body, ctx)),
    category: Number(categoryId),
  };
}

export function partsOf(
  _text: string,
  ctx: MessageContext,
  { title }: { title: string },
  copy: Copy,
): Parts {
  const body = bodyOf(copy, ctx);
  const { intro, html, link } = body;
  return [
    line("heading", title),
    line("text", markdownAsShown(intro)),
    html ? { kind: "html", html, text: htmlToLine(html) } : undefined,
    line("text", paragraphs(link, paddingOf(body, ctx))),
  ];
}

/** The whole post stands between any words of introduction, which are Markdown, and the link. */
type Body = Record<"intro" | "html" | "link", string>;

function bodyOf({ text, html }: Copy, ctx: MessageContext): Body {
  if (!html) return { intro: toMarkdown(text, ctx), html: "", link: "" };
  const link = ctx.post.url;
  const intro = toMarkdown(withoutLink(text, link), ctx);
  const room = MAX_LENGTH - `${intro}\n\n\n\n${markdownUrl(link)}`.length;
  return { intro, html: asBlock(cutArticle(html, room, (each) => asBlock(each).length)), link };
}

function rawOf({ intro, html, link }: Body): string {
  return paragraphs(intro, html, markdownUrl(link));
}

function paddingOf(body: Body, { connection }: MessageContext): string {
  return [...rawOf(body)].length < MIN_LENGTH.text ? connection.siteUrl : "";
}

function paragraphs(...texts: string[]): string {
  return texts.filter(Boolean).join("\n\n");
}

/** A forum reads no Markdown in a block of HTML, which only a blank line ends. */
function asBlock(html: string): string {
  const inert = escapeArticle(html, {
    text: (text) => text.replace(/(?<![\p{L}\p{N}/])@/gu, "@\u200B").replaceAll("[", "&#91;"),
    url: String,
  });
  const inCode = (code: string): string =>
    code.replaceAll("@\u200B", "@").replaceAll("\n", "&#10;");
  return `<div>${inert.replace(/<pre>[\s\S]*?<\/pre>/g, inCode).replace(/[\r\n]\s*/g, " ")}</div>`;
}

function toMarkdown(text: string, ctx: MessageContext): string {
  const write = {
    link: markdownUrl,
    mention: String,
    hashtag: escapeMarkdown,
    text: escapeMarkdown,
  };
  return spansOf(text, ctx, { mention: TYPED_HANDLE })
    .map((span) => write[span.kind](span.text))
    .join("");
}
