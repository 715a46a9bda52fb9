import type { Context } from "hono";
import twitter from "twitter-text";
import { z } from "zod";
import type { Message, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";
import { mediaStore } from "../../../../../emulator/sandbox/media.ts";
import { oauthServer } from "../../../../../emulator/sandbox/oauth.ts";
import {
  bodyIn,
  messageAt,
  nextId,
  reactionsTo,
} from "../../../../../emulator/sandbox/requests.ts";
import { videoStore } from "../../../../../emulator/sandbox/video.ts";

const Tweet = z.strictObject({
  text: z.string(),
  media: z.strictObject({ media_ids: z.array(z.string()).min(1).max(4) }).optional(),
  reply: z.strictObject({ in_reply_to_tweet_id: z.string() }).optional(),
  edit_options: z.strictObject({ previous_post_id: z.string() }).optional(),
});
const Metadata = z.strictObject({
  id: z.string(),
  metadata: z.object({ alt_text: z.object({ text: z.string().min(1).max(1000) }) }),
});
const NewVideo = z.strictObject({
  media_type: z.literal("video/mp4"),
  total_bytes: z
    .int()
    .positive()
    .max(512 * 1024 ** 2),
  media_category: z.literal("tweet_video"),
});
const TimelineQuery = z.object({
  start_time: z.iso.datetime({ precision: 0 }).optional(),
  max_results: z.coerce.number().min(5).max(100).default(10),
  "tweet.fields": z.string().default(""),
});

const MAX_IMAGE_BYTES = 5 * 1024 * 1024;
const MAX_VIDEO_SECONDS = 140;
const VIDEO_STATES = { processing: "in_progress", ready: "succeeded", failed: "failed" };
const EDIT_WINDOW_MS = 30 * 60_000;
const NOT_FOUND = {
  title: "Not Found Error",
  detail: "Could not find the post.",
  type: "https://api.x.com/2/problems/resource-not-found",
  parameter: "id",
  value: "1",
  resource_id: "1",
  resource_type: "tweet",
};
const MEDIA_LIFE_MS = 86_400_000;
/** X does not say how long it remembers a text. */
const DUPLICATE_WINDOW_MS = 12 * 3_600_000;

const problem = (status: number, detail: string, headers = {}): Response =>
  Response.json({ type: "about:blank", title: detail, detail, status }, { status, headers });

export default {
  integrationId: "x",
  name: "X",
  hosts: /^(api\.)?x\.com$/,
  oauthAppIds: ["x"],
  account: () => ({ config: {} }),
  isSend: ({ method, url }) => method === "POST" && url.pathname === "/2/tweets",
  refusals: {
    rejected: () => problem(403, "You are not permitted to perform this action."),
    rateLimited: (seconds, now) =>
      problem(429, "Too Many Requests", { "x-rate-limit-reset": Math.ceil(now / 1000 + seconds) }),
    unauthorized: () => problem(401, "Unauthorized"),
  },
  routes(app, world) {
    const media = mediaStore(app, world, "https://x.com");
    const videos = videoStore(
      app,
      world,
      "https://x.com",
      ({ width, height }) => Math.max(width / height, height / width) <= 3,
    );
    const uploads = new Map<string, { owner: string; size: number; segments: Uint8Array[] }>();
    const userOf = oauthServer(app, world, {
      name: "X",
      appIds: ["x"],
      paths: {
        authorize: "/i/oauth2/authorize",
        token: "/2/oauth2/token",
        revoke: "/2/oauth2/revoke",
      },
      clientAuth: "basic",
      requiresPkce: true,
      codeSeconds: 30,
      accessSeconds: 7200,
      refreshes: (scopes) => scopes.includes("offline.access"),
      badRefreshError: "invalid_request",
      badAppError: "unauthorized_client",
    });
    const needing =
      (scope: string, handle: (c: Context, userId: string) => Response | Promise<Response>) =>
      (c: Context) => {
        const user = userOf(c);
        if (!user) return problem(401, "Unauthorized");
        return user.scopes.includes(scope) ? handle(c, user.id) : problem(403, "Forbidden");
      };
    const editsOf = ({ id }: Message): number => Number(world.state.get(`edits:${id}`)?.count ?? 0);
    /** Each edit gives a post a new id. */
    const idOf = (message: Message): string => `${editsOf(message) || ""}${message.id}`;
    const postsBy = (userId: string, since: number): Message[] =>
      world.shown().filter(({ to, at }) => to === `@user${userId}` && at >= since);

    app.get(
      "/2/users/me",
      needing("users.read", (c, id) =>
        c.json({ data: { id, name: `User ${id}`, username: `user${id}` } }),
      ),
    );

    app.post(
      "/2/media/upload",
      needing("media.write", async (c, owner) => {
        const { media: file, media_category } = await c.req.parseBody();
        const isValid =
          file instanceof File && file.size <= MAX_IMAGE_BYTES && media_category === "tweet_image";
        const added = isValid && (await media.add({ owner, bytes: await file.bytes() }));
        if (!added) return problem(400, "The media is not valid.");
        return c.json({ data: { id: added.id, expires_after_secs: MEDIA_LIFE_MS / 1000 } });
      }),
    );

    app.post(
      "/2/media/upload/initialize",
      needing("media.write", async (c, owner) => {
        const { body } = await bodyIn(c, NewVideo);
        if (!body) return problem(400, "The media is not valid.");
        const id = `7${String(nextId(world)).padStart(9, "0")}`;
        uploads.set(id, { owner, size: body.total_bytes, segments: [] });
        return c.json({ data: { id } });
      }),
    );
    app.post(
      "/2/media/upload/:id/:step{(?:append|finalize)}",
      needing("media.write", async (c, owner) => {
        const { id = "", step } = c.req.param();
        const upload = uploads.get(id);
        if (upload?.owner !== owner) return problem(400, "The media id is not valid.");
        if (step === "append") {
          const { media: file, segment_index: index } = await c.req.parseBody();
          if (
            !(file instanceof File) ||
            file.size > MAX_IMAGE_BYTES ||
            !/^\d{1,3}$/.test(String(index))
          )
            return problem(400, "The segment is not valid.");
          upload.segments[Number(index)] = await file.bytes();
          return c.json({ data: {} });
        }
        uploads.delete(id);
        const bytes = Buffer.concat(upload.segments.filter(Boolean));
        if (bytes.length !== upload.size)
          return problem(400, "Segments do not add up to provided total file size.");
        await videos.add({ owner, bytes, id });
        return c.json({ data: { id, processing_info: { state: "pending", check_after_secs: 5 } } });
      }),
    );
    app.get(
      "/2/media/upload",
      needing("media.write", (c, owner) => {
        const video = videos.find(owner, c.req.query("media_id") ?? "");
        if (!video) return problem(400, "The media id is not valid.");
        return c.json({
          data: { id: video.id, processing_info: { state: VIDEO_STATES[video.state] } },
        });
      }),
    );

    app.post(
      "/2/media/metadata",
      needing("media.write", async (c, owner) => {
        const { id = "", metadata } = Metadata.safeParse(await c.req.json()).data ?? {};
        const found = metadata && media.describe(owner, id, metadata.alt_text.text);
        return found ? c.json({ data: { id } }) : problem(400, "The metadata is not valid.");
      }),
    );

    app.post(
      "/2/tweets",
      needing("tweet.write", async (c, userId) => {
        const payload = await c.req.json().catch(() => undefined);
        const tweet = Tweet.safeParse(payload).data;
        if (!tweet || !twitter.parseTweet(tweet.text).valid)
          return problem(400, "One or more parameters to your request was invalid.");
        const { text } = tweet;
        const entities = twitter.extractEntitiesWithIndices(text);
        if (entities.filter((entity) => "cashtag" in entity).length > 1)
          return problem(403, "Posts are limited to a maximum of one cashtag.");
        const ids = tweet.media?.media_ids ?? [];
        const images = ids
          .flatMap((id) => media.find(userId, id) ?? [])
          .filter(({ at }) => world.now() - at < MEDIA_LIFE_MS);
        const video = videos.find(userId, ids.join());
        if (images.length < ids.length && video?.state !== "ready")
          return problem(400, "Your media IDs are invalid.");
        if (images.length > 1 && images.some(({ mimeType }) => mimeType === "image/gif"))
          return problem(400, "Your media IDs are invalid.");
        if (video && video.seconds > MAX_VIDEO_SECONDS)
          return problem(403, "This user is not allowed to post a video longer than 2 minutes.");
        const parent = messageAt(world, tweet.reply?.in_reply_to_tweet_id);
        if (tweet.reply && parent?.to !== `@user${userId}`)
          return problem(
            403,
            "You attempted to reply to a Tweet that is deleted or not visible to you.",
          );
        const replyTo = (
          parent ?? { id: messageAt(world, tweet.edit_options?.previous_post_id)?.replyTo }
        ).id;
        const recent = postsBy(userId, world.now() - DUPLICATE_WINDOW_MS);
        if (recent.some((each) => each.parts[0]?.text === text && each.replyTo === replyTo))
          return problem(403, "You are not allowed to create a Tweet with duplicate content.");

        const content: Pick<Message, "parts" | "mentions" | "payload"> = {
          parts: [
            { kind: "text", text },
            ...images.map(({ url, alt }) => ({ kind: "image", url, text: alt }) as const),
            ...(video ? [video.part] : []),
          ],
          mentions: entities.flatMap((entity) => ("screenName" in entity ? entity.screenName : [])),
          payload,
        };
        if (tweet.edit_options) {
          const { previous_post_id } = tweet.edit_options;
          const shown = messageAt(world, previous_post_id);
          if (!shown || idOf(shown) !== previous_post_id || world.now() - shown.at > EDIT_WINDOW_MS)
            return problem(400, "The post cannot be edited.");
          world.state.set(`edits:${shown.id}`, { count: editsOf(shown) + 1 });
          return c.json({ data: { id: idOf(world.edit(shown, content)), text } }, 201);
        }
        const { id } = world.show({ to: `@user${userId}`, replyTo, ...content });
        return c.json({ data: { id, text } }, 201);
      }),
    );

    app.get(
      "/2/users/:id/tweets",
      needing("tweet.read", (c) => {
        const query = TimelineQuery.safeParse(c.req.query()).data;
        if (!query) return problem(400, "One or more parameters to your request was invalid.");
        const all = postsBy(c.req.param("id") ?? "", Date.parse(query.start_time ?? "2006"));
        const page = all.toReversed().slice(0, query.max_results);
        const fields = query["tweet.fields"].split(",");
        return c.json({
          data: page.length > 0 ? page.map((each) => asRead(each, fields)) : undefined,
          meta: { result_count: page.length, next_token: all[page.length]?.id },
        });
      }),
    );

    app.get(
      "/2/tweets",
      needing("tweet.read", (c) => {
        const data = (c.req.query("ids") ?? "").split(",").flatMap((id) => {
          const shown = messageAt(world, id);
          if (!shown) return [];
          const { likes, reposts, replies, views } = reactionsTo(shown, world);
          const public_metrics = {
            like_count: likes,
            repost_count: reposts,
            reply_count: replies,
            impression_count: views,
            quote_count: 0,
            bookmark_count: 0,
          };
          return { id, public_metrics };
        });
        return c.json(data.length > 0 ? { data } : { errors: [NOT_FOUND] });
      }),
    );

    app.get(
      "/2/tweets/:id",
      needing("tweet.read", (c) => {
        const shown = messageAt(world, c.req.param("id"));
        if (!shown) return c.json({ errors: [NOT_FOUND] });
        const media_keys = Tweet.parse(shown.payload).media?.media_ids.map((id) => `3_${id}`);
        return c.json({
          data: {
            ...asRead(shown, c.req.query("tweet.fields")?.split(",") ?? []),
            id: c.req.param("id"),
            edit_history_post_ids: [shown.id, idOf(shown)],
            attachments: media_keys && { media_keys },
          },
        });
      }),
    );

    app.delete(
      "/2/tweets/:id",
      needing("tweet.write", (c, userId) => {
        const shown = messageAt(world, c.req.param("id"));
        if (!shown) return c.json({ errors: [NOT_FOUND] });
        if (shown.to !== `@user${userId}`) return problem(403, "Forbidden");
        world.remove(shown);
        return c.json({ data: { deleted: true } });
      }),
    );
  },
} satisfies SandboxProvider;

/** A post as X returns it: links through t.co, one more for an image, and three HTML entities. */
function asRead({ id, at, replyTo, payload }: Message, fields: string[]): object {
  const { text, media } = Tweet.parse(payload);
  const urls: object[] = [];
  const shorten = (link: object): string => {
    const url = `https://t.co/${id}x${urls.length}`;
    urls.push({ url, start: 0, end: url.length, media_key: null, ...link });
    return url;
  };
  const shortened = twitter.extractUrlsWithIndices(text).reduceRight((rest, { url, indices }) => {
    const expanded_url = /^https?:/i.test(url) ? url : `http://${url}`;
    return rest.slice(0, indices[0]) + shorten({ expanded_url }) + rest.slice(indices[1]);
  }, text);
  const photos = (media?.media_ids ?? []).map((mediaId) =>
    shorten({ expanded_url: `https://x.com/i/status/${id}/photo/1`, media_key: `3_${mediaId}` }),
  );
  return {
    id,
    text: [shortened, ...photos]
      .join(" ")
      .replaceAll("&", "&amp;")
      .replaceAll("<", "&lt;")
      .replaceAll(">", "&gt;"),
    created_at: fields.includes("created_at") ? new Date(at).toISOString() : undefined,
    referenced_tweets:
      replyTo && fields.includes("referenced_tweets")
        ? [{ type: "replied_to", id: replyTo }]
        : undefined,
    entities: fields.includes("entities") ? { urls: urls.length > 0 ? urls : null } : undefined,
  };
}
