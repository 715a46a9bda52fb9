import type { Context } from "hono";
import { z } from "zod";
import type { Message, Part, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";
import { mediaStore } from "../../../../../emulator/sandbox/media.ts";
import {
  graphTime,
  META_REFUSALS,
  metaError,
  pagesOf,
  VERSION,
  withFields,
  withToken,
} from "../../../../../emulator/sandbox/meta.ts";
import { postRoutes } from "../../../../../emulator/sandbox/meta-posts.ts";
import {
  bodyIn,
  messageAt,
  nextId,
  recordsOf,
  reworded,
} from "../../../../../emulator/sandbox/requests.ts";
import { PROCESSING_MS } from "../../../../../emulator/sandbox/video.ts";

const PAGE = `/${VERSION}/:page{11\\d+}`;
const POST = `/${VERSION}/:id{11\\d+_\\d+}`;
const MAX_PHOTO_BYTES = 4 * 1024 ** 2;
/** Facebook does not say how long it remembers a text. */
const DUPLICATE_WINDOW_MS = 10 * 60_000;

const Post = z.strictObject({
  message: z.string().min(1).max(63_206),
  link: z.url().optional(),
  attached_media: z.array(z.strictObject({ media_fbid: z.string() })).optional(),
});

const NewVideo = z.strictObject({ description: z.string(), file_url: z.url() });
const StoredVideo = NewVideo.extend({
  id: z.string(),
  pageId: z.string(),
  at: z.number(),
  postId: z.string().optional(),
});

const deleted = (): Response =>
  metaError(10, "Object does not exist, cannot be loaded due to missing permission");

export default {
  integrationId: "facebook",
  name: "Facebook",
  hosts: /^graph\.facebook\.com$/,
  oauthAppIds: ["facebook"],
  oauthScopes: ["pages_read_user_content", "read_insights", "pages_manage_engagement"],
  account: () => ({ config: { postAs: "photo" } }),
  isSend: ({ method, url }) =>
    method === "POST" && /\/(feed|videos|\d+_\d+\/comments)$/.test(url.pathname),
  refusals: META_REFUSALS,
  routes(app, world) {
    const media = mediaStore(app, world, "https://graph.facebook.com");
    const asPage = (
      handle: (c: Context, pageId: string, to: string) => Response | Promise<Response>,
    ) =>
      withToken(world, (c, { account, kind }) => {
        const page = pagesOf(account).find(
          (each) => each.kind === kind && each.id === c.req.param("page"),
        );
        return page
          ? handle(c, page.id, `${page.name} (${page.id})`)
          : metaError(200, "This needs the Page's own access token.");
      });
    const postsOn = (to: string): Message[] =>
      world
        .shown()
        .filter((message) => message.to === to && !message.replyTo)
        .toReversed();

    app.get(
      PAGE,
      asPage((c, id) => c.json({ id })),
    );

    app.post(
      `${PAGE}/photos`,
      asPage(async (c, owner) => {
        const { source, published, alt_text_custom: alt = "" } = await c.req.parseBody();
        if (published !== "false")
          return metaError(100, "The sandbox takes only unpublished photos.");
        const added =
          source instanceof File &&
          source.size <= MAX_PHOTO_BYTES &&
          (await media.add({ owner, bytes: await source.bytes(), alt: String(alt) }));
        return added
          ? c.json({ id: added.id })
          : metaError(324, "Missing or invalid image file", 1366046);
      }),
    );

    app.post(
      `${PAGE}/feed`,
      asPage(async (c, pageId, to) => {
        const { body, payload } = await bodyIn(c, Post);
        if (!body || (body.link && body.attached_media)) return metaError(100, "Invalid parameter");
        const { message, link, attached_media: attached = [] } = body;
        const photos = attached.flatMap(({ media_fbid }) => media.find(pageId, media_fbid) ?? []);
        const isUsed = ({ url }: { url: string }): boolean =>
          postsOn(to).some(({ parts }) => parts.some((part) => "url" in part && part.url === url));
        if (photos.length < attached.length || photos.some(isUsed))
          return metaError(100, "These photos were already posted.", 1366051);
        if (
          postsOn(to).some(
            ({ parts, at }) => parts[0]?.text === message && world.now() - at < DUPLICATE_WINDOW_MS,
          )
        )
          return metaError(506, "Duplicate status message", 1455006);
        const parts: Part[] = [
          { kind: "text", text: message },
          ...photos.map(({ url, alt }): Part => ({ kind: "image", url, text: alt })),
          ...(link ? [{ kind: "card", url: link, text: "" } as const] : []),
        ];
        const { id } = world.show({
          to,
          parts,
          mentions: message.match(/@\[\d+\]/g) ?? [],
          payload,
        });
        return c.json({ id: `${pageId}_${id}` });
      }),
    );

    // Readers see the post from the start, with a placeholder until its video is ready.
    app.post(
      `${PAGE}/videos`,
      asPage(async (c, pageId, to) => {
        const { body, payload } = await bodyIn(c, NewVideo);
        if (!body) return metaError(100, "Invalid parameter");
        const file = await world.fetchVideo(body.file_url);
        if (!file) return metaError(389, "Unable to fetch video file from URL.", 1363057);
        const { description: text, file_url: url } = body;
        const parts: Part[] = [
          { kind: "text", text },
          { kind: "video", url, text: "" },
        ];
        const mentions = text.match(/@\[\d+\]/g) ?? [];
        const postId =
          file.seconds < 1 ? undefined : world.show({ to, parts, mentions, payload }).id;
        const id = `12${nextId(world)}`;
        world.state.set(`video:${id}`, { ...body, id, pageId, postId, at: world.now() });
        return c.json({ id });
      }),
    );
    app.get(
      `${PAGE}/videos`,
      asPage((c, pageId) => {
        const videos = recordsOf(world, StoredVideo).filter(
          (each) => each.pageId === pageId && messageAt(world, each.postId),
        );
        const data = videos
          .toReversed()
          .map(({ id, description, at }) =>
            withFields(c, { id, description, created_time: graphTime(at) }),
          );
        return c.json({ data });
      }),
    );
    app.get(
      `/${VERSION}/:id{12\\d+}`,
      withToken(world, (c) => {
        const video = StoredVideo.safeParse(world.state.get(`video:${c.req.param("id")}`)).data;
        if (!video) return deleted();
        const ended = video.postId ? "ready" : "error";
        const video_status = world.now() - video.at < PROCESSING_MS ? "processing" : ended;
        return c.json(
          withFields(c, { id: video.id, status: { video_status }, post_id: video.postId }),
        );
      }),
    );

    app.get(
      `${PAGE}/published_posts`,
      asPage((c, pageId, to) => {
        const posts = postsOn(to).slice(0, Number(c.req.query("limit") ?? 25));
        return c.json({
          data: posts.map(({ id, at, parts }) =>
            withFields(c, {
              id: `${pageId}_${id}`,
              message: parts[0]?.text,
              created_time: graphTime(at),
            }),
          ),
        });
      }),
    );

    app.post(
      POST,
      withToken(world, async (c) => {
        const shown = messageAt(world, c.req.param("id"));
        if (!shown) return deleted();
        const { body } = await bodyIn(c, Post.pick({ message: true }));
        if (!body) return metaError(100, "Invalid parameter");
        world.edit(shown, {
          parts: reworded(shown, body.message),
          mentions: body.message.match(/@\[\d+\]/g) ?? [],
          payload: body,
        });
        return c.json({ success: true });
      }),
    );

    postRoutes(app, world, {
      path: POST,
      ifGone: deleted,
      comments: { text: "message", time: "created_time" },
      fieldsOf: (_, { likes, reposts, replies }) => ({
        reactions: { data: [], summary: { total_count: likes } },
        comments: { data: [], summary: { total_count: replies } },
        shares: { count: reposts },
      }),
      metrics: { post_media_view: "views" },
    });
  },
} satisfies SandboxProvider;
