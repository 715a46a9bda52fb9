import { siMastodon } from "simple-icons";
import { z } from "zod";
import type {
  ConnectionRecord,
  MessageContext,
  PublishContext,
  PublishResult,
} from "../../contracts/Integration.ts";
import { destination, parseConfig, secret } from "../../toolkit/config.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { postWithPictures } from "../../toolkit/gallery.ts";
import { icon } from "../../toolkit/icon.ts";
import { copyOf, languageOf, savedOnce, writing } from "../../toolkit/publishing.ts";
import { readBack, readReplyBack } from "../../toolkit/read-back.ts";
import { ServerAddress } from "../../toolkit/server.ts";
import { asVideoResult } from "../../toolkit/video.ts";
import { MastodonApi } from "./api.ts";
import { Facts, factsOf } from "./server.ts";
import { asShown, briefFor } from "./text.ts";

const Config = z.strictObject({
  instanceUrl: destination(
    ServerAddress.meta({
      title: "Instance",
      description: "Such as mastodon.social. The address of your profile works too",
    }),
  ),
  accessToken: secret(
    z
      .string()
      .max(500)
      .regex(/^[!-~]+$/, "must be the access token alone, without spaces.")
      .meta({ title: "Access token" }),
  ),
  visibility: z.enum(["public", "unlisted", "private"]).optional().meta({
    title: "Visibility",
    description: "The account's own default if empty. `private` means followers only",
  }),
});

const HASHTAG = /(?<!\S)#\p{L}/u;
const WRITE_ONLY =
  "The token cannot read, so Crier cannot check on a post whose answer was lost. To allow that, enter a token that also has read:accounts and read:statuses.";

export default defineChannel({
  id: "mastodon",
  name: "Mastodon",
  category: "social",
  iconUrl: icon(siMastodon),
  look: { layout: "feed", accent: "#a5a6ff", paper: "#191b22", ink: "#ffffff" },
  description:
    "Posts to a Mastodon, GoToSocial or Akkoma account, within its instance's own length limit, with the post's picture and its alt text.",
  setupHelp:
    "On your instance, open Preferences, Development, New application. Tick `write:statuses` and `write:media` to post, and `read:accounts` and `read:statuses` so that Crier can check on a post whose answer was lost. Save, open the application and copy its access token.",
  config: Config,

  create({ http, ai, configOf }) {
    const apiFor = (connection: ConnectionRecord): MastodonApi =>
      new MastodonApi(http, configOf(connection));

    async function poster(ctx: PublishContext): Promise<(more: object) => Promise<PublishResult>> {
      const status = statusOf(copyOf(ctx.content).text, ctx);
      // Kept through a replay, so that the instance also recognises a resend by hand.
      const { key } = await savedOnce(ctx, { key: ctx.idempotencyKey });
      return (more) => apiFor(ctx.connection).post({ ...status, ...more }, key);
    }

    return {
      pictureNeeds: {
        formats: ["jpeg", "png", "gif", "webp"],
        maxBytes: 8_000_000,
        maxEdge: 2560,
        maxGifPixels: 1280 * 720,
      },

      addressesOf(connection) {
        const { instanceUrl, accessToken } = configOf(connection);
        return [`${instanceUrl} ${connection.facts.accountId ?? accessToken}`];
      },

      async healthCheck(connection) {
        const api = apiFor(connection);
        const [account, instance] = [await api.account(), await api.instance()];
        const learnt = instance
          ? factsOf(instance, account?.source?.privacy ?? undefined)
          : connection.facts;
        const message = account ? undefined : WRITE_ONLY;
        return { status: "healthy", message, facts: { ...learnt, accountId: account?.id } };
      },

      ...writing(ai, briefFor, ({ text }, ctx) => statusOf(text, ctx)),

      galleryNeeds: ({ facts }) => ({
        max: Facts.parse(facts).maxPictures,
        formats: ["jpeg", "png", "webp"],
      }),
      videoNeeds: ({ facts }) => ({
        maxBytes: Facts.parse(facts).maxVideoBytes,
        maxPixels: 3840 * 2160,
        framesPerSecond: { max: 120 },
      }),
      uploadVideo: (connection, video) => apiFor(connection).uploadVideo(video),
      processedVideo: async (connection, id) =>
        (await apiFor(connection).isProcessed(String(id))) ? id : undefined,

      async publish(ctx) {
        const post = await poster(ctx);
        if (ctx.video) return asVideoResult(await post({ media_ids: [ctx.video.upload] }));
        return postWithPictures<string>(ctx, {
          upload: (image) => apiFor(ctx.connection).upload(image),
          post: (pictures) =>
            post(pictures.length > 0 ? { media_ids: pictures.map(({ ref }) => ref) } : {}),
        });
      },

      takesThreads: true,
      replying: {},
      // It is the custom to keep a thread's later parts off the public timelines. A hashtag needs them.
      async reply(ctx) {
        const { root, parent } = ctx.inReplyTo;
        const isUnlisted =
          !HASHTAG.test(copyOf(ctx.content).text) && (await apiFor(ctx.connection).isPublic(root));
        const post = await poster(ctx);
        return post({ in_reply_to_id: parent, ...(isUnlisted && { visibility: "unlisted" }) });
      },
      async findReply(ctx) {
        const timeline = await apiFor(ctx.connection).latestPosts();
        return timeline ? readReplyBack(ctx, timeline, asShown) : { verdict: "cannot_tell" };
      },

      edit: (ctx) => apiFor(ctx.connection).edit(ctx.sent.externalRef, copyOf(ctx.content).text),
      remove: (connection, sent) => apiFor(connection).remove(sent.externalRef),
      measuring: { batchSize: 20 },
      figuresOf: (connection, sent) =>
        apiFor(connection).figures(sent.map(({ externalRef }) => externalRef)),

      // The key alone is not enough: it lasts an hour, and only from when the first request ends.
      async reconcile(ctx) {
        const timeline = await apiFor(ctx.connection).latestPosts();
        if (!timeline) return { verdict: "cannot_tell" };
        return readBack(ctx, timeline, asShown);
      },
    };
  },
});

function statusOf(text: string, ctx: MessageContext): object {
  const { visibility = Facts.parse(ctx.connection.facts).visibility } = parseConfig(
    Config,
    ctx.connection,
  );
  return { status: text, visibility, language: languageOf(ctx) };
}
