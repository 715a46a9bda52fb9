import { siInstagram } from "simple-icons";
import { z } from "zod";
import type { Brief } from "../../content/ai/brief.ts";
import { withoutHandles } from "../../content/text/handles.ts";
import type { AdaptablePost, ConnectionRecord } from "../../contracts/Integration.ts";
import { oneByOne } from "../../toolkit/after.ts";
import { chosenId } from "../../toolkit/choices.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { icon } from "../../toolkit/icon.ts";
import { imageFields, postPictures } from "../../toolkit/meta/carousel.ts";
import { commenting } from "../../toolkit/meta/comments.ts";
import {
  type Containers,
  postsOf,
  publishContainer,
  reconcileContainer,
} from "../../toolkit/meta/containers.ts";
import { PastedToken } from "../../toolkit/meta/graph.ts";
import { AppSecret, hasSignInLapsed } from "../../toolkit/meta/login.ts";
import { changeNode, insightsOf, readNode } from "../../toolkit/meta/nodes.ts";
import { copyOf, writing } from "../../toolkit/publishing.ts";
import { instagramAccess } from "./access.ts";
import { failureOfProblem } from "./errors.ts";

const MAX_HASHTAGS = 5;
const LINK_OR_HASH = /https?:\/\/\S+|#(?=[\p{L}\p{N}_])/giu;

const Config = z.strictObject({
  accountId: chosenId("Instagram account", "Needed only if you manage more than one").optional(),
  accessToken: PastedToken,
  appSecret: AppSecret,
});

const Quota = z.object({
  data: z.array(
    z.object({ quota_usage: z.number(), config: z.object({ quota_total: z.number() }).optional() }),
  ),
});

const Counted = z.object({
  like_count: z.number().optional(),
  comments_count: z.number().optional(),
});

const BRIEF: Brief = {
  format: { limit: 2200, escape: withoutHandles, typed: (text) => text, finish: withFewHashtags },
  guidance:
    "This is the caption of a picture on Instagram. Only its first line shows before a tap, so open with the hook. Readers cannot tap a link there, so give them something worth having in the caption itself. End with three to five hashtags.",
  defaultTemplate: "{{ title }}\n\n{{ excerpt }}\n\n{{ link }}\n\n{{ hashtags }}",
};

export default defineChannel({
  id: "instagram",
  name: "Instagram",
  category: "social",
  iconUrl: icon(siInstagram),
  look: { layout: "photo", accent: "#00376b" },
  description: "Posts the picture with a caption. A post that has no image gets a title card.",
  setupHelp:
    "The account must be a Business or Creator account that is linked to a Facebook Page. Choose Connect, sign in to Facebook, and allow both. With a Meta app of your own, paste its token instead. Instagram shows a link in a caption as plain text.",
  operatorHelp:
    "It uses the operator's Facebook app, or a separate one (`oauthApps.instagram`). Before anyone without a role in the app can connect, it needs Live mode, Business Verification, and App Review for `instagram_basic`, `instagram_content_publish`, `pages_show_list` and `pages_read_engagement`. Removal needs `instagram_manage_contents`, results `instagram_manage_insights`, a link in a comment `instagram_manage_comments`, and an account that a business owns may need `business_management` and `ads_read`. Crier asks for those only if `crier secrets set --scopes` names them.",
  config: Config,

  create(services) {
    const { methods, enter } = instagramAccess(services);

    function containersOf(connection: ConnectionRecord): Containers {
      const { id, api, asPerson } = enter(connection);
      return {
        name: "Instagram",
        api,
        reader: asPerson,
        accountId: id,
        edges: { media: "media", publish: "media_publish" },
        fields: { state: "status_code", problem: "status", text: "caption" },
        failureOfProblem,
      };
    }

    return {
      pictureNeeds: {
        formats: ["jpeg"],
        maxBytes: 8_000_000,
        maxEdge: 1440,
        ratio: { min: 0.8, max: 1.91 },
        addressDays: 1,
        isRequired: true,
      },
      ...methods,
      ...writing(
        services.ai,
        () => BRIEF,
        ({ text }, { post }) =>
          post.images && !post.video
            ? { media_type: "CAROUSEL", caption: text }
            : contentOf(text, post),
      ),

      async healthCheck(connection) {
        const { id, api } = enter(connection);
        const query = { fields: "quota_usage,config" };
        const [quota] = (await api.read(Quota, `${id}/content_publishing_limit`, { query })).data;
        const isSpent = quota?.config && quota.quota_usage >= quota.config.quota_total;
        return {
          status: "healthy",
          message: isSpent
            ? "The account has reached its daily limit, so new posts will wait."
            : hasSignInLapsed(connection.tokens)
              ? "The sign-in is over 60 days old. Posts still go, but connect it again so that Crier can tell why Instagram refuses a picture."
              : undefined,
        };
      },

      galleryNeeds: () => ({ max: 10, hasOneShape: true }),
      videoNeeds: () => ({
        maxBytes: 300_000_000,
        seconds: { min: 3, max: 900 },
        ratio: { min: 0.01, max: 10 },
        framesPerSecond: { min: 23, max: 60 },
        maxWidth: 1920,
      }),

      async publish(ctx) {
        const [network, { text }] = [containersOf(ctx.connection), copyOf(ctx.content)];
        if (ctx.video) return publishContainer(network, ctx, contentOf(text, ctx.post));
        return postPictures(network, ctx, {
          carousel(children) {
            const content = { ...children, caption: text };
            return publishContainer(network, ctx, content);
          },
          single: (image) => publishContainer(network, ctx, contentOf(text, { image })),
        });
      },
      ...commenting((connection) => enter(connection).api, {
        fields: { text: "text", time: "timestamp" },
        scope: "instagram_manage_comments",
      }),
      remove: (connection, sent) =>
        changeNode(postsOf(containersOf(connection)), sent, { method: "DELETE" }),
      ...oneByOne(async (connection, sent) => {
        const account = postsOf(containersOf(connection));
        const counts = await readNode(account, Counted, sent, "like_count,comments_count");
        if (!counts) return undefined;
        const { views, shares } = await insightsOf(account.api, sent.externalRef, [
          "views",
          "shares",
        ]);
        return { likes: counts.like_count, replies: counts.comments_count, reposts: shares, views };
      }),

      reconcile: async (ctx) => reconcileContainer(containersOf(ctx.connection), ctx),
    };
  },
});

/** A lone video can only be a Reel. */
function contentOf(
  caption: string,
  { image, video }: Pick<AdaptablePost, "image" | "video">,
): { caption: string; image_url?: string; video_url?: string; [field: string]: unknown } {
  return video
    ? { media_type: "REELS", video_url: video.url, caption, share_to_feed: true }
    : { ...(image && imageFields(image)), caption };
}

/** The last are kept, since the chosen ones follow the text. The others become plain words. */
function withFewHashtags(caption: string): string {
  let excess =
    (caption.match(LINK_OR_HASH) ?? []).filter((found) => found === "#").length - MAX_HASHTAGS;
  return caption.replace(LINK_OR_HASH, (found) => (found === "#" && excess-- > 0 ? "" : found));
}
