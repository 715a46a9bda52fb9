import type { Context } from "hono";
import { z } from "zod";
import { sandboxApp } from "../../../../../emulator/sandbox/consent-page.ts";
import type { Part, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";
import {
  badToken,
  graphTime,
  lasting,
  META_REFUSALS,
  metaError,
  noSuchObject,
  readToken,
  renewal,
  withFields,
  withToken,
} from "../../../../../emulator/sandbox/meta.ts";
import { containerStore, videoProblem } from "../../../../../emulator/sandbox/meta-containers.ts";
import { metaConsent } from "../../../../../emulator/sandbox/meta-login.ts";
import { postRoutes } from "../../../../../emulator/sandbox/meta-posts.ts";
import { userIdOf } from "../../../../../emulator/sandbox/oauth.ts";
import { bodyIn, messageAt } from "../../../../../emulator/sandbox/requests.ts";

const USER = "/v1.0/:user{(?:me|26\\d+)}";

const NewPost = z.discriminatedUnion("media_type", [
  z.strictObject({
    media_type: z.literal("TEXT"),
    text: z.string().min(1),
    link_attachment: z.url().optional(),
    reply_to_id: z.string().optional(),
  }),
  z.strictObject({
    media_type: z.literal("IMAGE"),
    text: z.string().default(""),
    image_url: z.url(),
    alt_text: z.string().max(1000).optional(),
    is_carousel_item: z.literal(true).optional(),
  }),
  z.strictObject({ media_type: z.literal("CAROUSEL"), text: z.string(), children: z.string() }),
  z.strictObject({ media_type: z.literal("VIDEO"), text: z.string(), video_url: z.url() }),
]);
const Publication = z.strictObject({ creation_id: z.string() });

const permalinkOf = (id: string): string => `https://www.threads.com/t/${id}`;

export default {
  integrationId: "threads",
  name: "Threads",
  hosts: /^(threads\.com|graph\.threads\.net)$/,
  oauthAppIds: ["threads"],
  oauthScopes: [
    "threads_delete",
    "threads_manage_insights",
    "threads_manage_replies",
    "threads_read_replies",
  ],
  account: () => ({ config: {} }),
  isSend: ({ url }) => url.pathname.endsWith("/threads_publish"),
  refusals: META_REFUSALS,
  routes(app, world) {
    const containers = containerStore(world);
    const redeem = metaConsent(app, world, {
      name: "Threads",
      appId: "threads",
      path: "/oauth/authorize",
      prefix: "THAA",
    });
    const asUser = (handle: (c: Context, to: string, id: string) => Response | Promise<Response>) =>
      withToken(world, (c, token) => {
        const id = `26${userIdOf(token).padStart(15, "0")}`;
        return ["me", id].includes(c.req.param("user") ?? "")
          ? handle(c, `@user${userIdOf(token)}`, id)
          : noSuchObject();
      });

    app.post("/oauth/access_token", async (c) => {
      const form = await c.req.parseBody();
      if (form.client_secret !== sandboxApp("threads").clientSecret)
        return metaError(1, "Error validating client secret.");
      const token = redeem(form);
      return token
        ? c.body(`{"access_token":"${token}","user_id":26000000000000001}`, 200, {
            "content-type": "application/json",
          })
        : c.json(
            {
              error_type: "OAuthException",
              code: 400,
              error_message: "Matching code was not found or was already used",
            },
            400,
          );
    });
    app.get("/access_token", (c) => {
      const { access_token, grant_type, client_secret } = c.req.query();
      const token = readToken(access_token, world);
      const isProven =
        grant_type === "th_exchange_token" && client_secret === sandboxApp("threads").clientSecret;
      return token && isProven ? lasting(c, world, "THAA", token) : badToken();
    });
    app.get("/refresh_access_token", (c) => renewal(c, world, "THAA", "th_refresh_token"));
    app.get(
      USER,
      asUser((c, to, id) => c.json(withFields(c, { id, username: to.slice(1) }))),
    );

    app.post(
      `${USER}/threads`,
      asUser(async (c, to) => {
        const { body } = await bodyIn(c, NewPost);
        if (!body || lengthOf(body.text) > 500)
          return metaError(100, "Param text must be at most 500 characters long.");
        const links = [
          ...(body.text.match(/(https?:\/\/|www\.)\S*[\w/]/g) ?? []),
          ...("link_attachment" in body ? [body.link_attachment] : []),
        ];
        if (new Set(links).size > 5) return metaError(100, "THREADS_API__LINK_LIMIT_EXCEEDED");
        if (body.media_type === "IMAGE") {
          const picture = await world.fetchPicture(body.image_url);
          if (!picture) return metaError(1, "An unknown error occurred", 2207052);
          if (!/jpeg|png/.test(picture.mimeType))
            return metaError(36001, "The image format is not supported.", 2207005);
          if (picture.width > 10 * picture.height)
            return metaError(36003, "The aspect ratio is not supported.", 2207009);
        }
        if ("children" in body && !containers.areChildren(to, body.children, 20))
          return metaError(100, "Invalid carousel children", 4279004);
        if ("reply_to_id" in body && !messageAt(world, body.reply_to_id)) return noSuchObject();
        const problem =
          "video_url" in body
            ? await videoProblem(world, body.video_url, { min: 0, max: 300 })
            : undefined;
        return c.json({ id: containers.add(to, body, problem) });
      }),
    );

    app.get(
      "/v1.0/:id{179\\d+}",
      withToken(world, (c) => {
        const { state: status, problem: error_message } =
          containers.stateOf(c.req.param("id") ?? "") ?? {};
        return status
          ? c.json(withFields(c, { id: c.req.param("id"), status, error_message }))
          : noSuchObject();
      }),
    );

    app.post(
      `${USER}/threads_publish`,
      asUser(async (c, to) => {
        const payload = containers.take(to, (await bodyIn(c, Publication)).body?.creation_id ?? "");
        if (!payload) return metaError(24, "The requested resource does not exist", 4279009);
        const { link_attachment, reply_to_id } = payload;
        const [text, replyTo] = [String(payload.text), messageAt(world, reply_to_id)?.id];
        // The first hashtag becomes the post's topic, and loses its sign.
        const parts: Part[] = [{ kind: "text", text: text.replace(/(?<!\S)#(?=\p{L})/u, "") }];
        parts.push(...containers.partsOf(payload));
        if (link_attachment) parts.push({ kind: "card", url: link_attachment, text: "" });
        return c.json({
          id: `180${world.show({ to, replyTo, parts, mentions: text.match(/(?<![\w/])@[\w.]*\w/g) ?? [], payload }).id}`,
        });
      }),
    );

    postRoutes(app, world, {
      path: "/v1.0/:id{180\\d+}",
      fieldsOf: ({ id }) => ({ permalink: permalinkOf(`180${id}`) }),
      metrics: { likes: "likes", reposts: "reposts", replies: "replies", views: "views" },
    });

    app.get(
      `${USER}/:edge{(?:threads|replies)}`,
      asUser((c, to) => {
        const nodes = containers
          .postsOf(c, to, c.req.param("edge") === "replies")
          .map(({ id, at, parts }) => ({
            id: `180${id}`,
            text: parts[0]?.text,
            timestamp: graphTime(at),
            permalink: permalinkOf(`180${id}`),
          }));
        return c.json({ data: nodes.map((node) => withFields(c, node)) });
      }),
    );
  },
} satisfies SandboxProvider;

function lengthOf(text: string): number {
  const graphemes = [...new Intl.Segmenter().segment(text)].map(({ segment }) => segment);
  return graphemes.reduce(
    (sum, each) =>
      sum +
      (/\p{Extended_Pictographic}|\p{RI}/u.test(each) ? Buffer.byteLength(each) : [...each].length),
    0,
  );
}
