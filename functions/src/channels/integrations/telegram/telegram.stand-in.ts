import { crc32 } from "node:zlib";
import { z } from "zod";
import type { Part, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";
import { messageAt, nextId, recordsOf } from "../../../../../emulator/sandbox/requests.ts";
import { videoStore } from "../../../../../emulator/sandbox/video.ts";

const ChatId = z.union([z.int(), z.string().regex(/^(-?\d+|@\w{4,32})$/)]).transform(String);
const common = {
  chat_id: ChatId,
  message_thread_id: z.int().optional(),
  parse_mode: z.literal("HTML"),
};
const Text = z.strictObject({
  ...common,
  text: z.string(),
  link_preview_options: z
    .strictObject({ is_disabled: z.boolean().optional(), url: z.url().optional() })
    .optional(),
});
const Photo = z.strictObject({ ...common, photo: z.url(), caption: z.string().default("") });
const Album = z.strictObject({
  chat_id: ChatId,
  message_thread_id: z.int().optional(),
  media: z
    .array(
      z.strictObject({
        type: z.literal("photo"),
        media: z.url(),
        caption: z.string().default(""),
        parse_mode: z.literal("HTML").optional(),
      }),
    )
    .min(2)
    .max(10),
});
const Count = z.coerce.number().int();
const Video = z.strictObject({
  ...common,
  message_thread_id: Count.optional(),
  video: z.instanceof(File),
  caption: z.string().default(""),
  ...{ width: Count, height: Count, duration: Count, supports_streaming: z.stringbool() },
});
const Further = z.object({ id: z.string(), url: z.string() });
const Membership = z.strictObject({ chat_id: ChatId, user_id: z.int() });

const DELETE_WINDOW_MS = 48 * 3_600_000;
const MAX_PHOTO_BYTES = 5 * 1024 * 1024;
const MAX_VIDEO_BYTES = 50 * 1024 * 1024;
/** The one group that has topics, and its one topic. */
const FORUM = { chatId: "-1001000000777", topic: 7 };
/** A channel in which the bot is no longer an administrator. */
const LOCKED_CHAT = "@lockedchannel";

const TAGS = /^(b|strong|i|em|u|ins|s|strike|del|a|code|pre|blockquote|span|tg-(spoiler|emoji))$/;
const TOKEN =
  /<(?<name>[\w-]+)(?<attributes>(?:\s+[\w-]+(?:=(?:"[^"]*"|'[^']*'|[a-z\d.-]+))?)*)\s*>|<\/(?<end>[\w-]+)>|(?<run>(?:[^<>&]|&(?:lt|gt|amp|quot|#\d+|#x[\da-f]+);)+)/iy;
const NAMED: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"' };

const refuse = (error_code: number, description: string, parameters?: object): Response =>
  Response.json({ ok: false, error_code, description, parameters }, { status: error_code });
const badRequest = (why: string): Response => refuse(400, `Bad Request: ${why}`);
const photoAt = (url: string): Part => ({ kind: "image", url, text: "" });
const answer = (result: object): Response => Response.json({ ok: true, result });

export default {
  integrationId: "telegram",
  name: "Telegram",
  hosts: /^api\.telegram\.org$/,
  account: (seed) => ({ config: { botToken: `7000000001:${seed}`, chatId: "@harbournotes" } }),
  isSend: ({ url }) => /\/send\w+$/.test(url.pathname),
  refusals: {
    rejected: () => badRequest("message is too long"),
    needsMending: () => badRequest("TOPIC_CLOSED"),
    rateLimited: (seconds) =>
      refuse(429, `Too Many Requests: retry after ${seconds}`, { retry_after: seconds }),
    gone: () => refuse(403, "Forbidden: bot was kicked from the channel chat"),
    unauthorized: () => refuse(401, "Unauthorized"),
  },
  routes(app, world) {
    const videos = videoStore(app, world, "https://api.telegram.org", () => true);

    /** Why Telegram cannot use the picture at this address, if so. */
    async function faultOf(url: string): Promise<string | undefined> {
      const photo = await world.fetchPicture(url);
      if (!photo || photo.bytes.length > MAX_PHOTO_BYTES) return "failed to get HTTP URL content";
      if (!/jpeg|png/.test(photo.mimeType)) return "wrong type of the web page content";
      const { width, height } = photo;
      const isOdd = width + height > 10_000 || Math.max(width / height, height / width) > 20;
      return isOdd ? "PHOTO_INVALID_DIMENSIONS" : undefined;
    }

    // The inbox shows an album as readers do, as one message. Its further photos have ids of their own.
    function send(
      {
        chat_id: chatId,
        message_thread_id: topic,
      }: { chat_id: string; message_thread_id?: number },
      html: string,
      payload: unknown,
      media: Part[] = [],
    ): Response {
      if (chatId === LOCKED_CHAT)
        return badRequest("need administrator rights in the channel chat");
      if (topic !== undefined && (chatId !== FORUM.chatId || topic !== FORUM.topic))
        return badRequest("message thread not found");
      const parsed = parse(html);
      if (!parsed) return badRequest("can't parse entities");
      const { text } = parsed;
      if (media.length > 0 && text.length > 1024) return badRequest("message caption is too long");
      if (text.length > 4096) return badRequest("message is too long");
      if (media.length === 0 && text.trim() === "") return badRequest("message text is empty");

      const { id } = world.show({
        to: topic ? `${chatId}, topic ${topic}` : chatId,
        parts: [...media, ...linesOf(parsed)],
        mentions: text.replace(/https?:\/\/[\w.-]+(\/\S*)?/g, "").match(/\B@\w{2,32}\b/g) ?? [],
        payload,
      });
      const messages = media.slice(1).map((part) => {
        const message_id = nextId(world);
        world.state.set(`album:${message_id}`, {
          id,
          url: Object(part).url,
          chat: idOf(chatId),
          at: world.now(),
        });
        return { message_id, chat: chatOf(chatId) };
      });
      const first = { message_id: Number(id), chat: chatOf(chatId) };
      return answer(messages.length > 0 ? [first, ...messages] : first);
    }

    app.use("/:bot/*", async (c, next) =>
      /^bot\d+:[\w-]{30,}$/.test(c.req.param("bot")) ? next() : refuse(401, "Unauthorized"),
    );
    app.all("/:bot/getMe", () => answer({ id: 7000000001, is_bot: true, first_name: "Crier" }));
    app.post("/:bot/getChatMember", async (c) =>
      Membership.safeParse(await c.req.json()).success
        ? answer({ status: "administrator", can_post_messages: true })
        : badRequest("chat not found"),
    );
    app.post("/:bot/sendMessage", async (c) => {
      const payload = await c.req.json();
      const message = Text.safeParse(payload).data;
      return message ? send(message, message.text, payload) : badRequest("wrong parameter");
    });
    app.post("/:bot/sendPhoto", async (c) => {
      const payload = await c.req.json();
      const message = Photo.safeParse(payload).data;
      if (!message) return badRequest("wrong parameter");
      const fault = await faultOf(message.photo);
      return fault
        ? badRequest(fault)
        : send(message, message.caption, payload, [photoAt(message.photo)]);
    });
    app.post("/:bot/sendMediaGroup", async (c) => {
      const payload = await c.req.json();
      const album = Album.safeParse(payload).data;
      if (!album) return badRequest("wrong parameter");
      const faults = await Promise.all(album.media.map(({ media }) => faultOf(media)));
      const index = faults.findIndex(Boolean);
      if (index >= 0)
        return badRequest(
          `failed to send message #${index + 1} with the error message "WEBPAGE_CURL_FAILED"`,
        );
      return send(
        album,
        album.media[0]?.caption ?? "",
        payload,
        album.media.map(({ media }) => photoAt(media)),
      );
    });
    app.post("/:bot/sendVideo", async (c) => {
      const form = Video.safeParse(await c.req.parseBody()).data;
      if (!form) return badRequest("wrong parameter");
      const { video: file, ...message } = form;
      if (file.size > MAX_VIDEO_BYTES) return refuse(413, "Request Entity Too Large");
      const { part } = await videos.add({ owner: message.chat_id, bytes: await file.bytes() });
      return send(message, message.caption.replaceAll("\r", ""), message, [part]);
    });

    app.post("/:bot/:method{(?:editMessageText|editMessageCaption|deleteMessage)}", async (c) => {
      const method = c.req.param("method");
      const payload = await c.req.json();
      const further = world.state.get(`album:${payload.message_id}`);
      if (further && method === "deleteMessage" && further.chat === idOf(String(payload.chat_id))) {
        if (world.now() - Number(further.at) > DELETE_WINDOW_MS)
          return badRequest("message can't be deleted");
        world.state.delete(`album:${payload.message_id}`);
        return c.json({ ok: true, result: true });
      }
      const shown = messageAt(world, String(payload.message_id));
      if (!shown || idOf(shown.to.split(",")[0] ?? "") !== idOf(String(payload.chat_id)))
        return badRequest(`message to ${method === "deleteMessage" ? "delete" : "edit"} not found`);
      if (method === "deleteMessage") {
        if (world.now() - shown.at > DELETE_WINDOW_MS)
          return badRequest("message can't be deleted");
        // What is left of an album stays in view, without its caption.
        const left = recordsOf(world, Further).filter(({ id }) => id === shown.id);
        if (left.length > 0) world.edit(shown, { parts: left.map(({ url }) => photoAt(url)) });
        else world.remove(shown);
        return c.json({ ok: true, result: true });
      }
      const images = shown.parts.filter(({ kind }) => kind === "image" || kind === "video");
      const field = method === "editMessageText" ? "text" : "caption";
      if ((field === "caption") !== images.length > 0)
        return badRequest(`there is no ${field} in the message to edit`);
      if (Object(shown.payload)[field] === payload[field])
        return badRequest("message is not modified");
      const parsed = parse(payload[field]);
      if (!parsed) return badRequest("can't parse entities");
      if (parsed.text.length > (field === "text" ? 4096 : 1024))
        return badRequest("message is too long");
      world.edit(shown, { parts: [...images, ...linesOf(parsed)], payload });
      return answer({ message_id: payload.message_id });
    });
  },
} satisfies SandboxProvider;

function linesOf({ text, links }: { text: string; links: Map<string, string> }): Part[] {
  return text
    .split("\n")
    .filter(Boolean)
    .map((line) => ({ kind: "text", text: line, url: links.get(line) }));
}

/** A public channel answers to its @name and to its id. */
function idOf(chat: string): number {
  return chat.startsWith("@") ? -1002000000000 - crc32(chat.toLowerCase()) : Number(chat);
}

function chatOf(id: string): object {
  if (id.startsWith("@")) return { id: idOf(id), type: "channel", username: id.slice(1) };
  return id.startsWith("-")
    ? { id: Number(id), type: "supergroup" }
    : { id: Number(id), type: "private", username: "reader" };
}

/** The text of HTML-mode markup, and its links by their labels. Undefined if it is malformed. */
function parse(html: string): { text: string; links: Map<string, string> } | undefined {
  const open: { name: string; attributes: string; start: number }[] = [];
  const links = new Map<string, string>();
  let text = "";
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < html.length; ) {
    const { name, attributes = "", end, run } = TOKEN.exec(html)?.groups ?? {};
    if (run) text += decode(run);
    else if (name && TAGS.test(name.toLowerCase())) {
      if (name === "span" && !attributes.includes("tg-spoiler")) return undefined;
      open.push({ name: name.toLowerCase(), attributes, start: text.length });
    } else {
      const tag = open.pop();
      if (!tag || tag.name !== end?.toLowerCase()) return undefined;
      const href = /href=(["'])(.*?)\1/.exec(tag.attributes)?.[2];
      if (href) links.set(text.slice(tag.start), decode(href));
    }
  }
  return open.length === 0 ? { text, links } : undefined;
}

function decode(text: string): string {
  return text.replace(/&(#?)(\w+);/g, (entity, isNumeric, name) =>
    isNumeric ? String.fromCodePoint(Number(`0${name}`)) : (NAMED[name] ?? entity),
  );
}
