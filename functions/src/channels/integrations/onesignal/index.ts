import logo from "@iconify-icons/logos/onesignal";
import { z } from "zod";
import type { HttpReply } from "../../../platform/outbound/http.ts";
import { DAY } from "../../../platform/time.ts";
import type { Brief } from "../../content/ai/brief.ts";
import type { Copy } from "../../content/message/copy.ts";
import { bareImage, line } from "../../content/message/parts.ts";
import { withoutLink } from "../../content/text/links.ts";
import { breakBraces, encodeBraces } from "../../content/text/markup.ts";
import type { ConnectionRecord, MessageContext } from "../../contracts/Integration.ts";
import { choicesOf } from "../../toolkit/choices.ts";
import { chosen, parseConfig, tokenField } from "../../toolkit/config.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { errorTable } from "../../toolkit/error-table.ts";
import { colorIcon } from "../../toolkit/icon.ts";
import { type KeyRules, keyFor, repeatUnderKey } from "../../toolkit/idempotency.ts";
import { type JsonApi, jsonApi } from "../../toolkit/json-api.ts";
import { copyOf, writing } from "../../toolkit/publishing.ts";
import { rejected, unauthorized } from "../../toolkit/results.ts";

const KEY: KeyRules = { lifeMs: 29 * DAY };

const Account = z.object({
  appId: z
    .string()
    .max(36)
    .toLowerCase()
    .regex(
      /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/,
      "must be the App ID under Settings, Keys & IDs.",
    )
    .meta({ title: "App ID" }),
  apiKey: tokenField("API key"),
});
const Config = z.strictObject({
  ...Account.shape,
  segment: chosen(
    z
      .string()
      .min(1)
      .max(128)
      .meta({ title: "Segment", description: "Who gets it, such as Total Subscriptions" }),
  ),
});

const Segments = z.object({ segments: z.array(z.object({ name: z.string() })) });
const Problem = z.object({ errors: z.unknown() });
const Created = z.object({ id: z.string() });

export default defineChannel({
  id: "onesignal",
  name: "OneSignal",
  category: "notify",
  iconUrl: colorIcon(logo),
  look: { layout: "push", accent: "#4346ce" },
  description: "Sends a push notification to your readers' browsers and apps.",
  setupHelp:
    "In OneSignal, open Settings, Keys & IDs. Copy the App ID, create an API key, and choose a segment. Readers get nothing until they have subscribed on your site or in your app. A test goes to the whole segment.",
  config: Config,

  create({ http, ai, configOf }) {
    const apiFor = ({ secrets }: ConnectionRecord): JsonApi =>
      jsonApi(http, {
        base: "https://api.onesignal.com",
        headers: { authorization: `Key ${secrets.apiKey}` },
        failureOf,
      });

    async function segmentsOf(connection: ConnectionRecord): Promise<string[]> {
      const { segments } = await apiFor(connection).read(
        Segments,
        `apps/${parseConfig(Account, connection).appId}/segments`,
      );
      return segments.map(({ name }) => name);
    }

    return {
      pictureNeeds: {
        formats: ["jpeg", "png"],
        maxBytes: 1_000_000,
        maxEdge: 1440,
        addressDays: 30,
      },
      ...writing(ai, briefFor, notificationOf, (_text, { post }, { headings, contents }) => [
        line("heading", headings.en, post.url),
        line("text", contents.en),
        bareImage(post.image),
      ]),

      addressesOf(connection) {
        const { appId, segment } = configOf(connection);
        return [`${appId} ${segment}`];
      },
      listChoices: async (connection) =>
        choicesOf(
          "segment",
          (await segmentsOf(connection)).map((name) => ({ id: name, name })),
        ),

      async healthCheck(connection) {
        const { appId, segment } = configOf(connection);
        await apiFor(connection).read(z.object({}), "notifications", {
          query: { app_id: appId, limit: 1 },
        });
        const known = await segmentsOf(connection).catch(() => [segment]);
        return known.includes(segment)
          ? { status: "healthy" }
          : {
              status: "unhealthy",
              message: "segment: is not one of this app's. Choose one from the list.",
            };
      },

      async publish(ctx) {
        const json = {
          ...notificationOf(copyOf(ctx.content), ctx),
          idempotency_key: await keyFor(ctx, KEY),
        };
        const reply = await apiFor(ctx.connection).call("notifications", { json });
        const id = reply.ok ? reply.json(Created)?.id : undefined;
        if (id) return { status: "ok", externalRef: id };
        if (id === undefined) return failureOf(reply);
        return rejected(
          `OneSignal sent it to nobody (${errorsIn(reply)}). Choose a segment that has subscribers, then retry.`,
          "reached_nobody",
        );
      },

      reconcile: async (ctx) => repeatUnderKey(ctx, KEY),
    };
  },
});

function briefFor({ post }: MessageContext): Brief {
  return {
    // About as much as a phone shows of an opened notification. OneSignal reads the text as Liquid.
    format: {
      limit: 240,
      measure: (text) => withoutLink(text, post.url).length,
      escape: breakBraces,
      link: (url) => url,
    },
    guidance:
      "This is a push notification, and the subject is its heading. Write one plain sentence, with no hashtags. Tapping it opens the link, so put that last, on a line of its own.",
    defaultTemplate: "{{ excerpt }}\n\n{{ link }}",
    subjectLimit: 100,
  };
}

/** `en` is what OneSignal falls back on for every language. */
function notificationOf(
  { text, subject = "" }: Copy,
  { post, connection }: MessageContext,
): Record<"headings" | "contents", { en: string }> & Record<string, unknown> {
  const { appId, segment } = parseConfig(Config, connection);
  const heading = breakBraces(subject);
  const image = post.image && encodeBraces(post.image.url);
  return {
    app_id: appId,
    target_channel: "push",
    included_segments: [segment],
    headings: { en: heading },
    contents: { en: withoutLink(text, post.url) || heading },
    url: encodeBraces(post.url) || undefined,
    ...(image && {
      big_picture: image,
      chrome_web_image: image,
      ios_attachments: { picture: image },
    }),
  };
}

/** They come as a list or as an object. */
function errorsIn(reply: HttpReply): string {
  const errors = reply.json(Problem)?.errors ?? "";
  const list = Array.isArray(errors) ? errors : [errors];
  return list
    .map((each) => (typeof each === "string" ? each : JSON.stringify(each)))
    .join(" ")
    .slice(0, 300);
}

const KEY_REFUSED = unauthorized("OneSignal refused the key. Enter one of this app's as apiKey.");

const failureOf = errorTable("OneSignal", (reply) => ({ message: errorsIn(reply) }), [
  [{ status: [401, 403] }, KEY_REFUSED],
  [{ message: /^Access denied/ }, KEY_REFUSED],
]);
