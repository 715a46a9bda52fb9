import type { KnownBlock, MrkdwnElement, PlainTextElement } from "@slack/types";
import type { HttpReply } from "../../platform/outbound/http.ts";
import { composeTemplate, fitEscaped, previewOf, type TextFormat } from "../content/compose.ts";
import { noticeOf } from "../content/notice.ts";
import { escapeAround, ownTemplate } from "../content/typed.ts";
import type {
  MessageContext,
  NotifiableIntegration,
  PicturedIntegration,
  WebhookIntegration,
} from "../contracts/Integration.ts";
import type { IntegrationServices } from "../contracts/services.ts";
import { webhookConfig } from "../toolkit/config.ts";
import { letterIcon } from "../toolkit/icon.ts";
import { LASTING_DAYS } from "../toolkit/image.ts";
import {
  type Failure,
  failureByStatus,
  gone,
  healthOf,
  rejected,
  transient,
} from "../toolkit/results.ts";

const HOOK_URL = /^https:\/\/hooks\.slack(-gov)?\.com\/services\/[\w-]+\/[\w-]+\/[\w-]+\/?$/;
/** Slack reads a mention only in this form. A bare name would have to be looked up. */
const MENTION = /<(?:[@#][A-Z\d]+|!(?:here|channel|everyone|subteam\^[A-Z\d]+))(?:\|[^<>]*)?>/;
const BARE_BROADCAST = /(?<![\w/@.])@(here|channel|everyone)\b/g;
const HEADER_LIMIT = 150;
const SECTION_LIMIT = 3000;
const CAPTION_LIMIT = 1000;

const GONE = [
  "no_service",
  "channel_not_found",
  "channel_is_archived",
  "invalid_token",
  "no_active_hooks",
  "no_service_id",
  "no_team",
  "team_disabled",
];
const NEEDS_ADMIN = ["action_prohibited", "posting_to_general_channel_denied"];

export function slack({
  http,
}: IntegrationServices): NotifiableIntegration & PicturedIntegration & WebhookIntegration {
  return {
    metadata: {
      id: "slack-webhook",
      name: "Slack",
      category: "notify",
      sku: "free",
      capabilities: ["notify"],
      authType: "webhook",
      iconUrl: letterIcon("S", "#4a154b"),
      description: "Tells a Slack channel about new posts and drafts that await review.",
      setupHelp:
        "Create an app at api.slack.com/apps, turn on Incoming Webhooks, add one for your channel and copy its URL.",
    },
    configSchema: webhookConfig("Starts with https://hooks.slack.com/services/"),
    pictureNeeds: {
      formats: ["jpeg", "png", "gif"],
      maxBytes: 2_000_000,
      maxEdge: 2560,
      addressDays: LASTING_DAYS,
      notWithTemplate: true,
    },
    events: {
      byDefault: ["post.published", "post.awaiting_review"],
      optIn: ["post.updated", "post.unpublished"],
    },
    onUnknown: "retry",

    async validateTarget(url) {
      if (!HOOK_URL.test(url)) {
        throw new Error(
          "This is not a Slack incoming webhook. Paste a URL like https://hooks.slack.com/services/T…/B…/…; Workflow Builder's /triggers/ URLs do not work.",
        );
      }
    },

    // An empty message shows nothing, and only a live hook refuses it with 400.
    async healthCheck({ secrets }) {
      const reply = await http({ url: secrets.url ?? "", json: {}, repeatable: true });
      const failure = failureOf(reply);
      const isLive = (reply.status === 400 || reply.ok) && !failure.connectionFault;
      return isLive ? { status: "healthy" } : healthOf(failure);
    },

    preview(ctx) {
      const { message, body } = compose(ctx);
      return previewOf(body, MRKDWN, message);
    },

    async notify(ctx) {
      const url = ctx.secrets.url ?? "";
      const { message } = compose(ctx);
      let reply = await http({ url, json: message });
      const warnings: string[] = [];
      // Slack fetches the image itself, and refuses the whole message if it cannot.
      if (reply.status === 400 && reply.text === "invalid_blocks" && ctx.post.image) {
        const blocks = message.blocks.filter(({ type }) => type !== "image");
        reply = await http({ url, json: { ...message, blocks } });
        warnings.push("Slack could not load the image, so the message went without it.");
      }
      return reply.ok && reply.text.trim() === "ok" ? { status: "ok", warnings } : failureOf(reply);
    },
  };
}

function escapeText(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

// mrkdwn has no escape for *, _, ~ and `. A zero-width space keeps a pair from formatting.
function escapeMrkdwn(text: string): string {
  return escapeText(text).replace(/(?<![\p{L}\p{N}/])([*_~`])(?=\S.*\1)/gu, "\u200B$1\u200B");
}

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
  message: { text: string; mrkdwn: false; blocks: KnownBlock[] };
  body: string;
} {
  const { label, title, text, isTyped, link, byline, image } = noticeOf(ctx);
  const envelope = {
    text: plain(`${label}: ${title}`, SECTION_LIMIT).text,
    mrkdwn: false,
  } as const;
  const template = ownTemplate(ctx);
  if (template) {
    const body = composeTemplate(template, ctx, MRKDWN);
    return { message: { ...envelope, blocks: [mrkdwn(body)] }, body };
  }

  const header = plain(title, HEADER_LIMIT);
  const body = text ? (isTyped && typedText(text)) || plain(text, SECTION_LIMIT) : undefined;
  const blocks: KnownBlock[] = [{ type: "header", text: header }];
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
  blocks.push({ type: "context", elements: [plain(`${label} · ${byline}`, CAPTION_LIMIT)] });
  return { message: { ...envelope, blocks }, body: (body ?? header).text };
}

function failureOf(reply: HttpReply): Failure {
  const token = /^\w{1,60}$/.exec(reply.text.trim())?.[0] ?? "";
  if (NEEDS_ADMIN.includes(token)) {
    return rejected(`Slack does not let this webhook post (${token}). Ask a workspace admin.`);
  }
  if (GONE.includes(token) || reply.status === 404 || reply.status === 410) {
    return gone(
      `Slack no longer has this webhook or its channel (${token || reply.status}). Create a new webhook and paste its URL.`,
    );
  }
  if (token === "rollup_error") return transient("Slack had an internal error (rollup_error).");
  return failureByStatus("Slack", reply, token);
}
