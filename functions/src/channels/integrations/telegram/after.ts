import { z } from "zod";
import type { HttpClient, HttpReply } from "../../../platform/outbound/http.ts";
import type { SentMessage } from "../../contracts/after.ts";
import type { ConnectionRecord, PublishResult } from "../../contracts/Integration.ts";
import {
  ALREADY_GONE,
  DONE,
  type Editing,
  type Removing,
  targetChanged,
  windowClosed,
} from "../../toolkit/after.ts";
import { parseConfig } from "../../toolkit/config.ts";
import { ChannelError, rejected } from "../../toolkit/results.ts";
import { type Bot, botIdOf, botOf, failureOf, newChatIdIn, refusalIn, resultOf } from "./bot.ts";
import { Config } from "./config.ts";
import { captionMessage, textMessage } from "./message.ts";

/** A channel or a supergroup numbers its own messages. In any other chat, each bot has its own numbers. */
const HAS_OWN_NUMBERS = /^(@|-100\d{10})/;

const MOVED = targetChanged(
  "The group has become a supergroup, in which a bot cannot reach the earlier messages.",
);
const OTHER_BOT = targetChanged("Another bot sent the message, and only that one can reach it.");
const NO_CHAT = targetChanged("It is not known which chat has the message.");

export function afterSending(http: HttpClient): Editing & Removing {
  /** The chat is named by its id where that is known, since an @name can pass to another chat. */
  function about(connection: ConnectionRecord, sent: SentMessage): Bot {
    const { botToken } = parseConfig(Config, connection);
    const [sender, chat_id = sent.recipientId] = sent.refScope?.split(" ") ?? [];
    if (!chat_id) throw new ChannelError(NO_CHAT);
    if (sender && sender !== botIdOf(botToken) && !HAS_OWN_NUMBERS.test(chat_id))
      throw new ChannelError(OTHER_BOT);
    const message = { chat_id, message_id: Number(sent.externalRef) };
    return (method, json) => botOf(http, botToken)(method, { ...json, ...message });
  }

  return {
    // Whether it went with a photo is for Telegram to say, since the post may have gained or lost its image.
    async edit(ctx) {
      const message = about(ctx.connection, ctx.sent);
      const reply = await message("editMessageText", textMessage(ctx).payload);
      if (!/no text in the message/.test(refusalIn(reply))) return outcomeOf(reply);
      const caption = captionMessage(ctx);
      if (!caption) return rejected("The template is too long for a photo's caption. Shorten it.");
      return outcomeOf(await message("editMessageCaption", caption.payload));
    },
    async remove(connection, sent) {
      const results: PublishResult[] = [];
      for (const externalRef of [...(sent.albumRefs ?? []), sent.externalRef])
        results.push(outcomeOf(await about(connection, { ...sent, externalRef })("deleteMessage")));
      const failure = results.find((result) => result !== DONE && result !== ALREADY_GONE);
      return failure ?? (results.includes(DONE) ? DONE : ALREADY_GONE);
    },
  };
}

function outcomeOf(reply: HttpReply): PublishResult {
  const refusal = refusalIn(reply);
  if (resultOf(reply, z.json()) || refusal.includes("message is not modified")) return DONE;
  if (newChatIdIn(reply) !== undefined) return MOVED;
  if (/message to (edit|delete) not found/.test(refusal)) return ALREADY_GONE;
  return refusal.includes("message can't be deleted")
    ? windowClosed("Telegram lets a bot delete a message only within 48 hours.")
    : failureOf(reply);
}
