import { compose, composeTemplate, previewOf, type TextFormat } from "../../content/compose.ts";
import { noticeOf } from "../../content/message/notice.ts";
import { attachments, bareImage, laidOut, line } from "../../content/message/parts.ts";
import { type Piece, TemplateError } from "../../content/template/template.ts";
import { ownTemplate } from "../../content/typed.ts";
import type { MessageContext, Preview } from "../../contracts/Integration.ts";
import { escapeHtml } from "../../toolkit/html.ts";
import { telegramHtml } from "./html.ts";

const TEXT = telegramHtml(4096);
const CAPTION = telegramHtml(1024);

/** A message with the parameters that send it, all but the chat's id. */
export type Message = Preview & { payload: object };

export function textMessage(ctx: MessageContext): Message {
  const text = write(ctx, TEXT);
  const { link, needsAttention } = noticeOf(ctx);
  // The preview of a draft would be WordPress's login page.
  const hasPreview = link && !needsAttention && text.includes(escapeHtml(link.url));
  const link_preview_options = hasPreview ? { url: link.url } : { is_disabled: true };
  return { ...previewOf(text, TEXT), payload: { text, parse_mode: "HTML", link_preview_options } };
}

/** With the video, the album or the photo. Undefined if there is none, or if the template's fixed text is too long for a caption. */
export function mediaMessage(ctx: MessageContext): Message | undefined {
  const { image, video } = ctx.post;
  const message = (video ?? image) && captionMessage(ctx);
  if (!message) return undefined;
  const shown = attachments(ctx.post, bareImage) ?? [bareImage(image)];
  const preview = laidOut(message, (text) => [...shown, line("text", text)]);
  return { ...preview, payload: video ? message.payload : photosPayload(photosOf(ctx), message) };
}

export function photosOf({ post: { image, images } }: MessageContext): string[] {
  return (images ?? (image ? [image] : [])).map(({ url }) => url);
}

/** An album shows the caption of its first photo as its own. */
export function photosPayload(urls: string[], caption: Message): object {
  if (urls.length === 1) return { photo: urls[0], ...caption.payload };
  return {
    media: urls.map((media, index) => ({
      type: "photo",
      media,
      ...(index === 0 && caption.payload),
    })),
  };
}

export function captionMessage(ctx: MessageContext): Message | undefined {
  try {
    const caption = write(ctx, CAPTION);
    return { ...previewOf(caption, CAPTION), payload: { caption, parse_mode: "HTML" } };
  } catch (error) {
    if (error instanceof TemplateError) return undefined;
    throw error;
  }
}

function write(ctx: MessageContext, format: TextFormat): string {
  const template = ownTemplate(ctx);
  if (template) return composeTemplate(template, ctx, format);

  const { title, text, isTyped, link, footer } = noticeOf(ctx);
  const anchor = link ? `<a href="${escapeHtml(link.url)}">${escapeHtml(link.label)}</a>\n` : "";
  const pieces = [
    ...(title ? [markup("<b>"), value(title), markup("</b>\n\n")] : []),
    { ...value(text), isTyped },
    ...(footer ? [markup(`\n\n${anchor}<i>`), value(footer), markup("</i>")] : []),
  ];
  return compose(pieces, ctx, format);
}

const markup = (text: string): Piece => ({ isValue: false, text });
const value = (text: string): Piece => ({ isValue: true, text });
