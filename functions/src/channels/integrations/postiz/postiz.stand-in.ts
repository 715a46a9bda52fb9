import { decodeHTML } from "entities";
import { Hono } from "hono";
import { z } from "zod";
import type { Part, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";
import { mediaStore } from "../../../../../emulator/sandbox/media.ts";
import { bodyIn, nextId, recordsOf } from "../../../../../emulator/sandbox/requests.ts";
import { videoStore } from "../../../../../emulator/sandbox/video.ts";

const Settings = z.discriminatedUnion("__type", [
  z.strictObject({ __type: z.enum(["mastodon", "threads", "nostr"]) }),
  z.strictObject({ __type: z.literal("x"), who_can_reply_post: z.literal("everyone") }),
  z.strictObject({
    __type: z.literal("youtube"),
    title: z.string().min(2).max(100),
    type: z.enum(["public", "private", "unlisted"]),
    tags: z.array(z.unknown()),
  }),
  z.looseObject({
    __type: z.literal("tiktok"),
    title: z.string().max(90),
    privacy_level: z.string(),
  }),
  z.strictObject({
    __type: z.literal("reddit"),
    subreddit: z
      .array(
        z.object({
          value: z.object({
            subreddit: z.string().min(2),
            title: z.string().min(2),
            type: z.string(),
            url: z.url(),
            is_flair_required: z.boolean(),
          }),
        }),
      )
      .min(1),
  }),
]);
const Image = z.strictObject({ id: z.string(), path: z.url() });
const Value = z.strictObject({ content: z.string().min(1), image: z.array(Image) });
const NewPosts = z.strictObject({
  type: z.literal("now"),
  date: z.iso.datetime(),
  shortLink: z.boolean(),
  tags: z.array(z.unknown()),
  posts: z.tuple([
    z.strictObject({
      integration: z.strictObject({ id: z.string() }),
      value: z.tuple([Value], Value),
      settings: Settings,
    }),
  ]),
});
const Stored = z.object({
  id: z.string(),
  channelId: z.string(),
  content: z.string(),
  at: z.number(),
});

/** Every key has a channel on each. Threads takes a while, and Nostr takes a while and then fails. */
const LIMITS: Record<string, number> = {
  mastodon: 500,
  x: 280,
  reddit: 10_000,
  tiktok: 2000,
  youtube: 5000,
  threads: 500,
  nostr: 500,
};
const QUEUE_MS = 40_000;

const refuse = (statusCode: number, message: string, headers = {}): Response =>
  Response.json({ statusCode, message }, { status: statusCode, headers });
const badKey = (): Response => Response.json({ msg: "Invalid API key" }, { status: 401 });
const noChannel = (id = "1"): Response => refuse(400, `Integration with id ${id} not found`);
const textOf = (html: string): string =>
  decodeHTML(html.replaceAll("</p><p>", "\n").replace(/<[^>]*>/g, ""));
const channelId = (key: string, network: string): string => `${network}-${key.slice(0, 8)}`;

export default {
  integrationId: "postiz",
  name: "Postiz",
  hosts: /^(api\.postiz\.com|postiz\.example\.net)$/,
  account: (seed) => ({ config: { apiKey: seed, channelId: channelId(seed, "mastodon") } }),
  isSend: ({ method, url }) => method === "POST" && url.pathname.endsWith("/posts"),
  refusals: {
    rejected: () => refuse(400, "post is too long, please fix it"),
    rateLimited: (seconds) =>
      refuse(429, "ThrottlerException: Too Many Requests", { "retry-after": seconds }),
    gone: () => noChannel(),
    unauthorized: badKey,
  },
  routes(app, world) {
    const media = mediaStore(app, world, "https://api.postiz.com");
    const videos = videoStore(app, world, "https://api.postiz.com", () => true);
    const api = new Hono<{ Variables: { key: string } }>();
    api.use(async (c, next) => {
      c.set("key", c.req.header("authorization") ?? "");
      return /^[\da-f]{8,}$/.test(c.var.key) ? next() : badKey();
    });

    api.get("/integrations", (c) =>
      c.json(
        Object.keys(LIMITS).map((identifier) => ({
          id: channelId(c.var.key, identifier),
          name: "Harbour",
          identifier,
          disabled: false,
        })),
      ),
    );

    api.post("/upload", async (c) => {
      const { file } = await c.req.parseBody();
      if (file instanceof File && file.type === "video/mp4") {
        const { id, part } = await videos.add({
          owner: c.var.key.slice(0, 8),
          bytes: await file.bytes(),
        });
        return c.json({ id, path: part.url }, 201);
      }
      const stored =
        file instanceof File &&
        (await media.add({ owner: c.var.key.slice(0, 8), bytes: await file.bytes() }));
      return stored
        ? c.json({ id: stored.id, path: stored.url }, 201)
        : refuse(400, "Unsupported file type.");
    });

    api.post("/posts", async (c) => {
      const { body, payload } = await bodyIn(c, NewPosts);
      if (!body) return refuse(400, "Bad Request");
      const [
        {
          integration,
          settings,
          value: [{ content, image }, ...replies],
        },
      ] = body.posts;
      const network = settings.__type;
      if (integration.id !== channelId(c.var.key, network)) return noChannel(integration.id);
      const text = textOf(content);
      const answers = replies.map((reply) => textOf(reply.content));
      if ([text, ...answers].some(({ length }) => length > (LIMITS[network] ?? 0)))
        return refuse(400, "post is too long, please fix it");
      const pictures = image.map(
        ({ id, path }): Part =>
          videos.find(c.var.key.slice(0, 8), id)?.part ?? { kind: "image", url: path, text: "" },
      );
      if (network === "youtube" && pictures[0]?.kind !== "video")
        return refuse(400, "You need one video");
      const mentions = text.match(/(?<![\w/])@\w+/g) ?? [];
      const id =
        network === "nostr"
          ? `failed${nextId(world)}`
          : world.show({
              to: network,
              parts: [{ kind: "text", text }, ...pictures],
              mentions,
              payload,
            }).id;
      let replyTo = id;
      for (const answer of network === "nostr" ? [] : answers)
        replyTo = world.show({
          to: network,
          replyTo,
          parts: [{ kind: "text", text: answer }],
          payload,
        }).id;
      world.state.set(`post:${id}`, { id, channelId: integration.id, content, at: world.now() });
      return c.json([{ postId: id, integration: integration.id }], 201);
    });

    api.get("/posts", (c) => {
      const [from, to] = ["startDate", "endDate"].map((name) =>
        Date.parse(c.req.query(name) ?? ""),
      );
      if (!from || !to) return refuse(400, "startDate must be a valid ISO 8601 date string");
      const own = recordsOf(world, Stored).filter(
        ({ channelId, at }) => channelId.endsWith(c.var.key.slice(0, 8)) && at >= from && at <= to,
      );
      const posts = own.map(({ id, channelId, content, at }) => {
        const isQueued = /^(threads|nostr)/.test(channelId) && world.now() < at + QUEUE_MS;
        const state = isQueued ? "QUEUE" : id.startsWith("failed") ? "ERROR" : "PUBLISHED";
        const releaseURL = state === "PUBLISHED" ? `https://social.example.net/posts/${id}` : null;
        const publishDate = new Date(at - (at % 60_000)).toISOString();
        return { id, content, publishDate, state, releaseURL, integration: { id: channelId } };
      });
      return c.json({ posts });
    });

    // The cloud has the API at its root, and the Docker image below /api.
    app.use(async (c, next) =>
      c.req.path.startsWith("/api/") === c.req.url.includes("example.net/")
        ? next()
        : refuse(404, "Not Found"),
    );
    app.route("/public/v1", api).route("/api/public/v1", api);
  },
} satisfies SandboxProvider;
