// The one email that every newsletter provider sends.

import { html, raw } from "hono/html";
import type { Brief } from "../../content/ai/brief.ts";
import { escapeArticle } from "../../content/html/article.ts";
import type { Copy } from "../../content/message/copy.ts";
import { hostLabel } from "../../content/message/notice.ts";
import { spansOf } from "../../content/message/spans.ts";
import { unsubscribeIn } from "../../content/message/unsubscribe.ts";
import { postWording } from "../../content/message/wording.ts";
import { fitText } from "../../content/text/fit.ts";
import { directionOf } from "../../content/text/locale.ts";
import type { MessageContext } from "../../contracts/Integration.ts";
import { isNote } from "../../contracts/post.ts";

type Html = ReturnType<typeof html>;

/** How one provider reads an email. Each expands tags of its own in the subject and the body. */
export interface Dialect {
  /** Breaks whatever would be a tag. */
  disarm(text: string): string;
  /** The same for an address, which must still lead where it did. */
  disarmUrl(url: string): string;
  /** The provider's tags for the footer. Absent if it puts the body into a frame of the owner's. */
  footer?: { unsubscribeUrl: string; postalAddress?: string };
}

export interface Email {
  subject: string;
  html: string;
}

const SUBJECT_LIMIT = 150;
const ACCENT = "#1f5f8b";
const CELL = "padding:6px 10px;border:1px solid #d9dee3";
/** For the elements of a whole post. */
const STYLES: Record<string, string> = {
  a: `color:${ACCENT}`,
  p: "margin:0 0 16px",
  img: "max-width:100%;height:auto;border:0",
  figure: "margin:0 0 16px",
  figcaption: "font-size:14px;color:#52606d",
  blockquote: "margin:0 0 16px;padding:0 16px;border-left:3px solid #d9dee3",
  pre: "padding:12px;background:#f3f4f6;font-size:14px;white-space:pre-wrap",
  table: "margin:0 0 16px;border-collapse:collapse",
  td: CELL,
  th: CELL,
};

export function briefIn({ disarm, disarmUrl }: Dialect): Brief {
  return {
    // Only values are escaped, so a tag in the owner's own template still works.
    format: { limit: 5000, escape: disarm, link: disarmUrl },
    guidance:
      "This is an email to the site's subscribers. The post's title is shown above your text. Write two or three short paragraphs that make them want to read on, with no greeting, signature or hashtags, and put the link alone in the last paragraph. Keep the subject under 60 characters and free of hype.",
    defaultTemplate: "{{ excerpt }}\n\n{{ link }}",
    subjectLimit: SUBJECT_LIMIT,
  };
}

/** One column, in tables and inline styles, which is all that every mail program reads. */
export function emailOf(copy: Copy, ctx: MessageContext, dialect: Dialect): Email {
  const article = articleOf(copy, ctx, dialect);
  const body = String(dialect.footer ? pageOf(article, ctx, dialect) : article);
  return {
    subject: fitText(dialect.disarm(copy.subject || ctx.post.title), SUBJECT_LIMIT),
    // An editor at the provider may undo either guard, the entity or the space beside it, but hardly both.
    html: body.replaceAll("{\u200B", "&#123;\u200B").replaceAll("\u200B}", "\u200B&#125;"),
  };
}

function articleOf({ text, html: whole }: Copy, ctx: MessageContext, dialect: Dialect): Html {
  const { post, locale, localeOverride } = ctx;
  const { disarm, disarmUrl } = dialect;
  const link = disarmUrl(post.url);
  // The button stands in for a paragraph that holds only the link.
  const paragraphs = text.split(/\n{2,}/).filter((paragraph) => disarmUrl(paragraph) !== link);
  const image =
    post.image &&
    html`<img src="${disarmUrl(post.image.url)}" alt="${disarm(post.image.alt)}" width="536" style="display:block;width:100%;height:auto;border:0;border-radius:6px">`;
  const picture =
    image &&
    html`<p style="margin:0 0 24px">${link ? html`<a href="${link}">${image}</a>` : image}</p>`;
  const button = html`<p style="margin:24px 0 0"><a href="${link}" style="display:inline-block;padding:12px 24px;border-radius:6px;background:${ACCENT};color:#ffffff;font-weight:bold;text-decoration:none">${postWording(localeOverride, locale).readPost ?? hostLabel(post.url)}</a></p>`;
  const entries = post.entries?.map(
    ({ title, url }) =>
      html`<p style="margin:0 0 16px"><a href="${disarmUrl(url)}" style="color:${ACCENT};font-weight:bold">${disarm(title)}</a></p>`,
  );
  return html`<div dir="${directionOf(post.locale ?? ctx.connection.siteLocale)}" style="overflow-wrap:anywhere">
${picture}
${!isNote(post.id) && html`<h1 style="margin:0 0 16px;font-size:26px;line-height:1.25">${disarm(post.title)}</h1>`}
${entries ?? paragraphs.map((paragraph) => paragraphOf(paragraph, ctx, dialect))}
${whole && raw(styled(escapeArticle(whole, { text: disarm, url: disarmUrl })))}
${!entries && link && button}
</div>`;
}

function styled(article: string): string {
  return article.replace(/<(\w+)/g, (tag, name: string) =>
    Object.hasOwn(STYLES, name) ? `${tag} style="${STYLES[name]}"` : tag,
  );
}

function pageOf(article: Html, ctx: MessageContext, { disarm, footer }: Dialect): Html {
  const { post, locale, localeOverride } = ctx;
  return html`<!doctype html>
<html lang="${localeOverride ?? locale}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${disarm(post.title)}</title>
</head>
<body style="margin:0;background:#f3f4f6">
<table role="presentation" width="100%" cellpadding="0" cellspacing="0"><tr><td align="center" style="padding:24px 12px">
<table role="presentation" width="600" cellpadding="0" cellspacing="0" style="width:100%;max-width:600px;font:17px/1.6 Helvetica,Arial,sans-serif;color:#1f2933">
<tr><td style="padding:32px;border-radius:8px;background:#ffffff">${article}</td></tr>
<tr><td align="center" style="padding:20px;font-size:13px;color:#52606d">
<p style="margin:0">${footer?.postalAddress && raw(`${footer.postalAddress}<br>`)}<a href="${footer?.unsubscribeUrl}" style="color:#52606d">${unsubscribeIn(localeOverride, locale) ?? footer?.unsubscribeUrl}</a></p>
</td></tr>
</table>
</td></tr></table>
</body>
</html>`;
}

function paragraphOf(paragraph: string, ctx: MessageContext, { disarmUrl }: Dialect): Html {
  const content = spansOf(paragraph, ctx).map(({ kind, text }) =>
    kind === "link"
      ? html`<a href="${disarmUrl(text)}" style="color:${ACCENT}">${text}</a>`
      : text.split("\n").map((line, index) => html`${index > 0 && html`<br>`}${line}`),
  );
  return html`<p style="margin:0 0 16px">${content}</p>`;
}
