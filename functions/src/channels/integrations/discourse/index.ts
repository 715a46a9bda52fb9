import { siDiscourse } from "simple-icons";
import { z } from "zod";
import { iso } from "../../../platform/time.ts";
import type {
  ConnectionRecord,
  PublishContext,
  PublishResult,
} from "../../contracts/Integration.ts";
import { oneByOne } from "../../toolkit/after.ts";
import { choicesOf, choose, chosenId } from "../../toolkit/choices.ts";
import { destination, parseConfig, tokenField } from "../../toolkit/config.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { icon } from "../../toolkit/icon.ts";
import { copyOf, saveStep, writing } from "../../toolkit/publishing.ts";
import { ABSENT, fingerprintOfText } from "../../toolkit/read-back.ts";
import { serverInFolder } from "../../toolkit/server.ts";
import { DiscourseApi, ID_TAKEN, INVALID } from "./api.ts";
import { briefFor, externalIdOf, partsOf, topicOf } from "./topic.ts";

/** How many topics one post can have had, all but the last deleted. */
const MAX_TOPICS = 8;
/** So many ids are tried where the refusal is in another language, and may be of anything. */
const UNTOLD_TOPICS = 3;

const Forum = z.object({
  serverUrl: destination(
    serverInFolder(/^(t|c|u|g|admin|latest|top|new|categories|tags?|about|review)$/).meta({
      title: "Forum",
      description: "Its address, or that of any page on it",
    }),
  ),
  apiKey: tokenField("API key"),
  username: z
    .string()
    .max(61)
    .overwrite((text) => text.replace(/^@/, ""))
    .regex(/^[\w.-]+$/, "must be a user's name on the forum, such as system.")
    .default("system")
    .meta({ title: "Post as", description: "The user that the key is for" }),
});
const Config = z.strictObject({ ...Forum.shape, categoryId: chosenId("Category") });

export default defineChannel({
  id: "discourse",
  name: "Discourse",
  category: "social",
  iconUrl: icon(siDiscourse),
  look: { layout: "forum", accent: "#0073ad" },
  description: "Opens one topic for each post on a Discourse forum.",
  setupHelp:
    "In the forum's admin area, create an API key for a single user, with the scopes `topics:write`, `topics:read`, `topics:update`, `topics:delete`, `posts:edit` and `categories:list`. Some hosted plans have no API. If the user's topics need approval, readers see each only once a moderator agrees, and Crier shows it as awaiting moderation. Sharing a post again leads to the topic that it has.",
  config: Config,

  create({ http, ai, configOf }) {
    const apiFor = (connection: ConnectionRecord): DiscourseApi =>
      new DiscourseApi(http, parseConfig(Forum, connection));
    const categoryOf = (connection: ConnectionRecord): string => configOf(connection).categoryId;

    async function openTopic(ctx: PublishContext, turn: number): Promise<PublishResult> {
      const [api, external_id] = [apiFor(ctx.connection), externalIdOf(ctx, turn)];
      const existing = await api.findTopic(external_id);
      if (existing)
        return {
          status: "ok",
          ...existing,
          warnings: ["The forum has a topic for this post already, so no other was opened."],
        };
      const topic = topicOf(copyOf(ctx.content), ctx, categoryOf(ctx.connection));
      await saveStep(ctx, { shown: fingerprintOfText(topic.raw), turn });
      const result = await api.createTopic({ ...topic, external_id });
      if (result.code !== INVALID) return result;
      // A forum takes each title once, and a site may use one every week.
      const title = `${topic.title} (${iso(ctx.delivery.createdAt).slice(0, 19).replace("T", " ")})`;
      return api.createTopic({ ...topic, title, external_id });
    }

    return {
      sharesOnce: true,
      takesFullPost: true,
      ...writing(
        ai,
        briefFor,
        (copy, ctx) => topicOf(copy, ctx, categoryOf(ctx.connection)),
        partsOf,
      ),
      addressesOf: (connection) => [configOf(connection).serverUrl],
      listChoices: async (connection) =>
        choicesOf("categoryId", await apiFor(connection).categories()),

      async healthCheck(connection) {
        const ifNone = "Let the user into a category";
        choose(await apiFor(connection).categories(), categoryOf(connection), {
          field: "categoryId",
          ifNone,
        });
        return { status: "healthy" };
      },

      // A deleted topic is not found by its external id and yet keeps it, so the next topic takes another.
      async publish(ctx) {
        for (let turn = 1; ; turn++) {
          const result = await openTopic(ctx, turn);
          const mayBeTaken =
            result.code === ID_TAKEN || (result.code === INVALID && turn < UNTOLD_TOPICS);
          if (!mayBeTaken || turn === MAX_TOPICS) return result;
        }
      },

      edit: (ctx) =>
        apiFor(ctx.connection).edit(
          ctx.sent,
          topicOf(copyOf(ctx.content), ctx, categoryOf(ctx.connection)),
        ),
      remove: (connection, sent) => apiFor(connection).remove(sent),
      ...oneByOne((connection, sent) => apiFor(connection).figures(sent)),

      // A topic in the moderators' queue has lost its external id, so the queue is searched by text.
      async reconcile(ctx) {
        const api = apiFor(ctx.connection);
        const topic = await api.findTopic(externalIdOf(ctx, Number(ctx.progress.turn ?? 1)));
        if (topic) return { verdict: "delivered", ...topic };
        const queued = await api.queuedTexts();
        if (queued?.some((text) => fingerprintOfText(text) === ctx.progress.shown))
          return { verdict: "delivered", ...api.queued() };
        return queued ? ABSENT : { verdict: "safe_to_send" };
      },
    };
  },
});
