import { createHash, createHmac, randomUUID } from "node:crypto";
import type { AppBskyFeedPost } from "@atproto/api";
import type { Context } from "hono";
import { z } from "zod";
import type { Message, Part, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";
import { type Media, mediaStore } from "../../../../../emulator/sandbox/media.ts";
import { reactionsTo } from "../../../../../emulator/sandbox/requests.ts";
import { videoStore } from "../../../../../emulator/sandbox/video.ts";

const PDS = "https://sandbox.host.bsky.network";
const COLLECTION = "app.bsky.feed.post";
const LIFE_SECONDS = { access: 2 * 3600, refresh: 90 * 86_400, upload: 1800 };
const LOGINS = { allowed: 30, perMs: 300_000 };
const MAX_THUMB_BYTES = 1_000_000;
const MAX_VIDEO_BYTES = 300_000_000;
const JOB_STATES = { processing: "ENCODING", ready: "COMPLETED", failed: "FAILED" };

const Login = z.object({ identifier: z.string(), password: z.string() });
const Claims = z.object({ sub: z.string(), scope: z.string(), exp: z.number() });
const Put = z.object({
  repo: z.string(),
  collection: z.literal(COLLECTION),
  rkey: z.string(),
  record: z.looseObject({}),
  swapRecord: z.string().nullish(),
});

// The official packages take most of a second to load, so they load only when needed.
const official = () => Promise.all([import("@atproto/api"), import("@atproto/syntax")]);

const refuse = (status: number, error: string, message: string, headers = {}): Response =>
  Response.json({ error, message }, { status, headers });
const rateLimited = (seconds: number, now: number): Response =>
  refuse(429, "RateLimitExceeded", "Rate Limit Exceeded", {
    "ratelimit-reset": Math.ceil(now / 1000 + seconds),
  });
const handleOf = (seed: string): string => `user${seed.slice(0, 8)}.bsky.social`;
const didOf = (handle: string): string => `did:web:${handle}`;
const signatureOf = (payload: string): string =>
  createHmac("sha256", "sandbox").update(payload).digest("base64url");

export default {
  integrationId: "bluesky",
  name: "Bluesky",
  hosts: /^(bsky\.social|(public\.api|video)\.bsky\.app|sandbox\.host\.bsky\.network)$/,
  account: (seed) => ({ config: { identifier: handleOf(seed), appPassword: `app-${seed}` } }),
  isSend: ({ url }) => url.pathname === "/xrpc/com.atproto.repo.putRecord",
  refusals: {
    rejected: () => refuse(400, "InvalidRequest", "Unacceptable slur in record"),
    rateLimited,
    gone: () => refuse(401, "AccountTakedown", "Account has been taken down"),
    unauthorized: () => refuse(400, "InvalidToken", "Token could not be verified"),
  },
  warmUp: official,
  routes(app, world) {
    const blobs = mediaStore(app, world, PDS);
    const logins = new Map<string, number[]>();

    const videos = videoStore(app, world, PDS, ({ seconds }) => seconds <= 600);

    function tokenFor(did: string, scope: keyof typeof LIFE_SECONDS): string {
      const exp = Math.floor(world.now() / 1000) + LIFE_SECONDS[scope];
      const claims = JSON.stringify({ sub: did, scope, exp, jti: randomUUID() });
      const payload = Buffer.from(claims).toString("base64url");
      return `e30.${payload}.${signatureOf(payload)}`;
    }
    function session(did: string): Response {
      const didDoc = { id: did, service: [{ id: "#atproto_pds", serviceEndpoint: PDS }] };
      return Response.json({
        did,
        didDoc,
        accessJwt: tokenFor(did, "access"),
        refreshJwt: tokenFor(did, "refresh"),
      });
    }
    const needing =
      (scope: string, handle: (c: Context, did: string) => Response | Promise<Response>) =>
      (c: Context) => {
        const [, payload = "", signature] = c.req.header("authorization")?.split(".") ?? [];
        const claims =
          signature === signatureOf(payload) &&
          Claims.parse(JSON.parse(Buffer.from(payload, "base64url").toString()));
        if (!claims || claims.scope !== scope) return refuse(400, "InvalidToken", "Bad token");
        if (claims.exp * 1000 <= world.now())
          return refuse(400, "ExpiredToken", "Token has expired");
        return handle(c, claims.sub);
      };
    const stored = (did: string, rkey: string): Message | undefined =>
      world
        .shown()
        .find(({ to, payload }) => didOf(to) === did && Put.parse(payload).rkey === rkey);

    app.post("/xrpc/com.atproto.server.createSession", async (c) => {
      const { identifier, password = "" } = Login.safeParse(await c.req.json()).data ?? {};
      if (identifier !== handleOf(password.slice("app-".length)))
        return refuse(401, "AuthenticationRequired", "Invalid identifier or password");
      const recent = (logins.get(identifier) ?? []).filter((at) => world.now() - at < LOGINS.perMs);
      if (recent.length >= LOGINS.allowed) return rateLimited(LOGINS.perMs / 1000, world.now());
      logins.set(identifier, [...recent, world.now()]);
      await official();
      return session(didOf(identifier));
    });
    app.post(
      "/xrpc/com.atproto.server.refreshSession",
      needing("refresh", (_, did) => session(did)),
    );
    app.get(
      "/xrpc/com.atproto.server.getSession",
      needing("access", (c, did) => c.json({ did, active: true })),
    );

    app.post(
      "/xrpc/com.atproto.repo.uploadBlob",
      needing("access", async (c, owner) => {
        const bytes = await c.req.raw.bytes();
        const blob = await blobs.add({ owner, bytes, id: cidOf(bytes) });
        if (!blob) return refuse(400, "InvalidRequest", "The sandbox stores only images");
        const { id, mimeType, size } = blob;
        return c.json({ blob: { $type: "blob", ref: { $link: id }, mimeType, size } });
      }),
    );

    app.get(
      "/xrpc/com.atproto.server.getServiceAuth",
      needing("access", (c, did) => {
        const { aud, lxm } = c.req.query();
        const isForUploads =
          aud === didOf(new URL(PDS).host) && lxm === "com.atproto.repo.uploadBlob";
        return c.json({ token: isForUploads ? tokenFor(did, "upload") : "for-another-service" });
      }),
    );
    app.post(
      "/xrpc/app.bsky.video.uploadVideo",
      needing("upload", async (c, owner) => {
        const bytes = await c.req.raw.bytes();
        if (c.req.query("did") !== owner || c.req.header("content-type") !== "video/mp4")
          return refuse(400, "InvalidRequest", "Invalid did or content type");
        if (bytes.length > MAX_VIDEO_BYTES)
          return refuse(413, "PayloadTooLarge", "The video is too large");
        const id = cidOf(bytes);
        const jobId = `${owner} ${id} ${bytes.length}`;
        if (videos.find(owner, id)) return c.json({ jobId, error: "already_exists" }, 409);
        await videos.add({ owner, bytes, id });
        return c.json({ jobId, did: owner, state: "JOB_STATE_CREATED" });
      }),
    );
    app.get("/xrpc/app.bsky.video.getJobStatus", (c) => {
      const { jobId = "" } = c.req.query();
      const [did = "", id = "", size] = jobId.split(" ");
      const { state } = videos.find(did, id) ?? {};
      if (!state) return refuse(400, "InvalidRequest", "Unknown job");
      const blob = { $type: "blob", ref: { $link: id }, mimeType: "video/mp4", size: Number(size) };
      return c.json({
        jobStatus: {
          jobId,
          did,
          state: `JOB_STATE_${JOB_STATES[state]}`,
          blob: state === "ready" ? blob : undefined,
        },
      });
    });

    app.get("/xrpc/com.atproto.identity.resolveHandle", (c) => {
      const handle = c.req.query("handle")?.toLowerCase() ?? "";
      return handle.endsWith(".bsky.social")
        ? c.json({ did: didOf(handle) })
        : refuse(400, "InvalidRequest", "Unable to resolve handle");
    });

    app.get("/xrpc/com.atproto.repo.getRecord", (c) => {
      const { repo = "", rkey = "" } = c.req.query();
      const shown = stored(repo, rkey);
      if (!shown) return refuse(400, "RecordNotFound", "Could not locate record");
      return c.json({
        uri: `at://${repo}/${COLLECTION}/${rkey}`,
        cid: cidOf(Buffer.from(shown.id)),
      });
    });

    app.post(
      "/xrpc/com.atproto.repo.putRecord",
      needing("access", async (c, did) => {
        const [api, { isValidTid }] = await official();
        const { AppBskyFeedPost, AppBskyEmbedExternal, jsonToLex } = api;
        const payload = await c.req.json().catch(() => undefined);
        const put = Put.safeParse(payload).data;
        if (put?.repo !== did || !isValidTid(put.rkey))
          return refuse(400, "InvalidRequest", "Invalid repo or record key");
        const checked = AppBskyFeedPost.validateRecord(jsonToLex(put.record));
        if (!checked.success) return refuse(400, "InvalidRequest", checked.error.message);

        const post = checked.value as AppBskyFeedPost.Record;
        const card = AppBskyEmbedExternal.isMain(post.embed) ? post.embed.external : undefined;
        const thumb = card?.thumb && blobs.find(did, String(card.thumb.ref));
        if (card?.thumb && !thumb) return refuse(400, "BlobNotFound", "Could not find blob");
        if (thumb && thumb.size > MAX_THUMB_BYTES)
          return refuse(400, "BlobTooLarge", "This file is too large");

        const { embed, reply } = post;
        const listed = api.AppBskyEmbedGallery.isMain(embed)
          ? embed.items.filter(api.AppBskyEmbedGallery.isImage)
          : [];
        const images = api.AppBskyEmbedImages.isMain(embed) ? embed.images : listed;
        const pictures = images.flatMap(({ image, alt }): Part[] => {
          const url = blobs.find(did, String(image.ref))?.url;
          return url ? [{ kind: "image", url, text: alt }] : [];
        });
        const isVideo = api.AppBskyEmbedVideo.isMain(embed);
        const video = isVideo ? videos.find(did, String(embed.video.ref)) : undefined;
        if (pictures.length < images.length || (isVideo && video?.state !== "ready"))
          return refuse(400, "BlobNotFound", "Could not find blob");

        const written = { uri: `at://${did}/${COLLECTION}/${put.rkey}` };
        const old = stored(did, put.rkey);
        if (old && JSON.stringify(Put.parse(old.payload).record) === JSON.stringify(put.record))
          return c.json(written);
        if (old && put.swapRecord === null) return refuse(400, "InvalidSwap", "Record exists");
        world.show({
          to: did.replace("did:web:", ""),
          replyTo: stored(did, reply?.parent.uri.split("/").at(-1) ?? "")?.id,
          parts: [
            { kind: "text", text: post.text },
            ...(card ? cardParts(card, thumb) : pictures),
            ...(video ? [video.part] : []),
          ],
          mentions: (post.facets ?? [])
            .flatMap(({ features }) => features)
            .flatMap((feature) => ("did" in feature ? feature.did : [])),
          payload,
        });
        return c.json(written);
      }),
    );

    app.post(
      "/xrpc/com.atproto.repo.deleteRecord",
      needing("access", async (c, did) => {
        const { repo, collection, rkey } = await c.req.json();
        if (repo !== did || collection !== COLLECTION)
          return refuse(400, "InvalidRequest", "Invalid repo or collection");
        const shown = stored(did, rkey);
        if (shown) world.remove(shown);
        return c.json({});
      }),
    );

    app.get("/xrpc/app.bsky.feed.getPosts", (c) => {
      const uris = c.req.queries("uris") ?? [];
      if (uris.length > 25)
        return refuse(400, "InvalidRequest", "uris must not have more than 25 elements");
      const posts = uris.flatMap((uri) => {
        const [, , did = "", , rkey = ""] = uri.split("/");
        const shown = stored(did, rkey);
        if (!shown) return [];
        const { likes, reposts, replies } = reactionsTo(shown, world);
        return { uri, likeCount: likes, repostCount: reposts, replyCount: replies };
      });
      return c.json({ posts });
    });
  },
} satisfies SandboxProvider;

function cardParts(
  card: { uri: string; title: string; description: string },
  thumb?: Media,
): Part[] {
  return [
    ...(thumb ? [{ kind: "image", url: thumb.url, text: "" } as const] : []),
    { kind: "card", url: card.uri, text: card.title, description: card.description },
  ];
}

/** A version 1 content id of raw bytes, in base 32. */
function cidOf(bytes: Uint8Array): string {
  const binary = Buffer.concat([
    Buffer.from("01551220", "hex"),
    createHash("sha256").update(bytes).digest(),
  ]);
  const bits = [...binary].map((byte) => byte.toString(2).padStart(8, "0")).join("");
  const digitOf = (five: string): string =>
    "abcdefghijklmnopqrstuvwxyz234567".charAt(Number.parseInt(five.padEnd(5, "0"), 2));
  return `b${bits.replace(/.{1,5}/g, digitOf)}`;
}
