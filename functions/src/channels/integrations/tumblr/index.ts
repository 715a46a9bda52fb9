import { siTumblr } from "simple-icons";
import { z } from "zod";
import type { ConnectionRecord, Place } from "../../contracts/Integration.ts";
import { oneByOne } from "../../toolkit/after.ts";
import { choicesOf, choose, onlyPlace } from "../../toolkit/choices.ts";
import { chosen } from "../../toolkit/config.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { postAlongWithPictures } from "../../toolkit/gallery.ts";
import { icon } from "../../toolkit/icon.ts";
import { oauth2Client } from "../../toolkit/oauth2.ts";
import { copyOf, saveStep, writing } from "../../toolkit/publishing.ts";
import { findInTimeline, fingerprintOfText, onceListed } from "../../toolkit/read-back.ts";
import { TumblrApi } from "./api.ts";
import { BRIEF, bodyText, partsOf, postOf } from "./post.ts";

const CHOICE = { field: "blog", ifNone: "Create a blog in Tumblr" };

const Config = z.strictObject({
  blog: chosen(
    z
      .string()
      .max(100)
      .regex(/^t:[\w-]+$/, "must be a blog's id, which starts with t:. Choose one from the list.")
      .meta({ title: "Blog", description: "Needed only if the account has more than one" }),
  ).optional(),
});

export default defineChannel({
  id: "tumblr",
  name: "Tumblr",
  category: "social",
  iconUrl: icon(siTumblr),
  look: { layout: "photo", accent: "#00b8ff", paper: "#001935", ink: "#ffffff" },
  description: "Posts to a Tumblr blog, with the post's picture, a link card and tags.",
  setupHelp:
    "Choose Connect and sign in. If the account has several blogs, then choose one. Hashtags on the text's last line become the post's tags. Crier keeps access alive while you do not post.",
  operatorHelp:
    "The operator registers an app at tumblr.com/oauth/apps (`oauthApps.tumblr`). There is no review. All sites share the app's 1,000 calls an hour and 5,000 a day.",
  config: Config,

  create(services) {
    const { http, ai } = services;
    const { exchangeCode, ...oauth } = oauth2Client(services, {
      name: "Tumblr",
      appId: "tumblr",
      authorizeUrl: "https://www.tumblr.com/oauth2/authorize",
      tokenUrl: "https://api.tumblr.com/v2/oauth2/token",
      scopes: ["basic", "write", "offline_access"],
      // Every token has it, and Tumblr may not say so.
      optionalScopes: ["basic"],
      clientAuth: "form",
    });

    /** A blog that is newer than the connection has to be asked for. */
    async function blogOf({ tokens, config }: ConnectionRecord): Promise<Place> {
      const { blog } = Config.parse(config);
      const known = tokens?.places?.find(({ id }) => id === blog);
      return known ?? choose((await new TumblrApi(http, tokens).person()).places, blog, CHOICE);
    }

    return {
      pictureNeeds: { formats: ["jpeg", "png", "gif"], maxBytes: 3_000_000, maxEdge: 2048 },
      // All of them go in one request.
      galleryNeeds: () => ({ max: 30, maxBytes: 700_000 }),
      ...oauth,
      ...writing(
        ai,
        () => BRIEF,
        ({ text }, ctx) => postOf(text, ctx),
        partsOf,
      ),

      async handleCallback(ctx) {
        const tokens = await exchangeCode(ctx);
        return { ...tokens, ...(await new TumblrApi(http, tokens).person()) };
      },
      configFrom: ({ places }) => onlyPlace(CHOICE.field, places),
      targetOf: (config) => Config.parse(config).blog ?? "",
      addressesOf: ({ id, config }) => [Config.parse(config).blog ?? id],
      listChoices: async ({ tokens }) =>
        choicesOf(CHOICE.field, (await new TumblrApi(http, tokens).person()).places),

      async healthCheck({ tokens, config }) {
        choose(
          (await new TumblrApi(http, tokens).person()).places,
          Config.parse(config).blog,
          CHOICE,
        );
        return { status: "healthy" };
      },

      async publish(ctx) {
        const { text } = copyOf(ctx.content);
        const blog = await blogOf(ctx.connection);
        // What the text block holds depends on the post's link, which an edit may change.
        await saveStep(ctx, { shown: fingerprintOfText(bodyText(text, ctx)) });
        return postAlongWithPictures(ctx, (images) =>
          new TumblrApi(http, ctx.tokens).post(blog, postOf(text, ctx, images), images),
        );
      },

      edit: async (ctx) =>
        new TumblrApi(http, ctx.connection.tokens).edit(
          await blogOf(ctx.connection),
          ctx.sent.externalRef,
          postOf(copyOf(ctx.content).text, ctx),
        ),
      remove: async (connection, sent) =>
        new TumblrApi(http, connection.tokens).remove(await blogOf(connection), sent.externalRef),
      ...oneByOne(async (connection, sent) =>
        new TumblrApi(http, connection.tokens).figures(await blogOf(connection), sent.externalRef),
      ),

      async reconcile(ctx) {
        const timeline = await new TumblrApi(http, ctx.connection.tokens).latestPosts(
          await blogOf(ctx.connection),
        );
        return onceListed(
          ctx,
          findInTimeline(ctx, timeline, (text) => fingerprintOfText(text) === ctx.progress.shown),
        );
      },
    };
  },
});
