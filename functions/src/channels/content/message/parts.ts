import type { AdaptablePost, Part, Preview } from "../../contracts/Integration.ts";
import type { LINE_KINDS } from "../../contracts/message.ts";

type Image = { url: string; alt: string };
export type Parts = (Part | undefined)[];

/** Nothing, if there is no text. */
export function line(
  kind: (typeof LINE_KINDS)[number],
  text: string | undefined,
  url?: string,
): Part | undefined {
  return text ? { kind, text, url } : undefined;
}

export function describedImage(image: Image | undefined): Part | undefined {
  return image && { kind: "image", url: image.url, text: image.alt };
}

/** For a provider that takes no alternative text. */
export function bareImage(image: Image | undefined): Part | undefined {
  return image && { kind: "image", url: image.url };
}

/** The post's video or its gallery. Undefined if it has neither, and so goes with one picture or a card. */
export function attachments(
  { video, images, image }: AdaptablePost,
  picture: typeof bareImage = describedImage,
): Parts | undefined {
  return video ? [{ kind: "video", url: video.url, poster: image?.url }] : images?.map(picture);
}

/** Nothing, if there is no link for it. */
export function cardAt(
  url: string | undefined,
  text?: string,
  description?: string,
): Part | undefined {
  return url ? card(url, text, description) : undefined;
}

export function card(url: string, text = "", description?: string): Part {
  return { kind: "card", url, text, description };
}

/** For a message that shows more than its main text. `layout` is given that text as a reader sees it. */
export function laidOut(preview: Preview, layout: (text: string) => Parts): Preview {
  const parts = layout(preview.shownText ?? preview.text).filter((part) => part !== undefined);
  return { ...preview, parts };
}
