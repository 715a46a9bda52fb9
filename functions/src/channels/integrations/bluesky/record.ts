import type { JsonObject } from "../../../platform/json.ts";
import { type Copy, cardLinkOf } from "../../content/message/copy.ts";
import {
  attachments,
  bareImage,
  card,
  describedImage,
  line,
  type Parts,
} from "../../content/message/parts.ts";
import { fitText } from "../../content/text/fit.ts";
import type { MessageContext } from "../../contracts/Integration.ts";
import type { Video } from "../../contracts/video.ts";
import type { Uploaded } from "../../toolkit/gallery.ts";
import { languageOf } from "../../toolkit/publishing.ts";
import { POST_TYPE } from "./api.ts";
import { type Dids, richTextOf } from "./text.ts";

const CARD_TEXT_LIMIT = 300;
const VIDEO_ALT_LIMIT = 1000;
/** More than this need the newer embed, which older apps do not show. */
const MAX_PLAIN_IMAGES = 4;

export interface PostRecord {
  text: string;
  [field: string]: unknown;
}

export function recordOf(text: string, ctx: MessageContext, more: object, dids?: Dids): PostRecord {
  const language = languageOf(ctx);
  return {
    $type: POST_TYPE,
    ...richTextOf(text, ctx, dids),
    langs: language && [language],
    ...more,
  };
}

/** A post has one embed, so a gallery takes the place of the card. */
export function embedOf(
  copy: Copy,
  ctx: MessageContext,
  pictures: Uploaded<JsonObject>[] = [],
): object | undefined {
  const external = externalOf(copy, ctx);
  if (external && pictures.length <= 1)
    return { $type: "app.bsky.embed.external", external: { ...external, thumb: pictures[0]?.ref } };
  const images = pictures.map(({ ref, alt, width, height }) => ({
    image: ref,
    alt,
    aspectRatio: width && { width, height },
  }));
  if (images.length <= MAX_PLAIN_IMAGES)
    return images.length > 0 ? { $type: "app.bsky.embed.images", images } : undefined;
  const $type = "app.bsky.embed.gallery";
  return { $type, items: images.map((image) => ({ $type: `${$type}#image`, ...image })) };
}

export function videoEmbedOf({ upload, alt, width, height }: Video): object {
  return {
    $type: "app.bsky.embed.video",
    video: upload,
    alt: fitText(alt, VIDEO_ALT_LIMIT) || undefined,
    aspectRatio: { width, height },
  };
}

export function partsOf(text: string, ctx: MessageContext, _record: PostRecord, copy: Copy): Parts {
  const external = externalOf(copy, ctx);
  const plain = external
    ? [bareImage(ctx.shownPicture), card(external.uri, external.title, external.description)]
    : [describedImage(ctx.shownPicture)];
  return [line("text", text), ...(attachments(ctx.post) ?? plain)];
}

function externalOf(
  copy: Copy,
  ctx: MessageContext,
): Record<"uri" | "title" | "description", string> | undefined {
  const uri = cardLinkOf(copy, ctx);
  const { title, excerpt } = ctx.post;
  return uri
    ? {
        uri,
        title: fitText(title, CARD_TEXT_LIMIT),
        description: fitText(excerpt, CARD_TEXT_LIMIT),
      }
    : undefined;
}
