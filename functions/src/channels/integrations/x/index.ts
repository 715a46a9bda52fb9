import { siX } from "simple-icons";
import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { HOUR } from "../../../platform/time.ts";
import { windowClosed } from "../../toolkit/after.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { icon } from "../../toolkit/icon.ts";
import { postWithImage } from "../../toolkit/image.ts";
import { oauth2Client } from "../../toolkit/oauth2.ts";
import { copyOf, writing } from "../../toolkit/publishing.ts";
import { CLOCK_SKEW_MS, readBack } from "../../toolkit/read-back.ts";
import { XApi } from "./api.ts";
import { priceOf } from "./prices.ts";
import { BRIEF } from "./text.ts";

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

      publish(ctx) {
        const api = new XApi(http, ctx.tokens);
        const { text } = copyOf(ctx.content);
        return postWithImage<string>(ctx, {
          async upload(image, warn) {
            const id = await api.upload(image);
            if (image.alt)
              await api
                .describe(id, image.alt)
                .catch(() => warn("X did not take the image's alt text."));
            return id;
          },
          post: (mediaId) => api.post({ text, media: mediaId && { media_ids: [mediaId] } }),
        });
      },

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

      async reconcile(ctx) {
        const api = new XApi(http, ctx.connection.tokens);
        const timeline = await api.postsSince(ctx.inDoubtSince - CLOCK_SKEW_MS);
        return readBack(ctx, timeline);
      },
    };
  },
});
