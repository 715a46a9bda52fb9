import { type Copy, cardLinkOf } from "../../content/message/copy.ts";
import {
  attachments,
  card,
  describedImage,
  line,
  type Parts,
} from "../../content/message/parts.ts";
import { fitText } from "../../content/text/fit.ts";
import type { MessageContext } from "../../contracts/Integration.ts";
import type { Uploaded } from "../../toolkit/gallery.ts";
import { toLittleText } from "./text.ts";

const CARD_TEXT_LIMIT = 399;

export interface Post {
  commentary: string;
  [field: string]: unknown;
}

export function postOf(
  author: string,
  text: string,
  ctx: MessageContext,
  content: object | undefined,
): Post {
  return {
    author,
    commentary: toLittleText(text, ctx),
    content,
    visibility: "PUBLIC",
    distribution: {
      feedDistribution: "MAIN_FEED",
      targetEntities: [],
      thirdPartyDistributionChannels: [],
    },
    lifecycleState: "PUBLISHED",
  };
}

/** One picture goes on the link's card, if there is one. */
export function contentOf(
  copy: Copy,
  ctx: MessageContext,
  pictures: Uploaded<string>[] = [],
): object | undefined {
  const images = pictures.map(({ ref, alt }) => ({ id: ref, altText: alt || undefined }));
  if (images.length > 1) return { multiImage: { images } };
  const [media] = images;
  const article = articleOf(copy, ctx);
  if (!article) return media && { media };
  return { article: { ...article, thumbnail: media?.id, thumbnailAltText: media?.altText } };
}

export function videoContentOf(id: unknown, { post }: MessageContext): object {
  return { media: { id, title: fitText(post.title, CARD_TEXT_LIMIT) || undefined } };
}

export function partsOf(text: string, ctx: MessageContext, _post: Post, copy: Copy): Parts {
  const article = articleOf(copy, ctx);
  const plain = [
    describedImage(ctx.shownPicture),
    article && card(article.source, article.title, article.description),
  ];
  return [line("text", text), ...(attachments(ctx.post) ?? plain)];
}

/** LinkedIn does not read the page for a card, and the card's text is plain. */
function articleOf(
  copy: Copy,
  ctx: MessageContext,
): { source: string; title: string; description?: string } | undefined {
  const source = cardLinkOf(copy, ctx);
  if (!source) return undefined;
  return {
    source,
    title: fitText(ctx.post.title, CARD_TEXT_LIMIT),
    description: fitText(ctx.post.excerpt, CARD_TEXT_LIMIT) || undefined,
  };
}
