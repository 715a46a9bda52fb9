import { siFacebook } from "simple-icons";
import { z } from "zod";
import { unrecorded } from "../../../platform/outbound/scope.ts";
import type { Brief } from "../../content/ai/brief.ts";
import { type Copy, cardLinkOf } from "../../content/message/copy.ts";
import { attachments, cardAt, describedImage, line } from "../../content/message/parts.ts";
import { withoutHandles } from "../../content/text/handles.ts";
import type {
  ConnectionRecord,
  MessageContext,
  PublishContext,
  PublishResult,
} from "../../contracts/Integration.ts";
import { oneByOne } from "../../toolkit/after.ts";
import { chosenId } from "../../toolkit/choices.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { postWithPictures } from "../../toolkit/gallery.ts";
import { icon } from "../../toolkit/icon.ts";
import type { JsonApi } from "../../toolkit/json-api.ts";
import { commenting } from "../../toolkit/meta/comments.ts";
import { asRefusalToPost, CARD_REFUSED, NO_CARD } from "../../toolkit/meta/errors.ts";
import { GraphTime, Identified, PastedToken } from "../../toolkit/meta/graph.ts";
import { AppSecret, facebookLogin } from "../../toolkit/meta/login.ts";
import { type Account, changeNode, insightsOf, readNode } from "../../toolkit/meta/nodes.ts";
import { multipartUpload } from "../../toolkit/multipart.ts";
import { copyOf, saveStep, writing } from "../../toolkit/publishing.ts";
import { onceListed, readBack, type Timeline } from "../../toolkit/read-back.ts";
import { MEANINGS, SAME_TEXT } from "./errors.ts";
import { findVideo, postVideo, videoPostOf } from "./video.ts";

const PAGE_SIZE = 50;

const Config = z.strictObject({
  pageId: chosenId("Page", "Needed only if you manage more than one").optional(),
  postAs: z.enum(["link", "photo"]).default("link").meta({
    title: "Post as",
    description:
      "A `link` gets a card that Facebook makes from your page. A `photo` shows the post's picture, with the link in its text",
  }),
  accessToken: PastedToken,
  appSecret: AppSecret,
});

const Posts = z.object({
  data: z.array(Identified.extend({ message: z.string().default(""), created_time: GraphTime })),
});

const Total = z.object({ summary: z.object({ total_count: z.number() }) }).optional();
const Counted = z.object({
  reactions: Total,
  comments: Total,
  shares: z.object({ count: z.number() }).optional(),
});
const COUNTED = "shares,reactions.limit(0).summary(true),comments.limit(0).summary(true)";

