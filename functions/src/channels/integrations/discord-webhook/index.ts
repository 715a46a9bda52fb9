import { siDiscord } from "simple-icons";
import { z } from "zod";
import { listOrText } from "../../../platform/input.ts";
import { fitText } from "../../content/text/fit.ts";
import { webhookConfig } from "../../toolkit/config.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { icon } from "../../toolkit/icon.ts";
import { LASTING_DAYS } from "../../toolkit/image.ts";
import { healthOf } from "../../toolkit/results.ts";
import { DRAFTS_ON_REQUEST, TEAM_CHAT } from "../../toolkit/team-chat.ts";
import { afterSending } from "./after.ts";
import { CODES, ErrorBody, failureOf, pinned } from "./api.ts";
import { compose, MAX_EMBEDS } from "./message.ts";

const HOOK_URL =
  /^https:\/\/((canary|ptb)\.)?discord(app)?\.com\/api(\/v\d+)?\/webhooks\/\d+\/[\w-]+\/?(\?.*)?$/;
const THREAD_NAME_LIMIT = 100;
// JSON rounds a number of this length, so it is refused in place of being taken for another.
const TagId = z.preprocess(
  (value) => (Number.isSafeInteger(value) ? String(value) : typeof value === "number" ? "" : value),
  z.string().regex(/^\d{1,20}$/, "must be a tag's id: all its digits, in quotes."),
);
const Config = webhookConfig("Starts with https://discord.com/api/webhooks/").extend({
  appliedTags: listOrText(z.array(TagId).max(5)).optional().meta({
    title: "Forum tags",
    description:
      "For a forum, the ids of up to five tags. With Developer Mode on, right-click a tag and copy its id",
  }),
});

const Webhook = z.object({ guild_id: z.string().nullish() });
const Message = z.object({ id: z.string(), channel_id: z.string().optional() });

export default defineChannel({
  id: "discord-webhook",
  name: "Discord",
  category: "notify",
  iconUrl: icon(siDiscord),
  look: { layout: "chat", accent: "#4dc3ff", paper: "#313338", ink: "#f2f3f5" },
  description: "Announces new posts in a Discord channel, thread or forum.",
  setupHelp:
    "Open the channel's settings, then Integrations, Webhooks, New Webhook, and choose Copy Webhook URL.",
  config: Config,

  create({ http, baseUrl, configOf }) {
    const headers = { "user-agent": `DiscordBot (${baseUrl}, 1)` };

    return {
      pictureNeeds: {
        formats: ["jpeg", "png", "gif", "webp"],
        maxBytes: 8_000_000,
        maxEdge: 2560,
        addressDays: LASTING_DAYS,
        notWithTemplate: true,
      },
      galleryNeeds: () => ({ max: MAX_EMBEDS }),
      ...TEAM_CHAT,
      // A Discord server is often open to the public, so drafts go there only on request.
      events: DRAFTS_ON_REQUEST,

      // The same webhook answers under several hosts and versions, and keeps its id with a new token.
      addressesOf({ secrets }) {
        const { pathname, searchParams } = new URL(secrets.url ?? "");
        return [
          `${pathname.split("/webhooks/")[1]?.split("/")[0]} ${searchParams.get("thread_id")}`,
        ];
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

      ...afterSending(http, headers),

      preview: compose,

      async notify(ctx) {
        const config = configOf(ctx.connection);
        const url = pinned(config.url);
        // Without `wait`, Discord answers 204 even for a message that it did not save.
        url.searchParams.set("wait", "true");
        const { payload } = compose(ctx);
        let reply = await http({ url: url.href, headers, json: payload });
        const { code } = reply.json(ErrorBody) ?? {};
        if (
          code === CODES.forumNeedsThread ||
          (code === CODES.forumNeedsTag && config.appliedTags)
        ) {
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
  },
});
