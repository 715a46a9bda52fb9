import { z } from "zod";
import { composeTemplate, type TextFormat } from "../../content/compose.ts";
import { oneLine } from "../../content/html/html-to-text.ts";
import { type Notice, noticeOf } from "../../content/message/notice.ts";
import { fitText } from "../../content/text/fit.ts";
import { directionOf } from "../../content/text/locale.ts";
import { ownTemplate } from "../../content/typed.ts";
import type { MessageContext } from "../../contracts/Integration.ts";
import { parseConfig } from "../../toolkit/config.ts";
import { escapeHtml } from "../../toolkit/html.ts";
import { Config, mailboxOf } from "./config.ts";

/** A template is plain text. Gmail hides what follows the first 100 KB or so. */
export const BODY: TextFormat = { limit: 20_000, escape: (text) => text };
const SUBJECT_LIMIT = 200;
const COLORS = { news: "#1d5fbf", attention: "#9a5b00", text: "#1f2328", quiet: "#656d76" };
const FONT = "-apple-system,'Segoe UI',Roboto,Helvetica,Arial,sans-serif";

export const Email = z.object({
  from: z.string(),
  to: z.array(z.string()),
  subject: z.string(),
  html: z.string(),
  text: z.string(),
  headers: z.record(z.string(), z.string()),
});
export type Email = z.output<typeof Email>;

export function emailOf(ctx: MessageContext): Email {
  const { from, to } = parseConfig(Config, ctx.connection);
  const notice = noticeOf(ctx);
  const template = ownTemplate(ctx);
  const ownText = template && composeTemplate(template, ctx, BODY);
  const subject = subjectOf(notice);
  const content = ownText ? linked(ownText, ctx.post) : noticeHtml(notice);
  return {
    from: senderOf(from),
    to,
    subject,
    html: page(
      subject,
      content,
      notice.byline,
      directionOf(ctx.post.locale ?? ctx.connection.siteLocale),
    ),
    text: ownText || noticeText(notice),
    // Keeps out-of-office replies away from the sender.
    headers: { "Auto-Submitted": "auto-generated" },
  };
}

// A mail client decodes whatever looks like =?charset?Q?…?=, line breaks included. A word joiner
// keeps it text.
function subjectOf({ heading }: Notice): string {
  return fitText(oneLine(heading), SUBJECT_LIMIT).replaceAll("=?", "=\u2060?");
}

// Unquoted, a name with a comma in it would read as two senders.
function senderOf(mailbox: string): string {
  const { name, address } = mailboxOf(mailbox);
  if (!name) return address;
  return /[(),.:;@[\]]/.test(name) ? `"${name}" <${address}>` : `${name} <${address}>`;
}

function noticeText({ title, heading, text, link, byline }: Notice): string {
  const paragraphs = [title && heading, text, link && `${link.label}\n${link.url}`, byline];
  return paragraphs.filter(Boolean).join("\n\n");
}

function noticeHtml({ label, title, text, link, image, needsAttention }: Notice): string {
  const accent = needsAttention ? COLORS.attention : COLORS.news;
  const blocks = [
    label &&
      `<p style="margin:0 0 8px;font-size:13px;font-weight:600;color:${accent}">${escapeHtml(label)}</p>`,
    title &&
      `<h1 style="margin:0 0 16px;font-size:24px;line-height:1.25">${escapeHtml(title)}</h1>`,
    image &&
      `<img src="${escapeHtml(image.url)}" alt="${escapeHtml(image.alt)}" width="504" style="display:block;width:100%;height:auto;margin:0 0 16px;border-radius:6px">`,
    text && paragraph(escapeHtml(text)),
    link &&
      `<a href="${escapeHtml(link.url)}" style="display:inline-block;padding:10px 20px;border-radius:6px;background:${accent};color:#ffffff;font-weight:600;text-decoration:none">${escapeHtml(link.label)}</a>`,
  ];
  return blocks.filter(Boolean).join("\n");
}

function linked(
  text: string,
  { url, entries = [{ title: "", url }] }: MessageContext["post"],
): string {
  // The longest first, since one link may begin with another.
  const links = entries.map((each) => each.url).sort((a, b) => b.length - a.length);
  const pieces = text.split(new RegExp(`(${links.map(RegExp.escape).join("|")})`)).map(escapeHtml);
  const anchor = (link: string): string =>
    `<a href="${link}" style="color:${COLORS.news}">${link}</a>`;
  return paragraph(
    pieces.map((piece, index) => (index % 2 === 1 ? anchor(piece) : piece)).join(""),
  );
}

function paragraph(html: string): string {
  return `<p style="margin:0 0 20px">${html.replaceAll("\n", "<br>\n")}</p>`;
}

// Tables and inline styles, because mail clients drop style sheets and most of CSS layout.
function page(title: string, content: string, footer: string, direction: string): string {
  return `<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
</head>
<body style="margin:0;padding:24px 12px;background:#f3f4f6">
<table role="presentation" align="center" width="560" cellpadding="0" cellspacing="0" style="width:100%;max-width:560px;font-family:${FONT};overflow-wrap:anywhere">
<tr><td style="padding:28px;border-radius:10px;background:#ffffff;color:${COLORS.text};font-size:16px;line-height:1.5">
<div dir="${direction}">${content}</div>
</td></tr>
<tr><td style="padding:14px 28px;color:${COLORS.quiet};font-size:13px">${escapeHtml(footer)}</td></tr>
</table>
</body>
</html>`;
}
