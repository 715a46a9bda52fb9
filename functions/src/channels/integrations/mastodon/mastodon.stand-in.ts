import { createHash } from "node:crypto";
import type { Context } from "hono";
import { html } from "hono/html";
import twitter from "twitter-text";
import { z } from "zod";
import type { Message, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";
import { type Media, mediaStore, pictureIn } from "../../../../../emulator/sandbox/media.ts";
import { bodyIn, messageAt, reactionsTo } from "../../../../../emulator/sandbox/requests.ts";
import { videoStore } from "../../../../../emulator/sandbox/video.ts";

const Status = z.object({
  status: z.string().trim().min(1),
  visibility: z.enum(["public", "unlisted", "private", "direct"]).optional(),
  language: z
    .string()
    .regex(/^[a-z]{2,3}$/)
    .nullish(),
  media_ids: z.array(z.string()).max(4).default([]),
  in_reply_to_id: z.string().optional(),
});

/** Each stands for a program that speaks Mastodon's API, and differs from it as that one does. */
interface Server {
  limit: number;
  version: string;
  scopeError: string;
  countsInFull?: boolean;
  /** Has only the older description of itself, and posts in public unless it is told otherwise. */
  isAkkoma?: boolean;
}
const MASTODON = {
  limit: 500,
  version: "4.5.0",
  scopeError: "This action is outside the authorized scopes",
};
const SERVERS: Record<string, Server> = {
  "mastodon.social": MASTODON,
  "roomy.mastodon.example": { ...MASTODON, limit: 1500 },
  "gotosocial.example": {
    ...{ limit: 500, version: "0.20.1+git-3f2a", countsInFull: true },
    scopeError: "Forbidden: token has insufficient scope permission",
  },
  "akkoma.example": {
    ...{
      limit: 400,
      version: "2.7.2 (compatible; Akkoma 3.15.2)",
      countsInFull: true,
      isAkkoma: true,
    },
    scopeError: "Insufficient permissions: read:accounts.",
  },
};
const KEY_LIFE_MS = 3_600_000;
/** A larger upload is processed after it has been answered, with a 202. */
const SLOW_UPLOAD_BYTES = 1_000_000;
const PROCESSING_MS = 3000;
const MAX_VIDEO_BYTES = 99 * 1024 ** 2;
const MENTION = /(?<![=/\p{L}\p{N}_])@(\w+)(?:@[\w.-]+\w)?/gu;

const refuse = (status: number, error: string, headers = {}): Response =>
  Response.json({ error }, { status, headers });
const hostOf = (c: Context): string => new URL(c.req.url).hostname;
const serverOf = (c: Context): Server => SERVERS[hostOf(c)] ?? MASTODON;
/** An account whose token has `quiet` in it posts unlisted by default. */
const defaultOf = (c: Context): string =>
  c.req.header("authorization")?.includes("quiet") ? "unlisted" : "public";

/** A token is `token-…`, or `write-…` for one that has only the scopes to post. */
function needing(
  scope: "read" | "write",
  handle: (c: Context, accountId: string) => Response | Promise<Response>,
): (c: Context) => Response | Promise<Response> {
  return (c) => {
    const [, kind, seed] =
      /^Bearer (token|write)-(\w+)$/.exec(c.req.header("authorization") ?? "") ?? [];
    if (!seed) return refuse(401, "The access token is invalid");
    if (kind === "write" && scope === "read") return refuse(403, serverOf(c).scopeError);
    return handle(c, String(createHash("sha256").update(seed).digest().readUInt32BE()));
  };
}

export default {
  integrationId: "mastodon",
  name: "Mastodon",
  hosts: /^(mastodon\.social|(roomy\.mastodon|gotosocial|akkoma)\.example)$/,
  account: (seed) => ({
    config: { instanceUrl: "https://mastodon.social", accessToken: `token-${seed}` },
  }),
  permissions: [
    [/\/instance$/],
    [/verify_credentials$/, "read:accounts"],
    [/\/media/, "write:media"],
    [/^GET .*\/statuses/, "read:statuses"],
    [/\/statuses/, "write:statuses"],
  ],
  isSend: ({ method, url }) => method === "POST" && url.pathname === "/api/v1/statuses",
  refusals: {
    rejected: () => refuse(422, "Validation failed: Text contains a disallowed hashtag"),
    rateLimited: (seconds, now) =>
      refuse(429, "Too many requests", {
        "x-ratelimit-reset": new Date(now + seconds * 1000).toISOString(),
      }),
    unauthorized: () => refuse(401, "The access token was revoked"),
  },
  routes(app, world) {
    const media = mediaStore(app, world, "https://mastodon.social");
    const videos = videoStore(
      app,
      world,
      "https://mastodon.social",
      ({ width, height }) => width * height <= 8_294_400,
    );
    const isProcessing = ({ size, at }: Media): boolean =>
      size > SLOW_UPLOAD_BYTES && world.now() - at < PROCESSING_MS;
    const postsBy = (accountId: string): Message[] =>
      world.shown().filter(({ to }) => to === `@user${accountId}`);

    app.get("/api/:api{v[12]}/instance", (c) => {
      const { limit, version, isAkkoma } = serverOf(c);
      const statuses = { max_characters: limit, characters_reserved_per_url: 23 };
      if (!isAkkoma) return c.json({ version, configuration: { statuses } });
      return c.req.param("api") === "v1"
        ? c.json({ version, max_toot_chars: limit })
        : refuse(404, "Not implemented");
    });
    app.get(
      "/api/v1/accounts/verify_credentials",
      needing("read", (c, id) =>
        c.json({ id, acct: `user${id}`, source: { privacy: defaultOf(c) } }),
      ),
    );
    app.get(
      "/api/v1/accounts/:id/statuses",
      needing("read", (c) => {
        const limit = Math.min(Number(c.req.query("limit") ?? 20), 40);
        const latest = postsBy(c.req.param("id") ?? "").toReversed();
        return c.json(latest.slice(0, limit).map((message) => asRead(message, hostOf(c))));
      }),
    );

    app.post(
      "/api/v2/media",
      needing("write", async (c, owner) => {
        const { file, description = "" } = await c.req.parseBody();
        const alt = String(description);
        const isValid = file instanceof File && [...alt].length <= 1500;
        if (isValid && file.type === "video/mp4") {
          if (file.size > MAX_VIDEO_BYTES)
            return refuse(422, "Validation failed: File must be less than 99 MB");
          return c.json({ id: (await videos.add({ owner, bytes: await file.bytes() })).id }, 202);
        }
        const picture = isValid ? await pictureIn(Buffer.from(await file.bytes())) : undefined;
        if (picture?.mimeType === "image/gif" && picture.width * picture.height > 921_600)
          return refuse(422, `${picture.width}x${picture.height} GIF files are not supported`);
        const added = isValid && (await media.add({ owner, alt, bytes: await file.bytes() }));
        if (!added) return refuse(422, "Validation failed: File content type is invalid");
        return c.json({ id: added.id }, isProcessing(added) ? 202 : 200);
      }),
    );
    app.get(
      "/api/v1/media/:id",
      needing("write", (c, owner) => {
        const video = videos.find(owner, c.req.param("id") ?? "");
        if (video?.state === "failed")
          return refuse(422, "There was an error processing the media attachment");
        if (video) return c.json({ id: video.id }, video.state === "ready" ? 200 : 206);
        const found = media.find(owner, c.req.param("id") ?? "");
        if (!found) return refuse(404, "Record not found");
        return c.json({ id: found.id }, isProcessing(found) ? 206 : 200);
      }),
    );

    app.post(
      "/api/v1/statuses",
      needing("write", async (c, accountId) => {
        const key = c.req.header("idempotency-key");
        const firstId = key && world.state.get(`key:${accountId}:${key}`)?.id;
        const first = postsBy(accountId).find(({ id }) => id === firstId);
        if (first && world.now() - first.at < KEY_LIFE_MS) return c.json(asRead(first, hostOf(c)));

        const payload = await c.req.json().catch(() => undefined);
        const {
          status: text,
          media_ids = [],
          visibility,
          in_reply_to_id: replyTo,
        } = Status.safeParse(payload).data ?? {};
        if (!text) return refuse(422, "Validation failed: Text can't be blank");
        const { limit, countsInFull, isAkkoma } = serverOf(c);
        if ((countsInFull ? [...text].length : lengthOf(text)) > limit)
          return refuse(422, `Validation failed: Text character limit of ${limit} exceeded`);
        const images = media_ids.flatMap((id) => media.find(accountId, id) ?? []);
        const [video] = media_ids.flatMap((id) => videos.find(accountId, id) ?? []);
        if (video && media_ids.length > 1)
          return refuse(422, "Cannot attach a video to a post that already contains images");
        if (replyTo && !messageAt(world, replyTo))
          return refuse(404, "The post you are trying to reply to does not appear to exist.");
        if (images.length < media_ids.length && !video)
          return refuse(422, `Media ${media_ids} not found or already attached to another post`);
        if (images.some(isProcessing) || (video && video.state !== "ready"))
          return refuse(422, "Cannot attach files that have not finished processing.");

        const audience = visibility ?? (isAkkoma ? "public" : defaultOf(c));
        const message = world.show({
          to: `@user${accountId}`,
          replyTo,
          parts: [
            { kind: "text", text },
            ...images.map(({ url, alt }) => ({ kind: "image", url, text: alt }) as const),
            ...(video ? [video.part] : []),
            ...(audience === "public" ? [] : [{ kind: "note", text: audience } as const]),
          ],
          mentions: text.match(MENTION) ?? [],
          payload,
        });
        if (key) world.state.set(`key:${accountId}:${key}`, { id: message.id });
        return c.json(asRead(message, hostOf(c)));
      }),
    );

    const inFull = (message: Message, c: Context): object => {
      const { likes, reposts, replies } = reactionsTo(message, world);
      return {
        ...asRead(message, hostOf(c)),
        ...{ favourites_count: likes, reblogs_count: reposts, replies_count: replies },
        media_attachments: Status.parse(message.payload).media_ids.map((id) => ({ id })),
      };
    };
    const openToAll = (handle: (c: Context) => Response) => (c: Context) =>
      c.req.header("authorization") ? needing("read", handle)(c) : handle(c);

    app.get(
      "/api/v1/statuses",
      openToAll((c) => {
        const ids = c.req.queries("id[]") ?? [];
        if (serverOf(c).countsInFull) return refuse(404, "Not Found");
        if (ids.length > 20) return refuse(422, "Too many ids");
        return c.json(
          ids.flatMap((id) => messageAt(world, id) ?? []).map((each) => inFull(each, c)),
        );
      }),
    );

    app.get(
      "/api/v1/statuses/:id",
      openToAll((c) => {
        const shown = messageAt(world, c.req.param("id"));
        return shown ? c.json(inFull(shown, c)) : refuse(404, "Record not found");
      }),
    );

    app.on(
      ["PUT", "DELETE"],
      "/api/v1/statuses/:id",
      needing("write", async (c, accountId) => {
        const shown = postsBy(accountId).find(({ id }) => id === c.req.param("id"));
        if (!shown) return refuse(404, "Record not found");
        if (c.req.method === "DELETE") {
          world.remove(shown);
          return c.json(asRead(shown, hostOf(c)));
        }
        const { body, payload } = await bodyIn(c, Status);
        if (!body || lengthOf(body.status) > serverOf(c).limit)
          return refuse(422, "Validation failed: Text is blank or too long");
        const kept = shown.parts
          .slice(1)
          .filter(({ kind }) => kind === "note" || body.media_ids.length > 0);
        const parts = [{ kind: "text", text: body.status } as const, ...kept];
        return c.json(
          asRead(
            world.edit(shown, { parts, payload, mentions: body.status.match(MENTION) ?? [] }),
            hostOf(c),
          ),
        );
      }),
    );
  },
} satisfies SandboxProvider;

/** Mastodon finds links with X's library, and counts only those that have a scheme. */
function lengthOf(text: string): number {
  const counted = twitter
    .extractUrls(text)
    .filter((url) => /^https?:/i.test(url))
    .reduce((rest, url) => rest.replace(url, "x".repeat(23)), text)
    .replace(MENTION, "@$1");
  return [...new Intl.Segmenter().segment(counted)].length;
}

function asRead({ id, to, at, parts, replyTo, payload }: Message, host: string): object {
  const content = Status.parse(payload)
    .status.split("\n\n")
    .map((paragraph) => String(html`<p>${paragraph}</p>`))
    .join("")
    .replace(MENTION, '<a class="mention">@<span>$1</span></a>')
    .replace(/(https?:\/\/)([^\s<]+)/g, '<a href="$&"><span class="invisible">$1</span>$2</a>');
  return {
    id,
    url: `https://${host}/${to}/${id}`,
    created_at: new Date(at).toISOString(),
    in_reply_to_id: replyTo ?? null,
    visibility: parts.find(({ kind }) => kind === "note")?.text ?? "public",
    content,
  };
}
