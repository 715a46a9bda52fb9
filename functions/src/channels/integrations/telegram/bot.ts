import { z } from "zod";
import type { HttpClient, HttpReply, HttpRequest } from "../../../platform/outbound/http.ts";
import { SECOND } from "../../../platform/time.ts";
import type { Video } from "../../contracts/video.ts";
import { type ErrorRow, errorTable } from "../../toolkit/error-table.ts";
import { multipartVideo } from "../../toolkit/multipart.ts";
import {
  failureByErrorBody,
  gone,
  needsMending,
  rateLimited,
  retryAfterMs,
  unauthorized,
} from "../../toolkit/results.ts";
import { TRANSFER_MS } from "../../toolkit/video.ts";

const Refusal = z.object({
  ok: z.literal(false),
  description: z.string(),
  parameters: z
    .object({ retry_after: z.number().optional(), migrate_to_chat_id: z.number().optional() })
    .optional(),
});

/** A bot that may send text and no photo is told otherwise, and goes on without the photo. */
const MAY_NOT_POST =
  /need administrator rights|(no|not enough) rights to send (a message|text)|CHAT_(WRITE_FORBIDDEN|ADMIN_REQUIRED|RESTRICTED|SEND_PLAIN_FORBIDDEN)/i;
const TOPIC_GONE = /message thread not found|TOPIC_DELETED/i;

/** Calls a method of the Bot API. */
export type Bot = (method: string, parameters?: object) => Promise<HttpReply>;

export function botIdOf(token: string): string {
  return token.slice(0, token.indexOf(":"));
}

export function botOf(http: HttpClient, token: string): Bot {
  return (method, json = {}) =>
    http({
      url: `https://api.telegram.org/bot${token}/${method}`,
      ...(hasVideo(json) ? asForm(json) : { json }),
      repeatable: method.startsWith("get"),
    });
}

function hasVideo(parameters: object): parameters is { video: Video } {
  return "video" in parameters;
}

/** Telegram takes a larger file in a form than by its address. */
function asForm({ video, ...parameters }: { video: Video }): Partial<HttpRequest> {
  const fields = Object.entries(parameters).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, String(value)]],
  );
  return { ...multipartVideo("video", video, Object.fromEntries(fields)), timeoutMs: TRANSFER_MS };
}

/** The id that a group has been given on becoming a supergroup, if that is why the call was refused. */
export function newChatIdIn(reply: HttpReply): number | undefined {
  return reply.json(Refusal)?.parameters?.migrate_to_chat_id;
}

/** The bot in one chat, for new messages. It follows a group that has become a supergroup. */
export function inChat(bot: Bot, chatId: string, onMove?: (newId: string) => Promise<void>): Bot {
  let chat_id = chatId;
  return async (method, parameters) => {
    const reply = await bot(method, { chat_id, ...parameters });
    const movedTo = newChatIdIn(reply);
    if (movedTo === undefined) return reply;
    chat_id = String(movedTo);
    await onMove?.(chat_id);
    return bot(method, { chat_id, ...parameters });
  };
}

export function refusalIn(reply: HttpReply): string {
  return reply.json(Refusal)?.description ?? "";
}

export function resultOf<T>(reply: HttpReply, result: z.ZodType<T>): T | undefined {
  return reply.json(z.object({ ok: z.literal(true), result }))?.result;
}

const OUT_OF_REACH: ErrorRow[1] = ({ detail }) =>
  gone(`The bot cannot reach the chat (${detail}). Add it to the chat, or correct chatId.`);

export const failureOf = errorTable(
  "Telegram",
  (reply) => ({ message: reply.json(Refusal)?.description }),
  [
    [
      { status: 429 },
      ({ reply }) =>
        rateLimited(
          "Telegram",
          (reply.json(Refusal)?.parameters?.retry_after ?? 0) * SECOND || retryAfterMs(reply),
        ),
    ],
    [
      { status: [401, 404], message: /./ },
      unauthorized("Telegram refused botToken. Get the current one from @BotFather."),
    ],
    [{ status: 403, message: /./ }, OUT_OF_REACH],
    [{ message: /^Bad Request: chat not found$/ }, OUT_OF_REACH],
    [
      { message: MAY_NOT_POST },
      ({ detail }) =>
        gone(
          `The bot may not post in the chat (${detail}). Make it an administrator who may post, then resume the connection.`,
        ),
    ],
    [
      { message: TOPIC_GONE },
      gone("The group has no such topic. Correct threadId, or leave it empty."),
    ],
    [
      { message: /TOPIC_CLOSED/ },
      needsMending(
        "The topic is closed. Reopen it and resume the connection, or enter another as threadId.",
      ),
    ],
  ],
  failureByErrorBody,
);
