import type { Context } from "hono";
import { z } from "zod";
import { sandboxApp } from "../../../../../emulator/sandbox/consent-page.ts";
import type { Message, Part, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";
import { oauthServer, type SandboxUser } from "../../../../../emulator/sandbox/oauth.ts";
import { bodyIn, messageAt, nextId } from "../../../../../emulator/sandbox/requests.ts";

const APP = "google-business";
const SCOPE = "https://www.googleapis.com/auth/business.manage";
const POSTS = "/v4/accounts/:account/locations/:location/localPosts";
const REVIEW_MS = 10 * 60_000;
const PHONE_NUMBER = /\+\d[\d ]{8,}/;

const Words = z.strictObject({
  summary: z.string().max(1500),
  callToAction: z.strictObject({ actionType: z.literal("LEARN_MORE"), url: z.url() }).optional(),
});
const Post = Words.extend({
  languageCode: z.string(),
  topicType: z.literal("STANDARD"),
  media: z
    .tuple([z.strictObject({ mediaFormat: z.literal("PHOTO"), sourceUrl: z.url() })])
    .optional(),
});

const refuse = (code: number, message: string, detail = {}, headers = {}): Response =>
  Response.json({ error: { code, message, details: [detail] } }, { status: code, headers });
const badToken = (): Response => refuse(401, "Request had invalid authentication credentials.");
const notFound = (): Response => refuse(404, "Requested entity was not found.");
const invalid = (field: string): Response =>
  refuse(400, "Request contains an invalid argument.", { errorDetails: [{ field }] });
const zeroQuota = (): Response =>
  refuse(429, "Quota exceeded for quota metric 'Requests'.", {
    reason: "RATE_LIMIT_EXCEEDED",
    metadata: { quota_limit_value: "0" },
  });

/**
 * By account, a person's locations. Most have one. An "agency" has a first account with none, and
 * more than a page of them in its others, which overlap. Number 0 cannot post.
 */
function locationsOf({ id, account }: SandboxUser): Record<string, number[]> {
  if (!account.startsWith("agency")) return { [id]: [1] };
  return { [id]: [], [`${id}1`]: Array.from({ length: 102 }, (_, n) => n), [`${id}2`]: [1, 200] };
}

function pageOf<T>(c: Context, key: string, items: T[], size: number): Response {
  const from = Number(c.req.query("pageToken") ?? 0);
  const page = items.slice(from, from + size);
  const nextPageToken = from + size < items.length ? String(from + size) : undefined;
  return c.json(page.length > 0 ? { [key]: page, nextPageToken } : {});
}

function partsOf({ summary, callToAction }: z.output<typeof Words>, pictures: Part[]): Part[] {
  return [
    ...pictures,
    { kind: "text", text: summary },
    ...(callToAction ? [{ kind: "text", text: "Learn more", url: callToAction.url } as const] : []),
  ];
}

export default {
  integrationId: "google-business",
  name: "Google Business Profile",
  hosts: /^(accounts\.google|(oauth2|openidconnect|mybusiness\w*)\.googleapis)\.com$/,
  oauthAppIds: [APP],
  account: () => ({ config: {} }),
  isSend: ({ method, url }) => method === "POST" && url.pathname.endsWith("/localPosts"),
  refusals: {
    rejected: () => invalid("summary"),
    needsMending: zeroQuota,
    rateLimited: (seconds) =>
      refuse(
        429,
        "Quota exceeded.",
        { metadata: { quota_limit_value: "300" } },
        { "retry-after": seconds },
      ),
    gone: () =>
      refuse(400, "Request contains an invalid argument.", {
        reason: "LOCATION_DISABLED_FOR_LOCAL_POST_API",
      }),
    unauthorized: badToken,
  },
  routes(app, world) {
    // The stand-in for Sheets signs in whoever comes through its own app.
    app.on(["GET", "POST"], ["/o/oauth2/v2/auth", "/token"], async (c, next) =>
      `${c.req.url} ${await c.req.raw.clone().text()}`.includes(sandboxApp(APP).clientId)
        ? next()
        : c.notFound(),
    );
    const userOf = oauthServer(app, world, {
      name: "Google",
      appIds: [APP],
      paths: { authorize: "/o/oauth2/v2/auth", token: "/token" },
      clientAuth: "form",
      requires: { access_type: "offline", prompt: "consent" },
      codeSeconds: 600,
      accessSeconds: 3599,
      refreshes: () => true,
      keepsRefreshToken: true,
    });
    app.get("/v1/userinfo", (c) => {
      const user = userOf(c);
      return user ? c.json({ sub: user.id, email: `user${user.id}@example.com` }) : c.notFound();
    });

    const managing =
      (handle: (c: Context, user: SandboxUser) => Response | Promise<Response>) => (c: Context) => {
        const user = userOf(c);
        if (!user?.scopes.includes(SCOPE)) return badToken();
        if (user.account.startsWith("unapproved")) return zeroQuota();
        const { account, location } = c.req.param();
        const isTheirs =
          !location || locationsOf(user)[account ?? ""]?.some((n) => `${user.id}${n}` === location);
        return isTheirs ? handle(c, user) : notFound();
      };
    const placeOf = (c: Context): string =>
      `accounts/${c.req.param("account")}/locations/${c.req.param("location")}`;
    /** A post of someone whose name starts with "slow" is in review for a while. */
    const asRead = ({ id, at, to, payload }: Message, { account }: SandboxUser): object => ({
      name: `${to}/localPosts/${id}`,
      createTime: new Date(at).toISOString(),
      callToAction: Words.loose().parse(payload).callToAction,
      state: account.startsWith("slow") && world.now() < at + REVIEW_MS ? "PROCESSING" : "LIVE",
      searchUrl: `https://local.google.com/place?use=posts&lpsid=${id}`,
    });

    app.get(
      "/v1/accounts",
      managing((c, user) =>
        pageOf(
          c,
          "accounts",
          Object.keys(locationsOf(user)).map((id) => ({ name: `accounts/${id}` })),
          2,
        ),
      ),
    );

    app.get(
      "/v1/accounts/:account/locations",
      managing((c, user) => {
        if (!c.req.query("readMask")) return invalid("read_mask");
        const locations = (locationsOf(user)[c.req.param("account") ?? ""] ?? []).map((n) => ({
          name: `locations/${user.id}${n}`,
          title: `Harbour Pottery ${n}`,
          metadata: { canOperateLocalPost: n > 0 },
        }));
        return pageOf(
          c,
          "locations",
          locations,
          Math.min(100, Number(c.req.query("pageSize") ?? 10)),
        );
      }),
    );

    app.post(
      POSTS,
      managing(async (c, user) => {
        const { body, payload } = await bodyIn(c, Post);
        if (!body) return invalid("summary");
        const url = body.media?.[0].sourceUrl;
        const picture = url && (await world.fetchPicture(url));
        if (url && !(picture && Math.min(picture.width, picture.height) >= 250))
          return invalid("photos.additional_photo_urls");
        if (PHONE_NUMBER.test(body.summary)) {
          const id = `rejected${nextId(world)}`;
          world.state.set(id, { at: world.now() });
          return c.json({ name: `${placeOf(c)}/localPosts/${id}`, state: "PROCESSING" });
        }
        const parts = partsOf(body, url ? [{ kind: "image", url, text: "" }] : []);
        return c.json(asRead(world.show({ to: placeOf(c), parts, payload }), user));
      }),
    );

    app.get(
      POSTS,
      managing((c, user) => {
        const posts = world.shown().filter(({ to }) => to === placeOf(c));
        const size = Math.min(100, Number(c.req.query("pageSize") ?? 20));
        return pageOf(
          c,
          "localPosts",
          posts.toReversed().map((each) => asRead(each, user)),
          size,
        );
      }),
    );

    app.on(
      ["GET", "PATCH", "DELETE"],
      `${POSTS}/:id`,
      managing(async (c, user) => {
        const id = c.req.param("id") ?? "";
        const rejectedAt = Number(world.state.get(id)?.at) + REVIEW_MS;
        if (rejectedAt)
          return c.json({
            name: `${placeOf(c)}/localPosts/${id}`,
            state: world.now() < rejectedAt ? "PROCESSING" : "REJECTED",
          });
        const shown = messageAt(world, id);
        if (!shown) return notFound();
        if (c.req.method === "GET") return c.json(asRead(shown, user));
        if (c.req.method === "DELETE") {
          world.remove(shown);
          return c.json({});
        }
        const { body, payload } = await bodyIn(c, Words);
        if (!body || c.req.query("updateMask") !== "summary,callToAction")
          return invalid("update_mask");
        const parts = partsOf(
          body,
          shown.parts.filter(({ kind }) => kind === "image"),
        );
        return c.json(asRead(world.edit(shown, { parts, payload }), user));
      }),
    );
  },
} satisfies SandboxProvider;
