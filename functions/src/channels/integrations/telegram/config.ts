import { z } from "zod";
import { listOrText, textOrNumber } from "../../../platform/input.ts";
import { secret } from "../../toolkit/config.ts";
import { MAX_RECIPIENTS } from "../../toolkit/recipients.ts";

/** A name alone, or a link to a channel or to one of its posts. */
const PUBLIC_NAME =
  /^(?:(?:https?:\/\/)?(?:www\.)?(?:t|telegram)\.me\/(?:s\/)?)?([a-z]\w{3,31})(?:\/\d*){0,2}(?:\?.*)?$/i;
/** "Copy link" in a private channel gives its id without the -100. */
const PRIVATE_LINK = /^(?:https?:\/\/)?t\.me\/c\/(\d+)(?:\/.*)?$/i;

const ChatId = textOrNumber(
  z
    .string()
    .overwrite((text) => text.replace(PUBLIC_NAME, "@$1").replace(PRIVATE_LINK, "-100$1"))
    .regex(
      /^(-?\d{1,19}|@[a-z]\w{3,31})$/i,
      "must be a public channel's @name, or a chat's id, such as -1001234567890.",
    ),
);
/** The link of a topic, or of a message in it, has the topic's number first. */
const TOPIC_LINK = /^(?:https?:\/\/)?t\.me\/(?:c\/\d+|[a-z]\w{3,31})\/(\d+)(?:[/?].*)?$/i;
const ThreadId = z.preprocess(
  (value) => (typeof value === "string" ? Number(value.trim().replace(TOPIC_LINK, "$1")) : value),
  z.int("must be the topic's number or its link.").min(1),
);

export const Config = z
  .strictObject({
    botToken: secret(
      z
        .string()
        .regex(
          /^\d{1,20}:[\w-]{1,100}$/,
          "must be the whole token from @BotFather: digits, a colon, and the rest.",
        )
        .meta({ title: "Bot token", description: "As @BotFather gives it" }),
    ),
    chatId: listOrText(z.array(ChatId).min(1).max(MAX_RECIPIENTS)).meta({
      title: "Chats",
      description: `A public channel's @name or a chat's id, or a list of up to ${MAX_RECIPIENTS}`,
    }),
    threadId: ThreadId.optional().meta({
      title: "Topic",
      description: "In a group with topics, the topic's number or its link",
    }),
  })
  .refine(({ chatId, threadId }) => threadId === undefined || chatId.length === 1, {
    path: ["threadId"],
    error: "belongs to one group. Give each chat that has a topic its own connection.",
  });
