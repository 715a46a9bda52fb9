import { z } from "zod";
import { listOrText, textOrNumber } from "../../platform/input.ts";
import type { HttpReply } from "../../platform/outbound/http.ts";
import { composeTemplate, fitEscaped, previewOf, type TextFormat } from "../content/compose.ts";
import { fitText } from "../content/fit.ts";
import { noticeOf } from "../content/notice.ts";
import { escapeAround, ownTemplate, typedWords } from "../content/typed.ts";
import type {
  MessageContext,
  NotifiableIntegration,
  PicturedIntegration,
  Preview,
  WebhookIntegration,
} from "../contracts/Integration.ts";
import type { IntegrationServices } from "../contracts/services.ts";
import { configOf, webhookConfig } from "../toolkit/config.ts";
import { letterIcon } from "../toolkit/icon.ts";
import { LASTING_DAYS } from "../toolkit/image.ts";
import {
  type Failure,
  failureByStatus,
  gone,
  healthOf,
  rateLimited,
  rejected,
} from "../toolkit/results.ts";

const HOOK_URL =
  /^https:\/\/((canary|ptb)\.)?discord(app)?\.com\/api(\/v\d+)?\/webhooks\/\d+\/[\w-]+\/?(\?.*)?$/;
const TITLE_LIMIT = 256;
const FOOTER_LIMIT = 500;
const THREAD_NAME_LIMIT = 100;
const COLORS = { news: 0x5865f2, attention: 0xf0b232 };
const CODES = {
  unknownWebhook: 10015,
  invalidToken: 50027,
  forumNeedsThread: 220001,
  forumNeedsTag: 40067,
};
const MENTION = /<@[!&]?\d{1,20}>|(?<![\w/])@(?:everyone|here)\b/g;
const MAX_MENTIONS = 50;

const TagId = textOrNumber(
  z.string().regex(/^\d{1,20}$/, "must be a tag's id: all its digits, in quotes."),
);
const Config = webhookConfig("Starts with https://discord.com/api/webhooks/").extend({
  appliedTags: listOrText(z.array(TagId).max(5)).optional().meta({
    title: "Forum tags",
    description:
      "For a forum, the ids of up to five tags. With Developer Mode on, right-click a tag and copy its id",
  }),
});

const CONTENT: TextFormat = { limit: 2000, escape: escapeMarkdown, shown: asShown };
const DESCRIPTION: TextFormat = { ...CONTENT, limit: 4096 };

const Webhook = z.object({ guild_id: z.string().nullish() });
const Message = z.object({ id: z.string(), channel_id: z.string().optional() });
const ErrorBody = z.object({
  code: z.number().optional(),
  message: z.string().optional(),
  retry_after: z.number().nonnegative().optional(),
});

