import { z } from "zod";
import type { Part, SandboxProvider } from "../host.ts";

const text = (max: number): z.ZodString => z.string().min(1).max(max);
const plainText = (max: number) =>
  z.strictObject({ type: z.literal("plain_text"), text: text(max), emoji: z.boolean().optional() });
const TextObject = z.union([
  plainText(3000),
  z.strictObject({ type: z.literal("mrkdwn"), text: text(3000), verbatim: z.boolean().optional() }),
]);
const Block = z.discriminatedUnion("type", [
  z.strictObject({ type: z.literal("header"), text: plainText(150) }),
  z.strictObject({ type: z.literal("section"), text: TextObject }),
  z.strictObject({ type: z.literal("context"), elements: z.array(TextObject).min(1).max(10) }),
  z.strictObject({ type: z.literal("image"), image_url: z.url().max(3000), alt_text: text(2000) }),
]);
const Payload = z.looseObject({
  text: z.string().optional(),
  blocks: z.array(Block).max(50).optional(),
});
type TextObject = z.output<typeof TextObject>;

const refuse = (token: string, status: number, headers?: Record<string, string>): Response =>
  new Response(token, { status, headers });

export default {
  integrationId: "slack-webhook",
  name: "Slack",
  hosts: /^hooks\.slack\.com$/,
  account: (seed) => ({
    config: {
      url: `https://hooks.slack.com/services/T0SANDBOX/B${seed.slice(0, 8).toUpperCase()}/${seed}`,
    },
  }),
  isSend: ({ method, body }) => method === "POST" && body.toString() !== "{}",
  refusals: {
    rejected: () => refuse("action_prohibited", 403),
    rateLimited: (seconds) => refuse("rate_limited", 429, { "retry-after": String(seconds) }),
    gone: () => refuse("channel_is_archived", 410),
  },
  routes(app, world) {
    app.post("/services/:team/:hook/:secret", async (c) => {
      const payload = await c.req.json().catch(() => undefined);
      if (typeof payload !== "object") return refuse("invalid_payload", 400);
      const message = Payload.safeParse(payload).data;
      if (!message) return refuse("invalid_blocks", 400);
      if (!message.text && !message.blocks) return refuse("no_text", 400);

      const blocks = message.blocks ?? [
        { type: "section", text: { type: "mrkdwn", text: message.text ?? "" } },
      ];
      for (const block of blocks) {
        const picture = block.type === "image" && (await world.fetchPicture(block.image_url));
        if (picture !== false && !/jpeg|png|gif/.test(picture?.mimeType ?? ""))
          return refuse("invalid_blocks", 400);
      }
      const texts = blocks.flatMap((block) =>
        "elements" in block ? block.elements : "text" in block ? [block.text] : [],
      );
      const mentions = [
        { type: "mrkdwn", text: message.text ?? "", verbatim: true } as const,
        ...texts,
      ].flatMap(mentionsIn);
      world.show({
        to: `Webhook ${c.req.param("hook")}`,
        parts: blocks.flatMap(partsOf),
        mentions,
        payload,
      });
      return c.text("ok");
    });
  },
} satisfies SandboxProvider;

function mentionsIn(object: TextObject): string[] {
  if (object.type === "plain_text") return [];
  const pattern = object.verbatim ? /<[!@][^>]+>/g : /<[!@][^>]+>|@\w+/g;
  return object.text.match(pattern) ?? [];
}

function partsOf(block: z.output<typeof Block>): Part[] {
  if (block.type === "image")
    return [{ kind: "image", url: block.image_url, text: decode(block.alt_text) }];
  if (block.type === "context")
    return block.elements.map((element) => ({ kind: "note", ...render(element) }));
  return [{ kind: block.type === "header" ? "heading" : "text", ...render(block.text) }];
}

function render({ type, text }: TextObject): { text: string; url?: string } {
  if (type === "plain_text") return { text: decode(text) };
  const link = /<(https?:[^|>]+)(?:\|([^>]+))?>/g;
  const url = [...text.matchAll(link)][0]?.[1];
  const visible = text
    .replace(/(?<=^|\s)([*_~`])(?=\S)(.+?)\1(?=$|[\s.,!?:])/g, "$2")
    .replace(link, (_whole, address, label) => label ?? address)
    .replaceAll("\u200B", "");
  return { text: decode(visible), url: url && decode(url) };
}

function decode(text: string): string {
  return text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
}
