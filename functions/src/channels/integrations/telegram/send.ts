import { z } from "zod";
import type { HttpReply } from "../../../platform/outbound/http.ts";
import type { MessageContext, NotifyResult } from "../../contracts/Integration.ts";
import type { Video } from "../../contracts/video.ts";
import { pictureLeftOut } from "../../toolkit/gallery.ts";
import { ChannelError, withWarnings } from "../../toolkit/results.ts";
import { videoRefused } from "../../toolkit/video.ts";
import { type Bot, failureOf, refusalIn, resultOf } from "./bot.ts";
import { captionMessage, type Message, photosOf, photosPayload, textMessage } from "./message.ts";

const Sent = z.object({
  message_id: z.number(),
  chat: z
    .object({
      id: z.number().optional(),
      type: z.string().optional(),
      username: z.string().optional(),
    })
    .optional(),
});
/** An album is one message for each photo. */
const Messages = z.union([z.array(Sent), Sent.transform((sent) => [sent])]);

/** Sends one chat the message, with whatever of its video or its photos Telegram takes. */
export async function send(chat: Bot, botId: string, ctx: MessageContext): Promise<NotifyResult> {
  const photos = photosOf(ctx);
  const caption = ctx.video || photos.length > 0 ? captionMessage(ctx) : undefined;
  if (ctx.video) return outcomeOf(await sendVideo(chat, ctx.video, caption), botId);

  const warnings: string[] = [];
  let left = photos;
  while (caption && left.length > 0) {
    const reply = await chat(
      left.length > 1 ? "sendMediaGroup" : "sendPhoto",
      photosPayload(left, caption),
    );
    const result = outcomeOf(reply, botId);
    // Telegram fetches a photo itself, and has many ways to say that it could not.
    if (reply.status !== 400 || result.connectionFault) return withWarnings(result, warnings);
    const culprit = left[Number(/message #(\d+)/.exec(refusalIn(reply))?.[1]) - 1];
    if (culprit)
      warnings.push(pictureLeftOut(photos.indexOf(culprit), "Telegram could not use it."));
    else if (left.length > 1)
      warnings.push("Telegram could not use the gallery, so only its first picture was sent.");
    else warnings.push("Telegram could not use the image, so the message went without it.");
    left = culprit ? left.filter((url) => url !== culprit) : left.slice(0, left.length > 1 ? 1 : 0);
  }
  return withWarnings(
    outcomeOf(await chat("sendMessage", textMessage(ctx).payload), botId),
    warnings,
  );
}

/** A refusal is thrown, so that this chat and the rest get the poster. */
async function sendVideo(
  chat: Bot,
  video: Video,
  caption: Message | undefined,
): Promise<HttpReply> {
  if (!caption)
    throw new ChannelError(videoRefused("Telegram", "the template is too long for a caption"));
  const { width, height, seconds } = video;
  const facts = { width, height, duration: Math.round(seconds), supports_streaming: true };
  const reply = await chat("sendVideo", { ...caption.payload, ...facts, video });
  if ([400, 413].includes(reply.status) && !failureOf(reply).connectionFault)
    throw new ChannelError(videoRefused("Telegram", refusalIn(reply) || `HTTP ${reply.status}`));
  return reply;
}

function outcomeOf(reply: HttpReply, botId: string): NotifyResult {
  const [sent, ...others] = resultOf(reply, Messages) ?? [];
  if (!sent) return failureOf(reply);
  const { message_id, chat } = sent;
  // A person has a username too, but no public page of messages.
  const isPublic = chat?.username && chat.type !== "private";
  return {
    status: "ok",
    externalRef: String(message_id),
    externalUrl: isPublic ? `https://t.me/${chat.username}/${message_id}` : undefined,
    refScope: [botId, chat?.id].filter(Boolean).join(" "),
    albumRefs: others.length > 0 ? others.map((each) => String(each.message_id)) : undefined,
  };
}