export function discord({
  http,
  baseUrl,
}: IntegrationServices): NotifiableIntegration & PicturedIntegration & WebhookIntegration {
  const headers = { "user-agent": `DiscordBot (${baseUrl}, 1)` };

  return {
    metadata: {
      id: "discord-webhook",
      name: "Discord",
      category: "notify",
      sku: "free",
      capabilities: ["notify"],
      authType: "webhook",
      iconUrl: letterIcon("D", "#5865f2"),
      description: "Announces new posts in a Discord channel, thread or forum.",
      setupHelp:
        "Open the channel's settings, then Integrations, Webhooks, New Webhook, and choose Copy Webhook URL.",
    },
    configSchema: Config,
    pictureNeeds: {
      formats: ["jpeg", "png", "gif", "webp"],
      maxBytes: 8_000_000,
      maxEdge: 2560,
      addressDays: LASTING_DAYS,
      notWithTemplate: true,
    },
    events: {
      byDefault: ["post.published"],
      optIn: ["post.awaiting_review", "post.updated", "post.unpublished"],
    },
    onUnknown: "retry",

    // The same webhook answers under several hosts and versions, and keeps its id with a new token.
    addressesOf({ secrets }) {
      const { pathname, searchParams } = new URL(secrets.url ?? "");
      return [`${pathname.split("/webhooks/")[1]?.split("/")[0]} ${searchParams.get("thread_id")}`];
    },

    async validateTarget(url) {
      if (!HOOK_URL.test(url)) {
        throw new Error(
          "This is not a Discord webhook. Paste a URL like https://discord.com/api/webhooks/123/abc.",
        );
      }
    },

    async healthCheck({ secrets }) {
      const reply = await http({ url: pinned(secrets.url ?? "").href, headers });
      const webhook = reply.ok ? reply.json(Webhook) : undefined;
      if (!webhook) return healthOf(failureOf(reply));
      return { status: "healthy", facts: { guildId: webhook.guild_id } };
    },

    preview: compose,

    async notify(ctx) {
      const config = configOf(Config, ctx.connection);
      const url = pinned(config.url);
      // Without `wait`, Discord answers 204 even for a message that it did not save.
      url.searchParams.set("wait", "true");
      const { payload } = compose(ctx);
      let reply = await http({ url: url.href, headers, json: payload });
      const { code } = reply.json(ErrorBody) ?? {};
      if (code === CODES.forumNeedsThread || (code === CODES.forumNeedsTag && config.appliedTags)) {
        const thread_name = fitText(ctx.title, THREAD_NAME_LIMIT);
        const json = { ...payload, thread_name, applied_tags: config.appliedTags };
        reply = await http({ url: url.href, headers, json });
      }
      const message = reply.ok ? reply.json(Message) : undefined;
      if (!message) return failureOf(reply);
      const { guildId } = ctx.connection.facts;
      const externalUrl =
        guildId && message.channel_id
          ? `https://discord.com/channels/${guildId}/${message.channel_id}/${message.id}`
          : undefined;
      return { status: "ok", externalRef: message.id, externalUrl };
    },
  };
}

/** An address without a version, which is what Discord's own screen gives, gets its oldest. */
function pinned(address: string): URL {
  const url = new URL(address);
  url.pathname = url.pathname.replace(/^\/api(\/v\d+)?/, "/api/v10").replace(/\/$/, "");
  return url;
}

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

function compose(ctx: MessageContext): Preview & { payload: object } {
  const mentions = [...new Set(typedWords(ctx).match(MENTION))].slice(0, MAX_MENTIONS);
  const template = ownTemplate(ctx);
  if (template) {
    const content = composeTemplate(template, ctx, CONTENT);
    return { ...previewOf(content, CONTENT), payload: { content, ...allowing(mentions) } };
  }

  const notice = noticeOf(ctx);
  const link = notice.link && `[${notice.link.label}](${notice.link.url.replaceAll(")", "%29")})`;
  const room = DESCRIPTION.limit - (link ? link.length + 2 : 0);
  const toMarkup = notice.isTyped ? escapeAround(MENTION, escapeMarkdown) : escapeMarkdown;
  const description = [fitEscaped(notice.text, room, toMarkup), link].filter(Boolean).join("\n\n");
  const embed = {
    author: { name: notice.label },
    title: fitEscaped(notice.title, TITLE_LIMIT, escapeMarkdown) || undefined,
    url: notice.link?.url,
    description: description || undefined,
    color: notice.needsAttention ? COLORS.attention : COLORS.news,
    image: notice.image && { url: notice.image.url },
    footer: { text: fitText(notice.byline, FOOTER_LIMIT) },
    timestamp: ctx.post.publishedAt,
  };
  // A mention inside an embed is shown, and notifies nobody.
  const content = mentions.join(" ") || undefined;
  const payload = { content, embeds: [embed], ...allowing(mentions) };
  return { ...previewOf(description, DESCRIPTION), payload };
}

function failureOf(reply: HttpReply): Failure {
  const { code, message, retry_after } = reply.json(ErrorBody) ?? {};
  if (reply.status === 429 && retry_after !== undefined) {
    return rateLimited("Discord", retry_after * 1000);
  }
  if (
    code === CODES.unknownWebhook ||
    code === CODES.invalidToken ||
    [401, 404].includes(reply.status)
  ) {
    return gone("Discord no longer has this webhook. Create a new one and paste its URL.");
  }
  if (code === CODES.forumNeedsTag) {
    return rejected(
      "This forum demands a tag. Enter a tag's id as appliedTags, then replay this.",
      "tag_required",
    );
  }
  return failureByStatus("Discord", reply, message);
}
