import { z } from "zod";
import type { HttpClient, HttpReply } from "../../../platform/outbound/http.ts";
import type { SentMessage } from "../../contracts/after.ts";
import type { ConnectionRecord, PublishResult } from "../../contracts/Integration.ts";
import {
  ALREADY_GONE,
  DONE,
  type Editing,
  type Removing,
  windowClosed,
} from "../../toolkit/after.ts";
import { configOf } from "../../toolkit/config.ts";
import { rejected } from "../../toolkit/results.ts";
import { type Bot, botOf, failureOf, inChat, resultOf } from "./bot.ts";
import { Config } from "./config.ts";
import { captionMessage, textMessage } from "./message.ts";

export function afterSending(http: HttpClient): Editing & Removing {
  function about(connection: ConnectionRecord, { recipientId, externalRef }: SentMessage): Bot {
    const { botToken, chatId } = configOf(Config, connection);
    const chat = inChat(botOf(http, botToken), recipientId ?? chatId[0] ?? "");
    return (method, json) => chat(method, { ...json, message_id: Number(externalRef) });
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
    remove: async (connection, sent) => outcomeOf(await about(connection, sent)("deleteMessage")),
  };
}

function refusalIn(reply: HttpReply): string {
  return reply.json(z.object({ description: z.string() }))?.description ?? "";
}

function outcomeOf(reply: HttpReply): PublishResult {
  const refusal = refusalIn(reply);
  if (resultOf(reply, z.json()) || refusal.includes("message is not modified")) return DONE;
  if (/message to (edit|delete) not found/.test(refusal)) return ALREADY_GONE;
  return refusal.includes("message can't be deleted")
    ? windowClosed("Telegram lets a bot delete a message only within 48 hours.")
    : failureOf(reply);
}
