import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { Part, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";
import { bodyIn, credentialIn } from "../../../../../emulator/sandbox/requests.ts";
import { expanded } from "../../../../../emulator/sandbox/templates.ts";

const APP_ID = "5eb5a37e-b458-41e3-ac11-000c2940e62c";
const SUBSCRIBERS = new Map([
  ["Total Subscriptions", 120],
  ["Inactive Subscriptions", 0],
]);

const English = z.looseObject({ en: z.string().min(1) });
const Notification = z.strictObject({
  app_id: z.literal(APP_ID),
  target_channel: z.literal("push"),
  included_segments: z.array(z.string()).min(1),
  headings: English,
  contents: English,
  url: z.url().optional(),
  big_picture: z.url().optional(),
  chrome_web_image: z.url().optional(),
  ios_attachments: z.record(z.string(), z.url()).optional(),
  idempotency_key: z.uuidv4().optional(),
});

const refuse = (status: number, error: string, headers = {}): Response =>
  Response.json({ errors: [error] }, { status, headers });
const badKey = (): Response =>
  refuse(
    403,
    "Access denied.  Please include an 'Authorization: ...' header with a valid API key.",
  );

export default {
  integrationId: "onesignal",
  name: "OneSignal",
  hosts: /^api\.onesignal\.com$/,
  account: (seed) => ({
    config: { appId: APP_ID, apiKey: `os_v2_app_${seed}`, segment: "Total Subscriptions" },
  }),
  isSend: ({ method }) => method === "POST",
  refusals: {
    rejected: () => refuse(400, "Message Notifications must have English language content"),
    rateLimited: (seconds) => refuse(429, "API rate limit exceeded", { "retry-after": seconds }),
    unauthorized: badKey,
  },
  routes(app, world) {
    app.use(async (c, next) => (credentialIn(c, "Key").startsWith("os_v2_") ? next() : badKey()));
    app.get("/notifications", (c) =>
      c.req.query("app_id") === APP_ID ? c.json({ total_count: 0, notifications: [] }) : badKey(),
    );
    app.get(`/apps/${APP_ID}/segments`, (c) =>
      c.json({ segments: [...SUBSCRIBERS.keys()].map((name) => ({ name })) }),
    );

    app.post("/notifications", async (c) => {
      const { body, payload } = await bodyIn(c, Notification);
      if (!body) return refuse(400, "The notification is not valid.");
      const key = `key:${body.idempotency_key ?? randomUUID()}`;
      const earlier = world.state.get(key);
      if (earlier) return Response.json(earlier, { headers: { "idempotent-replayed": "true" } });
      const [heading, text, url] = [body.headings.en, body.contents.en, body.url ?? ""].map(
        (each) => expanded(each),
      );
      if (heading === undefined || text === undefined) return refuse(400, "Liquid syntax error");
      if (!body.included_segments.some((name) => SUBSCRIBERS.get(name)))
        return c.json({ id: "", errors: ["All included players are not subscribed"] });
      const parts: Part[] = [
        { kind: "heading", text: heading, url: url || undefined },
        { kind: "text", text },
      ];
      if (body.big_picture) parts.push({ kind: "image", url: body.big_picture, text: "" });
      world.show({ to: body.included_segments.join(), parts, payload });
      const created = { id: randomUUID() };
      world.state.set(key, created);
      return c.json(created);
    });
  },
} satisfies SandboxProvider;
