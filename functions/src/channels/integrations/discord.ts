import { z } from "zod";
import type { HttpReply } from "../../platform/outbound/http.ts";
import {
  composeTemplate,
  fitEscaped,
  ownTemplate,
  previewOf,
  type TextFormat,
} from "../content/compose.ts";
import { fitText } from "../content/fit.ts";
import { noticeOf } from "../content/notice.ts";
import type {
  MessageContext,
  NotifiableIntegration,
  Preview,
  WebhookIntegration,
} from "../contracts/Integration.ts";
import type { IntegrationServices } from "../contracts/services.ts";
import { webhookConfig } from "../toolkit/config.ts";
import { letterIcon } from "../toolkit/icon.ts";
import { type Failure, failureByStatus, gone, healthOf, rateLimited } from "../toolkit/results.ts";

const HOOK_URL =
  /^https:\/\/((canary|ptb)\.)?discord(app)?\.com\/api(\/v\d+)?\/webhooks\/\d+\/[\w-]+\/?(\?.*)?$/;
const TITLE_LIMIT = 256;
const FOOTER_LIMIT = 500;
const THREAD_NAME_LIMIT = 100;
const COLORS = { news: 0x5865f2, attention: 0xf0b232 };
const CODES = { unknownWebhook: 10015, invalidToken: 50027, forumNeedsThread: 220001 };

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
}: IntegrationServices): NotifiableIntegration & WebhookIntegration {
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
    configSchema: webhookConfig("Starts with https://discord.com/api/webhooks/"),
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
      const reply = await http({ url: secrets.url ?? "", headers });
      const webhook = reply.ok ? reply.json(Webhook) : undefined;
      if (!webhook) return healthOf(failureOf(reply));
      return { status: "healthy", facts: { guildId: webhook.guild_id } };
    },

    preview: compose,

    async notify(ctx) {
      const url = new URL(ctx.secrets.url ?? "");
      // Without `wait`, Discord answers 204 even for a message that it did not save.
      url.searchParams.set("wait", "true");
      const { payload } = compose(ctx);
      let reply = await http({ url: url.href, headers, json: payload });
      if (reply.json(ErrorBody)?.code === CODES.forumNeedsThread) {
        const json = { ...payload, thread_name: fitText(ctx.title, THREAD_NAME_LIMIT) };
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
  const silent = { allowed_mentions: { parse: [] } };
  const template = ownTemplate(ctx);
  if (template) {
    const content = composeTemplate(template, ctx, CONTENT);
    return { ...previewOf(content, CONTENT), payload: { content, ...silent } };
  }

  const notice = noticeOf(ctx);
  const link = notice.link && `[${notice.link.label}](${notice.link.url.replaceAll(")", "%29")})`;
  const room = DESCRIPTION.limit - (link ? link.length + 2 : 0);
  const description = [fitEscaped(notice.text, room, escapeMarkdown), link]
    .filter(Boolean)
    .join("\n\n");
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
  return { ...previewOf(description, DESCRIPTION), payload: { embeds: [embed], ...silent } };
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
  return failureByStatus("Discord", reply, message);
}
