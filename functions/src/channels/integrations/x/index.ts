import { siX } from "simple-icons";
import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { HOUR } from "../../../platform/time.ts";
import type { PublishResult, ReconcileContext } from "../../contracts/Integration.ts";
import type { VideoNeeds } from "../../contracts/video.ts";
import { windowClosed } from "../../toolkit/after.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { postWithPictures } from "../../toolkit/gallery.ts";
import { icon } from "../../toolkit/icon.ts";
import { oauth2Client } from "../../toolkit/oauth2.ts";
import { copyOf, writing } from "../../toolkit/publishing.ts";
import { CLOCK_SKEW_MS, readBack, readReplyBack, type Timeline } from "../../toolkit/read-back.ts";
import { asVideoResult } from "../../toolkit/video.ts";
import { XApi } from "./api.ts";
import { priceOf, REPLY_COST } from "./prices.ts";
import { BRIEF } from "./text.ts";

/** Those of an account without Premium. */
const VIDEO_NEEDS: VideoNeeds = {
  maxBytes: 512_000_000,
  seconds: { min: 0.5, max: 140 },
  ratio: { min: 1 / 3, max: 3 },
  framesPerSecond: { max: 60 },
  maxPixels: 1920 * 1200,
};

export default defineChannel({
  id: "x",
  name: "X",
  category: "social",
  iconUrl: icon(siX),
  look: { layout: "feed", accent: "#1d9bf0", paper: "#000000", ink: "#e7e9ea" },
  description: "Posts to an X account, with the post's picture.",
  setupHelp: "Choose Connect and sign in as the account that should post.",
  operatorHelp:
    "X bills the operator's app (`oauthApps.x`, a confidential client with read and write access) from prepaid credit: $0.20 for a post with a link, which every announcement has, and about $0.01 for a health check.",
  config: z.strictObject({}),

  create(services) {
    const { http, ai } = services;
    const { exchangeCode, ...oauth } = oauth2Client(services, {
      name: "X",
      appId: "x",
      authorizeUrl: "https://x.com/i/oauth2/authorize",
      tokenUrl: "https://api.x.com/2/oauth2/token",
      revokeUrl: "https://api.x.com/2/oauth2/revoke",
      scopes: ["tweet.read", "tweet.write", "users.read", "offline.access", "media.write"],
      optionalScopes: ["media.write"],
      pkce: true,
      clientAuth: "basic",
    });

    const postsInDoubt = ({ connection, inDoubtSince }: ReconcileContext): Promise<Timeline> =>
      new XApi(http, connection.tokens).postsSince(inDoubtSince - CLOCK_SKEW_MS);

    return {
      ...oauth,
      priceOf,
      refusesSameWords: true,
      pictureNeeds: {
        formats: ["jpeg", "png", "gif", "webp"],
        maxBytes: 5_000_000,
        maxEdge: 2560,
        maxGifPixels: 1280 * 720,
      },

      async handleCallback(ctx) {
        const tokens = await exchangeCode(ctx);
        return { ...tokens, account: await new XApi(http, tokens).account() };
      },

      async healthCheck({ tokens }) {
        await new XApi(http, tokens).account();
        return { status: "healthy" };
      },

      ...writing(
        ai,
        () => BRIEF,
        ({ text }) => ({ text }),
      ),

      galleryNeeds: () => ({ max: 4, formats: ["jpeg", "png", "webp"] }),
      videoNeeds: () => VIDEO_NEEDS,
      uploadVideo: ({ tokens }, video) => new XApi(http, tokens).uploadVideo(video),
      processedVideo: async ({ tokens }, id) =>
        (await new XApi(http, tokens).isProcessed(String(id))) ? id : undefined,

      async publish(ctx) {
        const api = new XApi(http, ctx.tokens);
        const { text } = copyOf(ctx.content);
        const post = (media_ids: unknown[]): Promise<PublishResult> =>
          api.post({ text, media: media_ids.length > 0 ? { media_ids } : undefined });
        if (ctx.video) return asVideoResult(await post([ctx.video.upload]));
        return postWithPictures<string>(ctx, {
          async upload(image, warn) {
            const id = await api.upload(image);
            if (image.alt)
              await api
                .describe(id, image.alt)
                .catch(() => warn("X did not take the image's alt text."));
            return id;
          },
          post: (pictures) => post(pictures.map(({ ref }) => ref)),
        });
      },

      takesThreads: true,
      replying: { cost: REPLY_COST },
      reply: ({ tokens, content, inReplyTo }) =>
        new XApi(http, tokens).post({
          text: copyOf(content).text,
          reply: { in_reply_to_tweet_id: inReplyTo.parent },
        }),
      findReply: async (ctx) => readReplyBack(ctx, await postsInDoubt(ctx)),

      async edit({ connection, content, sent }) {
        if (clock.now() - sent.sentAt > HOUR)
          return windowClosed("X lets a post be edited for an hour at most.");
        return new XApi(http, connection.tokens).edit(sent.externalRef, copyOf(content).text);
      },
      remove: ({ tokens }, sent) => new XApi(http, tokens).remove(sent.externalRef),
      measuring: {
        batchSize: 100,
        cost: "X charges the operator about $0.005 for each reading of a post, and Crier reads a post up to ten times.",
      },
      figuresOf: ({ tokens }, sent) =>
        new XApi(http, tokens).figures(sent.map(({ externalRef }) => externalRef)),

      reconcile: async (ctx) => readBack(ctx, await postsInDoubt(ctx)),
    };
  },
});
