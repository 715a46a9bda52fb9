// What a Slack webhook and a Slack bot both send.

import type { KnownBlock, MrkdwnElement, PlainTextElement } from "@slack/types";
import { composeTemplate, fitEscaped, previewOf, type TextFormat } from "../content/compose.ts";
import { noticeOf } from "../content/message/notice.ts";
import { laidOut, line, type Parts } from "../content/message/parts.ts";
import { breakPairs } from "../content/text/markup.ts";
import { escapeAround, ownTemplate } from "../content/typed.ts";
import type {
  MessageContext,
  NotifyResult,
  PicturedIntegration,
} from "../contracts/Integration.ts";
import { LASTING_DAYS } from "./image.ts";
import { TEAM_CHAT } from "./team-chat.ts";

/** Slack reads a mention only in this form. A bare name would have to be looked up. */
const MENTION = /<(?:[@#][A-Z\d]+|!(?:here|channel|everyone|subteam\^[A-Z\d]+))(?:\|[^<>]*)?>/;
const BARE_BROADCAST = /(?<![\w/@.])@(here|channel|everyone)\b/g;
interface Message {
  text: string;
  mrkdwn: false;
  blocks: KnownBlock[];
}

const HEADER_LIMIT = 150;
const SECTION_LIMIT = 3000;
const CAPTION_LIMIT = 1000;

export const SLACK_MESSAGES: Omit<PicturedIntegration, "metadata" | "healthCheck"> = {
  ...TEAM_CHAT,
  pictureNeeds: {
    formats: ["jpeg", "png", "gif"],
    maxBytes: 2_000_000,
    maxEdge: 2560,
    addressDays: LASTING_DAYS,
    notWithTemplate: true,
  },
  preview(ctx) {
    const { message, body } = compose(ctx);
    return laidOut(previewOf(body, MRKDWN, message), () => message.blocks.flatMap(partsOf));
  },
};

/** Slack fetches the image itself, and refuses the whole message if it cannot. It then goes without. */
export async function sendMessage(
  ctx: MessageContext,
  send: (message: Message) => Promise<NotifyResult & { hasInvalidBlocks?: boolean }>,
): Promise<NotifyResult> {
  const { message } = compose(ctx);
  const { hasInvalidBlocks, ...result } = await send(message);
  const blocks = message.blocks.filter(({ type }) => type !== "image");
  if (!hasInvalidBlocks || blocks.length === message.blocks.length) return result;
  const warnings = ["Slack could not load the image, so the message went without it."];
  return { ...(await send({ ...message, blocks })), warnings };
}

function escapeText(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

const escapeMrkdwn = (text: string): string => breakPairs(escapeText(text));

const escapeUrl = (url: string): string => escapeText(url).replaceAll("|", "%7C");

function asShown(markup: string): string {
  return markup
    .replace(/<(https?:[^|>]*)(?:\|([^>]*))?>/g, (_link, url: string, label = url) => label)
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">")
    .replaceAll("&amp;", "&");
}

const MRKDWN: TextFormat = {
  limit: SECTION_LIMIT,
  escape: escapeMrkdwn,
  link: (url, before) => (before.endsWith("<") ? escapeUrl(url) : `<${escapeUrl(url)}>`),
  shown: asShown,
};

function partsOf(block: KnownBlock): Parts {
  if (block.type === "image" && "image_url" in block)
    return [{ kind: "image", url: block.image_url, text: asShown(block.alt_text) }];
  const kind = block.type === "header" ? "heading" : block.type === "context" ? "note" : "text";
  const texts = block.type === "context" ? block.elements : "text" in block ? [block.text] : [];
  return texts.flatMap((each) =>
    typeof each === "object" && "text" in each
      ? line(kind, asShown(each.text.replace(/^\*(<[^<>]*>)\*$/, "$1")))
      : [],
  );
}

function plain(text: string, limit: number): PlainTextElement {
  return { type: "plain_text", text: fitEscaped(text, limit, escapeText) || "…", emoji: false };
}

// Without `verbatim`, Slack turns a bare @name into a mention.
function markup(text: string): MrkdwnElement {
  return { type: "mrkdwn", text, verbatim: true };
}

function mrkdwn(text: string): KnownBlock {
  return { type: "section", text: markup(text) };
}

/** An editor's words are plain text too, unless they mention somebody. */
function typedText(text: string): MrkdwnElement | undefined {
  const marked = text.replace(BARE_BROADCAST, "<!$1>");
  if (!MENTION.test(marked)) return undefined;
  return markup(fitEscaped(marked, SECTION_LIMIT, escapeAround(MENTION, escapeMrkdwn)));
}

function compose(ctx: MessageContext): {
  message: Message;
  body: string;
} {
  const { title, heading, text, isTyped, link, footer, image } = noticeOf(ctx);
  const envelope = {
    text: plain(heading, SECTION_LIMIT).text,
    mrkdwn: false,
  } as const;
  const template = ownTemplate(ctx);
  if (template) {
    const body = composeTemplate(template, ctx, MRKDWN);
    return { message: { ...envelope, blocks: [mrkdwn(body)] }, body };
  }

  const header = plain(title, HEADER_LIMIT);
  const body = text ? (isTyped && typedText(text)) || plain(text, SECTION_LIMIT) : undefined;
  const blocks: KnownBlock[] = title ? [{ type: "header", text: header }] : [];
  if (body) blocks.push({ type: "section", text: body });
  if (image) {
    blocks.push({
      type: "image",
      image_url: image.url,
      alt_text: plain(image.alt, CAPTION_LIMIT).text,
    });
  }
  // A link and not a button: a click on a button warns when the Slack app has no request URL.
  if (link) blocks.push(mrkdwn(`*<${escapeUrl(link.url)}|${link.label}>*`));
  if (footer) blocks.push({ type: "context", elements: [plain(footer, CAPTION_LIMIT)] });
  return { message: { ...envelope, blocks }, body: (body ?? header).text };
}
