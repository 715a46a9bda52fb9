import { html } from "hono/html";
import type { Brief } from "../../content/ai/brief.ts";
import type { Copy } from "../../content/ai/check.ts";
import { fitText } from "../../content/fit.ts";
import { spansOf } from "../../content/spans.ts";
import { wordingFor } from "../../content/wording.ts";
import type { AdaptablePost, MessageContext } from "../../contracts/Integration.ts";

type Html = ReturnType<typeof html>;

const SUBJECT_LIMIT = 150;
const ACCENT = "#1f5f8b";
const MERGE_TAG_JOINT = /(?<=\*)(?=\|)|(?<=\|)(?=\*)/g;
const ZERO_WIDTH_SPACE = "\u200B";

export const BRIEF: Brief = {
  // Only values are escaped, so a merge tag in the owner's own template still works.
  format: { limit: 5000, escape: breakMergeTags, link: addressOf },
  guidance:
    "This is an email to the site's subscribers. The post's title is shown above your text. Write two or three short paragraphs that make them want to read on, with no greeting, signature or hashtags, and put the link alone in the last paragraph. Keep the subject under 60 characters and free of hype.",
  defaultTemplate: "{{ excerpt }}\n\n{{ link }}",
  subjectLimit: SUBJECT_LIMIT,
};

/** Mailchimp expands `*|ANYTHING|*` in a subject or a body, and has no escape for it. */
function breakMergeTags(text: string): string {
  return text.replace(MERGE_TAG_JOINT, ZERO_WIDTH_SPACE);
}

export function subjectOf({ subject }: Copy, post: AdaptablePost): string {
  return fitText(breakMergeTags(subject || post.title), SUBJECT_LIMIT);
}

/** One column, in tables and inline styles, which is all that every mail program reads. */
export function emailOf({ text }: Copy, ctx: MessageContext): string {
  const { post, locale, localeOverride } = ctx;
  const wording = wordingFor(localeOverride, locale);
  const title = breakMergeTags(post.title);
  const link = addressOf(post.url);
  // The button stands in for a paragraph that holds only the link.
  const paragraphs = text.split(/\n{2,}/).filter((paragraph) => addressOf(paragraph) !== link);
  const imageUrl = post.image?.url;
  const alt = breakMergeTags(post.image?.alt ?? "");

  return String(html`<!doctype html>
<html lang="${localeOverride ?? locale}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
</head>
<body style="margin:0;background:#f3f4f6">
<table role="presentation" width="100%" cellpadding="0" cellspacing="0"><tr><td align="center" style="padding:24px 12px">
<table role="presentation" width="600" cellpadding="0" cellspacing="0" style="width:100%;max-width:600px;font:17px/1.6 Helvetica,Arial,sans-serif;color:#1f2933">
${imageUrl && html`<tr><td><a href="${link}"><img src="${addressOf(imageUrl)}" alt="${alt}" width="600" style="display:block;width:100%;height:auto;border:0"></a></td></tr>`}
<tr><td dir="auto" style="padding:32px;background:#ffffff">
<h1 style="margin:0 0 16px;font-size:26px;line-height:1.25">${title}</h1>
${paragraphs.map((paragraph) => paragraphOf(paragraph, ctx))}
<p style="margin:24px 0 0"><a href="${link}" style="display:inline-block;padding:12px 24px;border-radius:6px;background:${ACCENT};color:#ffffff;font-weight:bold;text-decoration:none">${wording.readPost}</a></p>
</td></tr>
<tr><td align="center" style="padding:20px;font-size:13px;color:#52606d">
<p style="margin:0">*|LIST:ADDRESSLINE|*<br><a href="*|UNSUB|*" style="color:#52606d">${wording.unsubscribe}</a></p>
</td></tr>
</table>
</td></tr></table>
</body>
</html>`);
}

function paragraphOf(paragraph: string, ctx: MessageContext): Html {
  const content = spansOf(paragraph, ctx).map(({ kind, text }) =>
    kind === "link"
      ? html`<a href="${addressOf(text)}" style="color:${ACCENT}">${text}</a>`
      : text.split("\n").map((line, index) => html`${index > 0 && html`<br>`}${line}`),
  );
  return html`<p style="margin:0 0 16px">${content}</p>`;
}

/** In an address, a merge tag is broken by encoding it, so that the link still leads where it did. */
function addressOf(url: string): string {
  return url.replaceAll(ZERO_WIDTH_SPACE, "").replaceAll("|", "%7C");
}
