// Which of a post's pictures, video and HTML go to one connection.

import { articleOfText } from "../../content/html/article.ts";
import type { ConnectionRecord, EventType, Integration } from "../../contracts/Integration.ts";
import type { AdaptablePost, PictureChoice, PostImage } from "../../contracts/post.ts";
import { isGalleryIntegration, needsVideo } from "../../contracts/rich.ts";
import type { Settings } from "../connection/settings.ts";

interface Occasion {
  integration: Integration;
  connection: ConnectionRecord;
  settings: Settings;
  eventType: EventType;
}

/** A test, a digest and a notice about a draft keep their plain form. */
export function isRich(eventType: EventType): boolean {
  return eventType === "post.published" || eventType === "post.updated";
}

/** What an editor chose comes first, then the video, then the gallery. */
export function withMedia(
  { pictures, images, video, html, ...post }: AdaptablePost,
  { integration, connection, settings, eventType }: Occasion,
  choice: PictureChoice | undefined = pictures?.[connection.id],
): AdaptablePost {
  const wants: Settings = isRich(eventType) ? settings : {};
  const takesGallery = isRich(eventType) && isGalleryIntegration(integration);
  const isOwn = !choice || choice.use === "own";
  const shown: AdaptablePost = {
    ...post,
    ...(wants.fullPost && { html: html ?? articleOfText(post.body) }),
    ...(video && ((wants.video && isOwn) || needsVideo(integration, connection)) && { video }),
  };
  if (choice?.use === "gallery")
    return { ...withGallery(shown, choice.images, takesGallery), pictureChoice: choice };
  if (choice?.use === "image")
    return { ...shown, image: { url: choice.url, alt: choice.alt }, pictureChoice: choice };
  if (!isOwn) return { ...shown, image: undefined, pictureChoice: choice };

  const poster = shown.video?.poster && { url: shown.video.poster, alt: shown.video.alt };
  // A post without a link has no page on which to see the rest of its pictures.
  const gallery = takesGallery && (wants.gallery || !post.url) ? images : undefined;
  const alt = choice?.use === "own" && choice.alt;
  const described = (image: PostImage): PostImage =>
    alt && image.url === post.image?.url ? { url: image.url, alt } : image;
  // The whole post shows its own pictures.
  const isShown = shown.html !== undefined && html !== undefined && post.image?.isFromBody;
  const own = poster ? [poster] : (gallery ?? (post.image && !isShown ? [post.image] : []));
  return withGallery(shown, own.map(described), takesGallery);
}

function withGallery(
  post: AdaptablePost,
  images: PostImage[],
  takesGallery: boolean,
): AdaptablePost {
  return { ...post, image: images[0], ...(takesGallery && images.length > 1 && { images }) };
}
