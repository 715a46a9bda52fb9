import { compose } from "../../content/compose.ts";
import { type Copy, cardLinkOf } from "../../content/message/copy.ts";
import type { MessageContext, PublishContext, PublishResult } from "../../contracts/Integration.ts";
import type { PostImage } from "../../contracts/post.ts";
import { IMAGE_REFUSED } from "../../toolkit/image.ts";
import { imageFields } from "../../toolkit/meta/carousel.ts";
import { type Containers, publishContainer } from "../../toolkit/meta/containers.ts";
import { CARD_REFUSED, NO_CARD } from "../../toolkit/meta/errors.ts";
import { ChannelError, rejected } from "../../toolkit/results.ts";
import { LIMIT } from "./text.ts";

const SHORTENED = "Threads counted the text as too long, so it was shortened.";

interface Content {
  media_type: "TEXT" | "IMAGE" | "CAROUSEL" | "VIDEO";
  text: string;
  image_url?: string;
  video_url?: string;
  link_attachment?: string;
  reply_to_id?: string;
}

/** Only a post without a picture or a video gets a link card. */
export function contentOf(copy: Copy, ctx: MessageContext, image: PostImage | undefined): Content {
  const { text } = copy;
  const { video } = ctx.post;
  if (video) return { media_type: "VIDEO", text, video_url: video.url };
  return image
    ? { media_type: "IMAGE", text, ...imageFields(image) }
    : { media_type: "TEXT", text, link_attachment: cardLinkOf(copy, ctx) };
}

/** Gives up a card that Threads cannot make, and fits the text by bytes if it counts those. */
export async function publishAnyhow(
  network: Containers,
  ctx: PublishContext,
  content: Content,
): Promise<PublishResult> {
  const result = await publishContainer(network, ctx, content).catch(asResult);
  const instead = async (changes: Partial<Content>, warning: string): Promise<PublishResult> => {
    const next = await publishAnyhow(network, ctx, { ...content, ...changes });
    return { ...next, warnings: [warning, ...(next.warnings ?? [])] };
  };
  if (content.link_attachment && [CARD_REFUSED, IMAGE_REFUSED].includes(result.code ?? ""))
    return instead({ link_attachment: undefined }, NO_CARD);
  const isTooLong = /at most 500 char/i.test(result.message ?? "");
  if (!isTooLong || Buffer.byteLength(content.text) <= LIMIT) return result;
  const byBytes = { limit: LIMIT, measure: Buffer.byteLength, escape: String };
  return instead(
    { text: compose([{ isValue: true, text: content.text }], ctx, byBytes) },
    SHORTENED,
  );
}

function asResult(error: unknown): PublishResult {
  if (!(error instanceof ChannelError)) throw error;
  return error.message.includes("LINK_LIMIT_EXCEEDED")
    ? rejected("Threads takes at most five links in a post. Take some out of the text, then retry.")
    : error.failure;
}
