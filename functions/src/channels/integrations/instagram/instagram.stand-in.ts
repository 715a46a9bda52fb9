import type { Context } from "hono";
import { z } from "zod";
import type { PictureFile, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";
import {
  graphTime,
  META_REFUSALS,
  metaError,
  noSuchObject,
  pagesOf,
  renewal,
  VERSION,
  withFields,
  withToken,
} from "../../../../../emulator/sandbox/meta.ts";
import { containerStore, videoProblem } from "../../../../../emulator/sandbox/meta-containers.ts";
import { postRoutes } from "../../../../../emulator/sandbox/meta-posts.ts";
import { bodyIn } from "../../../../../emulator/sandbox/requests.ts";

const ACCOUNT = `/${VERSION}/:account{178\\d+}`;
const MENTION = /(?<![\w/])@[\w.]*\w/g;

const Address = z.url().regex(/^[!-~]+$/);
const pictured = { image_url: Address, alt_text: z.string().max(1000).optional() };
const NewMedia = z.union([
  z.strictObject({ ...pictured, caption: z.string() }),
  z.strictObject({ ...pictured, is_carousel_item: z.literal(true) }),
  z.strictObject({ media_type: z.literal("CAROUSEL"), children: z.string(), caption: z.string() }),
  z.strictObject({
    media_type: z.literal("REELS"),
    video_url: Address,
    caption: z.string(),
    share_to_feed: z.boolean(),
  }),
]);
const Publication = z.strictObject({ creation_id: z.string() });

const permalinkOf = (id: string): string => `https://www.instagram.com/p/${id}/`;

export default {
  integrationId: "instagram",
  name: "Instagram",
  hosts: /^graph\.(facebook|instagram)\.com$/,
  oauthAppIds: ["facebook"],
  oauthScopes: [
    "instagram_manage_contents",
    "instagram_manage_insights",
    "instagram_manage_comments",
  ],
  account: () => ({ config: {} }),
  isSend: ({ method, url }) =>
    method === "POST" && /\/(media_publish|180\d+\/comments)$/.test(url.pathname),
  refusals: META_REFUSALS,
  routes(app, world) {
    const containers = containerStore(world);
    const asAccount = (handle: (c: Context, to: string) => Response | Promise<Response>) =>
      withToken(world, (c, { account }) => {
        const page = pagesOf(account).find(
          ({ instagramId }) => instagramId === c.req.param("account"),
        );
        return page ? handle(c, `@${page.username} (${page.instagramId})`) : noSuchObject();
      });

    // Instagram's own login. On Facebook's host, these are answered before they get here.
    app.get("/refresh_access_token", (c) => renewal(c, world, "IGAA", "ig_refresh_token"));
    app.get(
      `/${VERSION}/me`,
      withToken(world, (c, { account }) => {
        const [page] = pagesOf(account);
        return c.json(
          withFields(c, { id: "1", user_id: page?.instagramId, username: page?.username }),
        );
      }),
    );

    app.get(
      `${ACCOUNT}/content_publishing_limit`,
      asAccount((c) =>
        c.json({
          data: [{ quota_usage: 0, config: { quota_total: 100, quota_duration: 86_400 } }],
        }),
      ),
    );

    app.post(
      `${ACCOUNT}/media`,
      asAccount(async (c, to) => {
        const { body } = await bodyIn(c, NewMedia);
        if (!body) return metaError(100, "Invalid parameter");
        if ("children" in body && !containers.areChildren(to, body.children, 10))
          return metaError(100, "A carousel needs 2 to 10 items.", 2207028);
        const refusal =
          ("caption" in body && refusalOfCaption(body.caption)) ||
          ("image_url" in body && refusalOfPicture(await world.fetchPicture(body.image_url)));
        if (refusal) return refusal;
        const isBad =
          "video_url" in body && (await videoProblem(world, body.video_url, { min: 3, max: 900 }));
        return c.json({
          id: containers.add(
            to,
            body,
            isBad ? "Error: Media upload has failed with error code 2207026" : undefined,
          ),
        });
      }),
    );

    app.get(
      `/${VERSION}/:id{179\\d+}`,
      withToken(world, (c, { kind }) => {
        const id = c.req.param("id") ?? "";
        const { state, problem = state } = containers.stateOf(id) ?? {};
        // A Page's token may make a container, and not read it.
        return state && !kind.startsWith("page")
          ? c.json(withFields(c, { id, status_code: state, status: problem }))
          : noSuchObject();
      }),
    );

    app.post(
      `${ACCOUNT}/media_publish`,
      asAccount(async (c, to) => {
        const payload = containers.take(to, (await bodyIn(c, Publication)).body?.creation_id ?? "");
        if (!payload) return metaError(9007, "Media ID is not available", 2207027);
        const caption = String(payload.caption);
        const parts = [{ kind: "text", text: caption } as const, ...containers.partsOf(payload)];
        return c.json({
          id: `180${world.show({ to, parts, mentions: caption.match(MENTION) ?? [], payload }).id}`,
        });
      }),
    );

    postRoutes(app, world, {
      path: `/${VERSION}/:id{180\\d+}`,
      fieldsOf: ({ id }, { likes, replies }) => ({
        permalink: permalinkOf(`180${id}`),
        like_count: likes,
        comments_count: replies,
      }),
      comments: { text: "text", time: "timestamp" },
      metrics: { views: "views", shares: "reposts" },
    });

    app.get(
      `${ACCOUNT}/media`,
      asAccount((c, to) => {
        const nodes = containers.postsOf(c, to).map(({ id, at, parts }) => ({
          id: `180${id}`,
          caption: parts[0]?.text,
          timestamp: graphTime(at),
          permalink: permalinkOf(`180${id}`),
        }));
        return c.json({ data: nodes.map((node) => withFields(c, node)) });
      }),
    );
  },
} satisfies SandboxProvider;

function refusalOfCaption(caption: string): Response | undefined {
  if (caption.length > 2200 || (caption.match(/#\w/g)?.length ?? 0) > 30)
    return metaError(36004, "The caption is too long.", 2207010);
  const mentions = caption.match(MENTION) ?? [];
  return mentions.length > 20 ? metaError(100, "Too many mentions.", 2207040) : undefined;
}

function refusalOfPicture(picture: PictureFile | undefined): Response | undefined {
  if (!picture) return metaError(9004, "The media could not be fetched from this uri.", 2207052);
  if (picture.mimeType !== "image/jpeg")
    return metaError(36001, "The image format is not supported.", 2207005);
  if (picture.bytes.length > 8 * 1024 ** 2)
    return metaError(36000, "The image is too large.", 2207004);
  const ratio = picture.width / picture.height;
  return ratio < 0.8 || ratio > 1.91
    ? metaError(36003, "The aspect ratio is not supported.", 2207009)
    : undefined;
}