const BRIEF: Brief = {
  format: {
    limit: 63_206,
    // @[id] tags a Page.
    escape: (text) => withoutHandles(text).replace(/@(?=\[|$)/g, "@\u200B"),
    typed: (text) => text,
  },
  hasCard: true,
  guidance:
    "This is for a Facebook Page. Write two or three friendly sentences that give a reason to read on, with no hashtags. Put the link last.",
  defaultTemplate: "{{ title }}\n\n{{ excerpt }}\n\n{{ link }}",
};

export default defineChannel({
  id: "facebook",
  name: "Facebook",
  category: "social",
  iconUrl: icon(siFacebook),
  look: { layout: "feed", accent: "#0064d1" },
  description: "Posts to a Facebook Page, as a link with its card or as a photo.",
  setupHelp:
    "Choose Connect, sign in and allow your Page. If you allow several, then choose one. With a Meta app of your own, paste a Page's or a system user's token instead. While an app is in Development mode, only people with a role in it can see its posts. Facebook limits some unpaid Pages to two link posts a month, and those can post as `photo`.",
  operatorHelp:
    "The operator registers a Meta app (`oauthApps.facebook`) and switches it to Live mode. Before anyone without a role in the app can connect, it needs Business Verification, and App Review for `pages_show_list`, `pages_read_engagement` and `pages_manage_posts`. Results also need `pages_read_user_content` and `read_insights`, a link in a comment needs `pages_manage_engagement`, and `business_management` lists the Pages of a business. Crier asks for those only if `crier secrets set facebook --scopes` names them.",
  config: Config,

  create(services) {
    const { methods, enter } = facebookLogin(services, {
      name: "Facebook",
      appIds: ["facebook"],
      scopes: ["pages_show_list", "pages_read_engagement", "pages_manage_posts"],
      extraScopes: ["pages_read_user_content", "read_insights", "pages_manage_engagement"],
      choice: {
        field: "pageId",
        ifNone: "Connect again, and choose a Page on which you may create content",
      },
      placesAmong: async (pages) =>
        pages.map(({ id, name, access_token }) => ({ id, name, accessToken: access_token })),
      meanings: MEANINGS,
    });

    function pageOf(connection: ConnectionRecord): Account {
      const { id, api } = enter(connection);
      return { api, posts: `${id}/published_posts` };
    }

    return {
      refusesSameWords: true,
      pictureNeeds: { formats: ["jpeg", "png", "gif"], maxBytes: 4_000_000, maxEdge: 2048 },
      ...methods,
      ...writing(
        services.ai,
        () => BRIEF,
        (copy, ctx) => {
          const { video, images } = ctx.post;
          if (video) return videoPostOf(copy.text, video.url);
          return postOf(copy.text, images ? undefined : cardLinkOf(copy, ctx));
        },
        (text, ctx, _payload, copy) => [
          line("text", text),
          ...(attachments(ctx.post) ?? [
            (isPhoto(copy, ctx) && describedImage(ctx.shownPicture)) ||
              cardAt(cardLinkOf(copy, ctx)),
          ]),
        ],
      ),

      async healthCheck(connection) {
        const { id, api } = enter(connection);
        await api.read(Identified, id, { query: { fields: "id" } });
        return { status: "healthy" };
      },

      galleryNeeds: () => ({ max: 10, formats: ["jpeg", "png"] }),
      // The limits of a video that is posted by its address.
      videoNeeds: () => ({ maxBytes: 1_000_000_000, seconds: { min: 1, max: 1200 } }),

      async publish(ctx) {
        const { id, api } = enter(ctx.connection);
        const copy = copyOf(ctx.content);
        // A read-back must know where to look.
        const isVideo = ctx.video ? true : undefined;
        if (isVideo !== ctx.progress.isVideo) await saveStep(ctx, { isVideo });
        if (ctx.video) return postVideo({ id, api }, ctx, ctx.video.url);
        return postWithPictures<string>(
          { ...ctx, picture: isPhoto(copy, ctx) ? ctx.picture : undefined },
          {
            async upload(image) {
              const fields = {
                published: "false",
                ...(image.alt && { alt_text_custom: image.alt }),
              };
              return (
                await api.read(Identified, `${id}/photos`, multipartUpload("source", image, fields))
              ).id;
            },
            post: (photos) =>
              post(
                api,
                id,
                ctx,
                photos.length > 0 ? photos.map(({ ref }) => ref) : cardLinkOf(copy, ctx),
              ),
          },
        );
      },

      ...commenting((connection) => enter(connection).api, {
        fields: { text: "message", time: "created_time" },
        query: { order: "reverse_chronological" },
        scope: "pages_manage_engagement",
      }),

      edit: ({ connection, content, sent }) =>
        changeNode(pageOf(connection), sent, {
          json: { message: copyOf(content).text },
        }),
      remove: (connection, sent) => changeNode(pageOf(connection), sent, { method: "DELETE" }),
      ...oneByOne(async (connection, sent) => {
        const page = pageOf(connection);
        const counts = await readNode(page, Counted, sent, COUNTED);
        return (
          counts && {
            likes: counts.reactions?.summary.total_count,
            reposts: counts.shares?.count,
            replies: counts.comments?.summary.total_count,
            views: (await insightsOf(page.api, sent.externalRef, ["post_media_view"]))
              .post_media_view,
          }
        );
      }),

      async reconcile(ctx) {
        const { id, api } = enter(ctx.connection);
        if (ctx.progress.isVideo) return findVideo({ id, api }, ctx);
        return onceListed(ctx, readBack(ctx, await latestPosts(api, id)));
      },
    };
  },
});

/** A link's card cannot be given a picture, so a title card or an editor's choice makes any post a photo. */
function isPhoto(copy: Copy, ctx: MessageContext): boolean {
  const { connection, post } = ctx;
  const hasOwnImage = post.image !== undefined && !("pictureChoice" in post);
  return (
    Config.parse(connection.config).postAs === "photo" || !hasOwnImage || !cardLinkOf(copy, ctx)
  );
}

/** The ids of a post's photos, or the link for its card. */
type Attachment = string[] | string | undefined;

function postOf(message: string, attachment: Attachment): object {
  return Array.isArray(attachment)
    ? { message, attached_media: attachment.map((id) => ({ media_fbid: id })) }
    : { message, link: attachment };
}

async function post(
  api: JsonApi,
  pageId: string,
  ctx: PublishContext,
  attachment: Attachment,
): Promise<PublishResult> {
  const reply = await api.call(`${pageId}/feed`, {
    json: postOf(copyOf(ctx.content).text, attachment),
  });
  const created = reply.ok ? reply.json(Identified) : undefined;
  if (created) return { status: "ok", ...referenceTo(created.id) };
  const failure = asRefusalToPost(api.failureOf(reply));
  if (failure.code === CARD_REFUSED && typeof attachment === "string")
    return { ...(await post(api, pageId, ctx, undefined)), warnings: [NO_CARD] };
  if (failure.code !== SAME_TEXT) return failure;
  // The twin may be an attempt of ours that the Page did not list when it was asked.
  const timeline = await unrecorded(() => latestPosts(api, pageId));
  const found = readBack({ ...ctx, inDoubtSince: ctx.delivery.createdAt }, timeline);
  if (found.verdict !== "delivered") return failure;
  return {
    ...failure,
    code: "duplicate",
    externalRef: found.externalRef,
    externalUrl: found.externalUrl,
  };
}

async function latestPosts(api: JsonApi, pageId: string): Promise<Timeline> {
  const query = { fields: "id,message,created_time", limit: PAGE_SIZE };
  const { data } = await api.read(Posts, `${pageId}/published_posts`, { query });
  const posts = data.map(({ id, message, created_time }) => ({
    text: message,
    createdAt: created_time,
    ...referenceTo(id),
  }));
  return { posts, hasMore: posts.length >= PAGE_SIZE };
}

function referenceTo(id: string): { externalRef: string; externalUrl: string } {
  return { externalRef: id, externalUrl: `https://www.facebook.com/${id.replace("_", "/posts/")}` };
}
