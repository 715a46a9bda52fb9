import { siBluesky } from "simple-icons";
import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import type { JsonObject } from "../../../platform/json.ts";
import { iso } from "../../../platform/time.ts";
import type {
  PublishContext,
  PublishResult,
  ReconcileContext,
  Reconciliation,
} from "../../contracts/Integration.ts";
import { destination, secret } from "../../toolkit/config.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { postWithPictures } from "../../toolkit/gallery.ts";
import { icon } from "../../toolkit/icon.ts";
import { imageWarnings } from "../../toolkit/image.ts";
import { copyOf, savedOnce, writing } from "../../toolkit/publishing.ts";
import { ABSENT } from "../../toolkit/read-back.ts";
import { healthOf } from "../../toolkit/results.ts";
import { ServerAddress } from "../../toolkit/server.ts";
import { asVideoResult } from "../../toolkit/video.ts";
import { BlueskyApi, newRecordKey } from "./api.ts";
import { DEACTIVATED } from "./failure.ts";
import { embedOf, partsOf, recordOf, videoEmbedOf } from "./record.ts";
import { openSession } from "./session.ts";
import { briefFor, handlesIn } from "./text.ts";
import { processedVideo, uploadVideo } from "./video.ts";

/** Every Bluesky app has a profile at `/profile/{handle or DID}`. */
const PROFILE_LINK = /^(?:(?:https?:\/\/)?[\w.-]+\/profile\/|at:\/\/|https?:\/\/)([^/?#]+).*$/i;

const Config = z.strictObject({
  identifier: z
    .string()
    .max(320)
    .overwrite((text) => text.replace(PROFILE_LINK, "$1").replace(/^@/, ""))
    .min(1)
    .meta({ title: "Handle", description: "Such as name.bsky.social" }),
  appPassword: secret(z.string().min(1).max(200).meta({ title: "App password" })),
  service: destination(
    ServerAddress.default("https://bsky.social").meta({
      title: "Server",
      description: "Only for an account that is hosted elsewhere",
    }),
  ),
});

export default defineChannel({
  id: "bluesky",
  name: "Bluesky",
  category: "social",
  iconUrl: icon(siBluesky),
  look: { layout: "feed", accent: "#006aff" },
  description: "Posts to a Bluesky account, with a link card. The card shows the post's picture.",
  setupHelp:
    "In Bluesky, open Settings, Privacy and security, App passwords, and add one. Enter it with your handle. Do not use the account's own password.",
  config: Config,

  create({ http, ai, configOf }) {
    /** Has `withRecord` post the text, under a key that is kept for a retry. */
    async function post(
      ctx: PublishContext,
      withRecord: (
        api: BlueskyApi,
        put: (more: object) => Promise<PublishResult>,
      ) => Promise<PublishResult>,
    ): Promise<PublishResult> {
      const api = new BlueskyApi(http, ctx.tokens);
      const { text } = copyOf(ctx.content);
      const handles = handlesIn(text, ctx);
      const dids = await api.didsOf(handles);
      // Only the key is kept. Feeds would bury a post under the date of its first try.
      const { rkey } = await savedOnce(ctx, { rkey: newRecordKey() });
      const result = await withRecord(api, (more) =>
        api.put(rkey, recordOf(text, ctx, { ...more, createdAt: iso(clock.now()) }, dids)),
      );
      const unknown = handles
        .filter((handle) => !dids.has(handle))
        .map((handle) => `Bluesky knows no ${handle}, so it stayed plain text.`);
      return { ...result, warnings: [...(result.warnings ?? []), ...unknown] };
    }

    async function find(ctx: ReconcileContext): Promise<Reconciliation> {
      const api = new BlueskyApi(http, ctx.connection.tokens);
      const { rkey } = ctx.progress;
      if (typeof rkey !== "string" || !(await api.has(rkey))) return ABSENT;
      return { verdict: "delivered", ...api.referenceTo(rkey), warnings: imageWarnings(ctx) };
    }

    const { adapt, preview } = writing(
      ai,
      briefFor,
      (copy, ctx) => {
        const hasCard = !ctx.post.images && !ctx.post.video;
        return recordOf(copy.text, ctx, { embed: hasCard ? embedOf(copy, ctx) : undefined });
      },
      partsOf,
    );

    return {
      pictureNeeds: { formats: ["jpeg", "png", "webp"], maxBytes: 1_000_000, maxEdge: 2000 },
      galleryNeeds: () => ({ max: 10 }),
      videoNeeds: () => ({ maxBytes: 300_000_000, seconds: { max: 600 } }),

      addressesOf: (connection) => [configOf(connection).identifier.toLowerCase()],

      openSession: (connection) => openSession(http, configOf(connection), connection.tokens),

      async healthCheck({ tokens }) {
        if (await new BlueskyApi(http, tokens).isActive()) return { status: "healthy" };
        return healthOf(DEACTIVATED);
      },

      adapt,
      // A long link is sent in the short form in which it is shown.
      preview(ctx) {
        const { shownText = "", ...rest } = preview(ctx);
        return { ...rest, text: shownText };
      },

      uploadVideo: async ({ tokens }, video) =>
        uploadVideo(http, await new BlueskyApi(http, tokens).uploadGrant(), video),
      processedVideo: (_connection, upload) => processedVideo(http, upload),

      publish: (ctx) =>
        post(ctx, async (api, put) =>
          ctx.video
            ? asVideoResult(await put({ embed: videoEmbedOf(ctx.video) }))
            : postWithPictures<JsonObject>(ctx, {
                upload: (image) => api.upload(image),
                post: (pictures) => put({ embed: embedOf(copyOf(ctx.content), ctx, pictures) }),
              }),
        ),

      takesThreads: true,
      replying: {},
      reply: (ctx) =>
        post(ctx, async (api, put) => {
          const { root, parent } = ctx.inReplyTo;
          return put({
            reply: { root: await api.strongRefTo(root), parent: await api.strongRefTo(parent) },
          });
        }),
      findReply: find,

      remove: ({ tokens }, sent) => new BlueskyApi(http, tokens).remove(sent.externalRef),
      measuring: { batchSize: 25 },
      figuresOf: ({ tokens }, sent) =>
        new BlueskyApi(http, tokens).figures(sent.map(({ externalRef }) => externalRef)),

      reconcile: find,
    };
  },
});
