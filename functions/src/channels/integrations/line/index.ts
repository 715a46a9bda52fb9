import { siLine } from "simple-icons";
import { z } from "zod";
import type { JsonObject } from "../../../platform/json.ts";
import { HOUR } from "../../../platform/time.ts";
import type { Brief } from "../../content/ai/brief.ts";
import type { Copy } from "../../content/message/copy.ts";
import { bareImage, line as textLine } from "../../content/message/parts.ts";
import type { ConnectionRecord, MessageContext } from "../../contracts/Integration.ts";
import { tokenField } from "../../toolkit/config.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { errorTable, saying } from "../../toolkit/error-table.ts";
import { icon } from "../../toolkit/icon.ts";
import { type KeyRules, keyFor, repeatUnderKey } from "../../toolkit/idempotency.ts";
import { LASTING_DAYS } from "../../toolkit/image.ts";
import { type JsonApi, jsonApi } from "../../toolkit/json-api.ts";
import { copyOf, writing } from "../../toolkit/publishing.ts";
import {
  needsMending,
  quotaSpent,
  rateLimited,
  retryAfterMs,
  unauthorized,
} from "../../toolkit/results.ts";

const KEY: KeyRules = { lifeMs: 23 * HOUR };

const Bot = z.object({ userId: z.string() });
const Problem = z.object({
  message: z.string(),
  details: z.array(z.object({ message: z.string(), property: z.string().optional() })).default([]),
});

const BRIEF: Brief = {
  format: { limit: 5000, escape: (text) => text },
  guidance:
    "This is a message on LINE to everyone who has added the site as a friend. Write two or three short, warm sentences, with no hashtags. Put the link last.",
  defaultTemplate: "{{ title }}\n\n{{ excerpt }}\n\n{{ link }}",
};

export default defineChannel({
  id: "line",
  name: "LINE",
  category: "notify",
  iconUrl: icon(siLine),
  look: { layout: "bubble", accent: "#1f57b8", paper: "#a9c1e5" },
  description: "Broadcasts to every friend of a LINE Official Account.",
  setupHelp:
    "Turn on the Messaging API for your Official Account, and issue a long-lived channel access token in the LINE Developers Console. Each friend counts against the month's messages, of which Japan's free plan has 200, so most sites need a paid plan. A test goes to every friend too. LINE does not say how many got a broadcast.",
  config: z.strictObject({ accessToken: tokenField("Channel access token") }),

  create({ http, ai }) {
    const apiFor = ({ secrets }: ConnectionRecord): JsonApi =>
      jsonApi(http, {
        base: "https://api.line.me/v2/bot",
        headers: { authorization: `Bearer ${secrets.accessToken}` },
        failureOf,
      });

    return {
      // The one file also serves as the preview, which may have a megabyte.
      pictureNeeds: {
        formats: ["jpeg", "png"],
        maxBytes: 1_000_000,
        maxEdge: 1600,
        addressDays: LASTING_DAYS,
      },
      ...writing(
        ai,
        () => BRIEF,
        broadcastOf,
        (text, { post }) => [textLine("text", text), bareImage(post.image)],
      ),
      addressesOf: ({ facts, secrets }) => [String(facts.botId ?? secrets.accessToken)],

      async healthCheck(connection) {
        const { userId } = await apiFor(connection).read(Bot, "info");
        return { status: "healthy", facts: { botId: userId } };
      },

      async publish(ctx) {
        // LINE asks that a retry under a key has the same content.
        const saved =
          repeatUnderKey(ctx, KEY).verdict === "safe_to_send" &&
          ctx.progress.key &&
          ctx.progress.body;
        const json = saved || broadcastOf(copyOf(ctx.content), ctx);
        const headers = { "x-line-retry-key": await keyFor(ctx, KEY, { body: json }) };
        const reply = await apiFor(ctx.connection).call("message/broadcast", { json, headers });
        // Nothing has gone out under the key, so the next attempt may have other words.
        if (!saved && reply.status >= 400 && reply.status < 500)
          ctx.keepForRetry({ key: undefined, body: undefined });
        // A 409 names the earlier request under this key, which went out.
        const earlier = reply.status === 409 && reply.headers.get("x-line-accepted-request-id");
        if (earlier) return { status: "ok", externalRef: earlier };
        return reply.ok && reply.json(z.object({}))
          ? { status: "ok", externalRef: reply.headers.get("x-line-request-id") ?? undefined }
          : failureOf(reply);
      },

      reconcile: async (ctx) => repeatUnderKey(ctx, KEY),
    };
  },
});

function broadcastOf({ text }: Copy, { post: { image } }: MessageContext): JsonObject {
  const pictures = image
    ? [{ type: "image", originalContentUrl: image.url, previewImageUrl: image.url }]
    : [];
  return { messages: [{ type: "text", text }, ...pictures] };
}

const failureOf = errorTable(
  "LINE",
  (reply) => {
    const { message = "", details = [] } = reply.json(Problem) ?? {};
    return {
      message: [message, ...details.map((each) => `${each.property}: ${each.message}`)].join(" "),
    };
  },
  [
    [
      { status: 401 },
      unauthorized("LINE refused the token. Issue a new one, and enter it as accessToken."),
    ],
    [
      { status: 403 },
      saying(
        needsMending,
        "The account may not broadcast. Check its plan, then resume the connection.",
      ),
    ],
    [
      { message: /monthly limit/i },
      quotaSpent(
        "The month's messages on LINE are used up. Raise the plan, or retry this next month.",
      ),
    ],
    // The limit is 60 broadcasts an hour.
    [{ status: 429 }, ({ reply }) => rateLimited("LINE", retryAfterMs(reply) ?? HOUR)],
  ],
);
