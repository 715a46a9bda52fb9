import { z } from "zod";
import type { Part, World } from "./host.ts";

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

/** A message as Slack shows it, or the error with which Slack refuses it. */
export async function readSlackMessage(
  payload: unknown,
  world: World,
): Promise<{ parts: Part[]; mentions: string[] } | string> {
  if (typeof payload !== "object") return "invalid_payload";
  const message = Payload.safeParse(payload).data;
  if (!message) return "invalid_blocks";
  if (!message.text && !message.blocks) return "no_text";

  const blocks = message.blocks ?? [
    { type: "section", text: { type: "mrkdwn", text: message.text ?? "" } },
  ];
  for (const block of blocks) {
    const picture = block.type === "image" && (await world.fetchPicture(block.image_url));
    if (picture !== false && !/jpeg|png|gif/.test(picture?.mimeType ?? "")) return "invalid_blocks";
  }
  const texts = blocks.flatMap((block) =>
    "elements" in block ? block.elements : "text" in block ? [block.text] : [],
  );
  const notification = { type: "mrkdwn", text: message.text ?? "", verbatim: true } as const;
  return { parts: blocks.flatMap(partsOf), mentions: [notification, ...texts].flatMap(mentionsIn) };
}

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
