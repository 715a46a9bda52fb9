import { siTelegram } from "simple-icons";
import { z } from "zod";
import type { HealthStatus } from "../../contracts/Integration.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { icon } from "../../toolkit/icon.ts";
import { sendToEach } from "../../toolkit/recipients.ts";
import { healthOf } from "../../toolkit/results.ts";
import { DRAFTS_ON_REQUEST } from "../../toolkit/team-chat.ts";
import { afterSending } from "./after.ts";
import { type Bot, botIdOf, botOf, failureOf, inChat, resultOf } from "./bot.ts";
import { Config } from "./config.ts";
import { mediaMessage, textMessage } from "./message.ts";
import { send } from "./send.ts";

/** Telegram refuses this number, and posts to the General topic when given none. */
const GENERAL_TOPIC = 1;

const User = z.object({ id: z.number() });
const Member = z.object({
  status: z.string(),
  can_post_messages: z.boolean().optional(),
  can_send_messages: z.boolean().optional(),
});

export default defineChannel({
  id: "telegram",
  name: "Telegram",
  category: "notify",
  iconUrl: icon(siTelegram),
  look: { layout: "bubble", accent: "#1c6299", paper: "#c5dab1" },
  description:
    "Announces new posts in Telegram channels, groups and chats, with the post's picture.",
  setupHelp:
    "Send /newbot to @BotFather and copy the token. Add the bot to your group, or to your channel as an administrator who may post. For a private chat's id, write in the chat and read `chat.id` at `https://api.telegram.org/bot{token}/getUpdates`. A template may use Telegram's HTML tags, such as `<b>` and `<a href=\"{{ link }}\">`.",
  config: Config,

  create: ({ http, configOf }) => ({
    hasPrivateRecipients: true,
    takesDigests: true,
    pictureNeeds: {
      formats: ["jpeg", "png"],
      maxBytes: 5_000_000,
      maxEdge: 2560,
      ratio: { min: 1 / 20, max: 20 },
      addressDays: 1,
    },
    galleryNeeds: () => ({ max: 10 }),
    videoNeeds: () => ({ maxBytes: 50_000_000 }),
    events: DRAFTS_ON_REQUEST,

    recipientsOf: (connection) => configOf(connection).chatId,

    addressesOf(connection) {
      const { chatId, threadId = GENERAL_TOPIC } = configOf(connection);
      return chatId.map(
        (id) => id.toLowerCase() + (threadId === GENERAL_TOPIC ? "" : ` ${threadId}`),
      );
    },

    async healthCheck(connection) {
      const { botToken, chatId } = configOf(connection);
      const bot = botOf(http, botToken);
      const reply = await bot("getMe");
      const me = resultOf(reply, User);
      if (!me) return healthOf(failureOf(reply));
      for (const id of chatId) {
        const { status, message } = await checkMembership(inChat(bot, id), me.id);
        if (status !== "healthy") return { status, message: `${id}: ${message}` };
      }
      return { status: "healthy" };
    },

    ...afterSending(http),

    preview: (ctx) => mediaMessage(ctx) ?? textMessage(ctx),

    notify(ctx) {
      let { botToken, chatId, threadId } = configOf(ctx.connection);
      const message_thread_id = threadId === GENERAL_TOPIC ? undefined : threadId;
      return sendToEach(ctx, chatId, (id, rename) => {
        const chat = inChat(botOf(http, botToken), id, (newId) => {
          rename(newId);
          chatId = chatId.map((each) => (each === id ? newId : each));
          return ctx.updateConfig({ chatId });
        });
        const inTopic: Bot = (method, json) => chat(method, { ...json, message_thread_id });
        return send(inTopic, botIdOf(botToken), ctx);
      });
    },
  }),
});

async function checkMembership(chat: Bot, user_id: number): Promise<HealthStatus> {
  const reply = await chat("getChatMember", { user_id });
  const member = resultOf(reply, Member);
  if (!member) return healthOf(failureOf(reply));
  const isInside = !["left", "kicked"].includes(member.status);
  if (isInside && (member.can_post_messages ?? member.can_send_messages ?? true)) {
    return { status: "healthy" };
  }
  const message = "The bot may not post in this chat. Add it, and let it post messages.";
  return { status: "unhealthy", message };
}
