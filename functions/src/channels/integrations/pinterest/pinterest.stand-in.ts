import type { Context } from "hono";
import { z } from "zod";
import type { Message, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";
import { oauthServer, type SandboxUser } from "../../../../../emulator/sandbox/oauth.ts";
import { bodyIn, messageAt } from "../../../../../emulator/sandbox/requests.ts";

const Pin = z.strictObject({
  board_id: z.string(),
  title: z.string().max(100).default(""),
  description: z.string().max(800).default(""),
  link: z.url().max(2048).optional(),
  alt_text: z.string().max(500).default(""),
  media_source: z.union([
    z.strictObject({ source_type: z.literal("image_url"), url: z.url() }),
    z.strictObject({
      source_type: z.literal("multiple_image_urls"),
      items: z
        .array(z.strictObject({ url: z.url(), link: z.url().optional() }))
        .min(2)
        .max(5),
    }),
  ]),
});

const refuse = (status: number, code: number, message: string, headers = {}): Response =>
  Response.json({ code, message }, { status, headers });
const badToken = (): Response => refuse(401, 2, "Authentication failed.");
const noBoard = (): Response => refuse(404, 40, "Board not found.");

/** A person has one board, and two if their name starts with "agency". */
const boardsOf = ({ id, account }: SandboxUser): { id: string; name: string }[] =>
  ["Harbour life", "Recipes"]
    .slice(0, account.startsWith("agency") ? 2 : 1)
    .map((name, index) => ({ id: `54${index}${id}`, name }));

export default {
  integrationId: "pinterest",
  name: "Pinterest",
  hosts: /^(www|api)\.pinterest\.com$/,
  oauthAppIds: ["pinterest"],
  account: () => ({ config: {} }),
  isSend: ({ method, url }) => method === "POST" && url.pathname === "/v5/pins",
  refusals: {
    rejected: () => refuse(400, 1, "Invalid request."),
    needsMending: () => refuse(403, 3, "PINNER_DATA_ACCESS_DENIED"),
    rateLimited: (seconds) =>
      refuse(429, 8, "Too many requests.", { "x-ratelimit-reset": seconds }),
    gone: noBoard,
    unauthorized: badToken,
  },
  routes(app, world) {
    const userOf = oauthServer(app, world, {
      name: "Pinterest",
      appIds: ["pinterest"],
      paths: { authorize: "/oauth/", token: "/v5/oauth/token" },
      clientAuth: "basic",
      codeSeconds: 600,
      accessSeconds: 30 * 86_400,
      refreshSeconds: 60 * 86_400,
      refreshes: () => true,
      extras: () => ({ token_type: "bearer" }),
    });
    const needing =
      (scope: string, handle: (c: Context, user: SandboxUser) => Response | Promise<Response>) =>
      (c: Context) => {
        const user = userOf(c);
        return user?.scopes.includes(scope) ? handle(c, user) : badToken();
      };

    app.get(
      "/v5/user_account",
      needing("user_accounts:read", (c, { id }) =>
        c.json({ id, username: `user${id}`, account_type: "BUSINESS" }),
      ),
    );

    // One at a time, so that whoever does not follow the bookmark misses a board.
    app.get(
      "/v5/boards",
      needing("boards:read", (c, user) => {
        const [board, next] = boardsOf(user).slice(c.req.query("bookmark") ? 1 : 0);
        return c.json({ items: [board], bookmark: next ? "next" : null });
      }),
    );

    app.post(
      "/v5/pins",
      needing("pins:write", async (c, user) => {
        const { body, payload } = await bodyIn(c, Pin);
        if (!body) return refuse(400, 1, "Invalid request.");
        const board = boardsOf(user).find(({ id }) => id === body.board_id);
        if (!board) return noBoard();
        const { title, description, link, alt_text, media_source: source } = body;
        const urls = ("items" in source ? source.items : [source]).map(({ url }) => url);
        const pictures = await Promise.all(urls.map((url) => world.fetchPicture(url)));
        const ratios = pictures.flatMap((each) => (each ? each.width / each.height : []));
        if (Math.max(...ratios) / Math.min(...ratios) > 1.02)
          return refuse(400, 1, "Images must have the same width/height ratios.");
        if (ratios.length < urls.length)
          return refuse(
            400,
            2786,
            "Unable to reach the URL. Please check the URL is correct and try again.",
          );
        const parts = [
          { kind: "heading", text: title, url: link },
          ...urls.map(
            (url, index) => ({ kind: "image", url, text: index ? "" : alt_text }) as const,
          ),
          { kind: "text", text: description },
        ] as const;
        return c.json(
          asRead(world.show({ to: `${board.name} (${board.id})`, parts: [...parts], payload })),
          201,
        );
      }),
    );

    app.get(
      "/v5/boards/:id/pins",
      needing("pins:read", (c) => {
        const pins = world
          .shown()
          .filter(({ to }) => to.endsWith(`(${c.req.param("id")})`))
          .toReversed();
        const size = Number(c.req.query("page_size") ?? 25);
        return c.json({
          items: pins.slice(0, size).map(asRead),
          bookmark: pins.length > size ? "next" : null,
        });
      }),
    );

    app.delete(
      "/v5/pins/:id",
      needing("pins:write", (c) => {
        const shown = messageAt(world, c.req.param("id"));
        if (!shown) return refuse(404, 50, "Pin not found.");
        world.remove(shown);
        return c.body(null, 204);
      }),
    );
  },
} satisfies SandboxProvider;

function asRead({ id, at, payload }: Message): object {
  const { media_source: _, ...pin } = Pin.parse(payload);
  return { ...pin, id, created_at: `${new Date(at).toISOString().slice(0, 19)}Z` };
}
