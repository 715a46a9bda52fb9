import { randomUUID } from "node:crypto";
import type { Context } from "hono";
import { z } from "zod";
import type { Message, Part, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";
import { mediaStore } from "../../../../../emulator/sandbox/media.ts";
import { oauthServer, type SandboxUser } from "../../../../../emulator/sandbox/oauth.ts";
import {
  bodyIn,
  messageAt,
  reactionsTo,
  removeWithComments,
  repliesTo,
  reworded,
} from "../../../../../emulator/sandbox/requests.ts";
import { videoStore } from "../../../../../emulator/sandbox/video.ts";

const Media = z.strictObject({
  id: z.string(),
  altText: z.string().max(4086).default(""),
  title: z.string().optional(),
});
const Post = z.strictObject({
  author: z.string(),
  commentary: z.string().max(3000),
  visibility: z.enum(["PUBLIC", "CONNECTIONS"]),
  distribution: z.object({ feedDistribution: z.enum(["MAIN_FEED", "NONE"]) }),
  lifecycleState: z.literal("PUBLISHED"),
  content: z
    .strictObject({
      article: z.strictObject({
        source: z.url(),
        title: z.string().min(1).max(399),
        description: z.string().max(4085).default(""),
        thumbnail: z.string().startsWith("urn:li:image:").optional(),
        thumbnailAltText: z.string().max(4086).default(""),
      }),
      media: Media,
      multiImage: z.strictObject({ images: z.array(Media).min(2).max(20) }),
    })
    .partial()
    .refine((content) => Object.keys(content).length === 1)
    .optional(),
});
const Comment = z.strictObject({
  actor: z.string(),
  object: z.string(),
  message: z.strictObject({ text: z.string().min(1).max(1250) }),
});
const VideoStep = z
  .object({
    initializeUploadRequest: z.object({
      owner: z.string(),
      fileSizeBytes: z.int().max(500 * 1024 ** 2),
    }),
    finalizeUploadRequest: z.object({
      video: z.string(),
      uploadToken: z.string(),
      uploadedPartIds: z.array(z.string()),
    }),
  })
  .partial();
const Patch = z.strictObject({ patch: z.strictObject({ $set: Post.pick({ commentary: true }) }) });
const NewUpload = z.object({ initializeUploadRequest: z.object({ owner: z.string() }) });

/** Every member has these roles. */
const PAGES = [
  { id: "1001", name: "Harbour Notes", role: "ADMINISTRATOR" },
  { id: "1002", name: "Harbour Ferries", role: "CONTENT_ADMINISTRATOR" },
  { id: "1003", name: "Harbour Trust", role: "ANALYST" },
];
const PART_BYTES = 4 * 1024 ** 2;
const VIDEO_STATES = { processing: "PROCESSING", ready: "AVAILABLE", failed: "PROCESSING_FAILED" };
const OLDEST_VERSION = "202601";
const DUPLICATE_WINDOW_MS = 600_000;
const LITTLE_TEXT =
  /\\(.)|#([\p{L}\p{M}\p{N}]+)|@\[([^\]]*)\]\(urn:[^)]*\)|[\\|{}@[\]()<>#*_~].*/gsu;

const refuse = (status: number, code: string, message: string, headers = {}): Response =>
  Response.json({ status, code, message }, { status, headers });
const denied = (): Response => refuse(403, "ACCESS_DENIED", "Not enough permissions");
const urnOf = ({ id }: Message): string => `urn:li:share:${id}`;

export default {
  integrationId: "linkedin",
  name: "LinkedIn",
  hosts: /^(api|www)\.linkedin\.com$/,
  oauthAppIds: ["linkedin", "linkedin-pages"],
  account: () => ({ config: {} }),
  isSend: ({ method, url }) =>
    method === "POST" && /^\/rest\/posts$|\/comments$/.test(url.pathname),
  refusals: {
    rejected: () => refuse(422, "UNPROCESSABLE_ENTITY", "The content is not allowed"),
    needsMending: () => refuse(403, "ACCESS_DENIED", "Not enough permissions"),
    rateLimited: (seconds) =>
      refuse(429, "TOO_MANY_REQUESTS", "Throttle limit reached", { "retry-after": seconds }),
    unauthorized: () => refuse(401, "REVOKED_ACCESS_TOKEN", "The token has been revoked"),
  },
  routes(app, world) {
    const images = mediaStore(app, world, "https://www.linkedin.com");
    const videos = videoStore(
      app,
      world,
      "https://www.linkedin.com",
      ({ seconds }) => seconds >= 3 && seconds <= 1800,
    );
    const uploads = new Map<string, { owner: string; parts: Map<string, Uint8Array> }>();
    const userOf = oauthServer(app, world, {
      name: "LinkedIn",
      appIds: ["linkedin", "linkedin-pages"],
      paths: {
        authorize: "/oauth/v2/authorization",
        token: "/oauth/v2/accessToken",
        revoke: "/oauth/v2/revoke",
      },
      clientAuth: "form",
      codeSeconds: 1800,
      accessSeconds: 60 * 86_400,
      // Only a reviewed partner's app gets refresh tokens.
      refreshes: (scopes) => scopes.includes("w_organization_social"),
    });
    const needing =
      (scope: RegExp, handle: (c: Context, user: SandboxUser) => Response | Promise<Response>) =>
      (c: Context) => {
        const user = userOf(c);
        if (!user) return refuse(401, "INVALID_ACCESS_TOKEN", "Invalid access token");
        return user.scopes.some((each) => scope.test(each)) ? handle(c, user) : denied();
      };
    const postsBy = (author: string): Message[] =>
      world.shown().filter(({ to, replyTo }) => to === author && !replyTo);

    app.use("/rest/*", async (c, next) => {
      const version = c.req.header("linkedin-version");
      if (!version || c.req.header("x-restli-protocol-version") !== "2.0.0")
        return refuse(400, "VERSION_MISSING", "A version must be present");
      if (version < OLDEST_VERSION) return refuse(426, "NONEXISTENT_VERSION", "It is not active");
      return next();
    });

    app.get(
      "/v2/userinfo",
      needing(/^openid$/, (c, { id }) => c.json({ sub: id, name: `Member ${id}` })),
    );
    app.get(
      "/v2/me",
      needing(/^r_basicprofile$/, (c, { id }) =>
        c.json({ id, localizedFirstName: "Member", localizedLastName: id }),
      ),
    );
    app.get(
      "/rest/organizationAcls",
      needing(/_organization_admin$/, (c) =>
        c.json({
          elements: PAGES.map(({ id, role }) => ({
            role,
            organization: `urn:li:organization:${id}`,
          })),
        }),
      ),
    );
    app.get(
      "/rest/organizations/:id",
      needing(/^rw_organization_admin$/, (c) => {
        const page = PAGES.find(({ id }) => id === c.req.param("id"));
        return page?.role === "ADMINISTRATOR" ? c.json({ localizedName: page.name }) : denied();
      }),
    );

    app.post(
      "/rest/images",
      needing(/^w_/, async (c, user) => {
        const owner = NewUpload.safeParse(await c.req.json()).data?.initializeUploadRequest.owner;
        if (!owner || !mayPostAs(user, owner)) return denied();
        const id = randomUUID();
        const uploadUrl = `https://www.linkedin.com/dms-uploads/${id}?owner=${owner}`;
        return c.json({ value: { uploadUrl, image: `urn:li:image:${id}` } });
      }),
    );
    app.put(
      "/dms-uploads/:id",
      needing(/^w_/, async (c) => {
        const upload = { owner: c.req.query("owner") ?? "", bytes: await c.req.raw.bytes() };
        const added = await images.add({ ...upload, id: `urn:li:image:${c.req.param("id")}` });
        return c.body(null, added && added.mimeType !== "image/webp" ? 201 : 415);
      }),
    );
    app.get(
      "/rest/images/:urn",
      needing(/^w_organization_social$/, (c) => c.json({ status: "AVAILABLE" })),
    );

    app.post(
      "/rest/videos",
      needing(/^w_/, async (c, user) => {
        const { initializeUploadRequest: begun, finalizeUploadRequest: ended } =
          (await bodyIn(c, VideoStep)).body ?? {};
        if (begun && c.req.query("action") === "initializeUpload") {
          if (!mayPostAs(user, begun.owner)) return denied();
          const video = `urn:li:video:${randomUUID()}`;
          uploads.set(video, { owner: begun.owner, parts: new Map() });
          world.state.set(video, { owner: begun.owner });
          const uploadInstructions = Array.from(
            { length: Math.ceil(begun.fileSizeBytes / PART_BYTES) },
            (_, part) => ({
              uploadUrl: `https://www.linkedin.com/dms-uploads/${video}/${part}`,
              firstByte: part * PART_BYTES,
              lastByte: Math.min((part + 1) * PART_BYTES, begun.fileSizeBytes) - 1,
            }),
          );
          return c.json({ value: { video, uploadToken: "", uploadInstructions } });
        }
        const upload = uploads.get(ended?.video ?? "");
        const parts = ended?.uploadedPartIds.flatMap((tag) => upload?.parts.get(tag) ?? []);
        if (!ended || !upload || parts?.length !== upload.parts.size)
          return refuse(400, "INVALID_VALUE_FOR_FIELD", "The upload or a part of it is unknown");
        uploads.delete(ended.video);
        await videos.add({ owner: upload.owner, bytes: Buffer.concat(parts), id: ended.video });
        return c.body(null, 200);
      }),
    );
    app.put("/dms-uploads/:video/:part", async (c) => {
      const [upload, bytes] = [uploads.get(c.req.param("video")), await c.req.raw.bytes()];
      if (!upload || bytes.length > PART_BYTES || c.req.header("authorization"))
        return c.body(null, 400);
      const etag = `/signed/${c.req.param("part")}.bin`;
      upload.parts.set(etag, bytes);
      return c.body(null, 200, { etag });
    });
    app.get(
      "/rest/videos/:urn",
      needing(/^w_/, (c) => {
        const urn = c.req.param("urn") ?? "";
        const { state } = videos.find(String(world.state.get(urn)?.owner), urn) ?? {};
        return c.json({ status: state ? VIDEO_STATES[state] : "WAITING_UPLOAD" });
      }),
    );

    // The newer API has scopes of its own for comments, which an app that signs people in cannot have.
    for (const [api, suffix] of [
      ["v2", "social"],
      ["rest", "social_feed"],
    ]) {
      const path = `/${api}/socialActions/:urn/comments`;
      app.post(
        path,
        needing(new RegExp(`^w_.*_${suffix}$`), async (c, user) => {
          const post = messageAt(world, c.req.param("urn"));
          const { body, payload } = await bodyIn(c, Comment);
          if (!post) return refuse(404, "NOT_FOUND", "The post was not found");
          if (!body) return refuse(400, "MISSING_FIELD", "A field is missing or too long");
          if (!mayPostAs(user, body.actor)) return denied();
          const parts = [{ kind: "text", text: body.message.text } as const];
          const { id } = world.show({ to: body.actor, replyTo: post.id, parts, payload });
          return c.json({ id }, 201, { "x-restli-id": id });
        }),
      );
      app.get(
        path,
        needing(new RegExp(`^r_organization_${suffix}$`), (c) => {
          const post = messageAt(world, c.req.param("urn"));
          if (!post) return refuse(404, "NOT_FOUND", "The post was not found");
          const elements = repliesTo(world, post).map(({ id, at, payload }) => ({
            ...Comment.parse(payload),
            ...{ id, created: { time: at } },
          }));
          return c.json({ elements });
        }),
      );
    }

    app.get(
      "/rest/posts",
      needing(/^r_organization_social$/, (c) => {
        const { author = "", count = 10 } = c.req.query();
        if (!author.startsWith("urn:li:organization:")) return denied();
        return c.json({
          elements: postsBy(author).toReversed().slice(0, Number(count)).map(asRead),
        });
      }),
    );

    app.post(
      "/rest/posts",
      needing(/^w_/, async (c, user) => {
        const payload = await c.req.json().catch(() => undefined);
        const post = Post.safeParse(payload).data;
        if (!post) return refuse(400, "MISSING_FIELD", "A field is missing or too long");
        if (!mayPostAs(user, post.author)) return denied();
        const { article, media, multiImage } = post.content ?? {};
        const thumbnail = article?.thumbnail && {
          id: article.thumbnail,
          altText: article.thumbnailAltText,
        };
        const named = multiImage?.images ?? [media ?? thumbnail].flatMap((each) => each || []);
        const attached = named.flatMap(({ id, altText }): Part[] => {
          const [image, video] = [images.find(post.author, id), videos.find(post.author, id)];
          if (image) return [{ kind: "image", url: image.url, text: altText }];
          return media && video?.state === "ready" ? [video.part] : [];
        });
        if (attached.length < named.length)
          return refuse(400, "INVALID_URN_ID", "The media is unknown or not ready");
        const { text, mentions } = render(post.commentary);
        const original = postsBy(post.author).find(
          ({ parts, at }) => parts[0]?.text === text && world.now() - at < DUPLICATE_WINDOW_MS,
        );
        if (original)
          return refuse(422, "DUPLICATE_POST", `Content is a duplicate of ${urnOf(original)}`);

        const message = world.show({
          to: post.author,
          parts: [
            { kind: "text", text },
            ...attached,
            ...(article
              ? [
                  {
                    kind: "card",
                    url: article.source,
                    text: article.title,
                    description: article.description,
                  } as const,
                ]
              : []),
          ],
          mentions,
          payload,
        });
        return c.body(null, 201, { "x-restli-id": urnOf(message) });
      }),
    );

    app.post(
      "/rest/posts/:urn",
      needing(/^w_/, async (c, user) => {
        const shown = messageAt(world, c.req.param("urn"));
        if (!shown) return refuse(404, "NOT_FOUND", "The post was not found");
        if (!mayPostAs(user, shown.to)) return denied();
        const changes = (await bodyIn(c, Patch)).body?.patch.$set;
        if (!changes || c.req.header("x-restli-method") !== "PARTIAL_UPDATE")
          return refuse(400, "INVALID_VALUE_FOR_FIELD", "Only the commentary can change");
        const { text, mentions } = render(changes.commentary);
        world.edit(shown, {
          parts: reworded(shown, text),
          mentions,
          payload: { ...Object(shown.payload), ...changes },
        });
        return c.body(null, 204);
      }),
    );

    app.delete(
      "/rest/posts/:urn",
      needing(/^w_/, (c, user) => {
        const shown = messageAt(world, c.req.param("urn"));
        if (shown && !mayPostAs(user, shown.to)) return denied();
        if (shown) removeWithComments(world, shown);
        return c.body(null, 204);
      }),
    );

    app.get(
      "/rest/organizationalEntityShareStatistics",
      needing(/^rw_organization_admin$/, (c) => {
        const { organizationalEntity = "", shares = "" } = c.req.query();
        const elements = postsBy(organizationalEntity)
          .filter((each) => shares.includes(urnOf(each)))
          .map((each) => {
            const { likes, reposts, replies, views } = reactionsTo(each, world);
            return {
              share: urnOf(each),
              totalShareStatistics: {
                likeCount: likes,
                shareCount: reposts,
                commentCount: replies,
                impressionCount: views,
              },
            };
          });
        return c.json({ elements });
      }),
    );
  },
} satisfies SandboxProvider;

function mayPostAs({ id, scopes }: SandboxUser, author: string): boolean {
  if (author === `urn:li:person:${id}`) return scopes.includes("w_member_social");
  const page = PAGES.find((each) => author === `urn:li:organization:${each.id}`);
  return page !== undefined && page.role !== "ANALYST" && scopes.includes("w_organization_social");
}

/** As LinkedIn does, it silently drops everything from the first reserved character left bare. */
function render(commentary: string): { text: string; mentions: string[] } {
  const mentions: string[] = [];
  const text = commentary.replace(LITTLE_TEXT, (match, escaped, tag, name) => {
    if (name) mentions.push(name);
    return escaped ?? name ?? (tag ? match : "");
  });
  return { text, mentions };
}

function asRead(message: Message): object {
  const commentary = Post.parse(message.payload).commentary.replace(LITTLE_TEXT, (match, _, tag) =>
    tag ? `{hashtag|\\#|${tag}}` : match,
  );
  return { id: urnOf(message), commentary, createdAt: message.at };
}
