// What a message's video and its pictures turn out to be, by the same steps as in a send.

import { messageOf } from "../../platform/errors.ts";
import type { Integration, MessageContext } from "../contracts/Integration.ts";
import type { Gallery, Picture, PictureNeeds, Rendition } from "../contracts/picture.ts";
import type { PostImage } from "../contracts/post.ts";
import { isGalleryIntegration, isVideoIntegration } from "../contracts/rich.ts";
import type { VideoFacts } from "../contracts/video.ts";
import { fittingVideo, type VideoFile } from "../media/video.ts";
import { videoLeftOut } from "../toolkit/video.ts";
import { dataUrlOf, previewPicture, servedAddress } from "./preview-picture.ts";

/** A gallery has up to 30, and each may have to be copied into the reply. */
const THUMBNAIL: PictureNeeds = { formats: ["jpeg"], maxBytes: 20_000, maxEdge: 480 };

export interface Media {
  integration: Integration;
  ctx: MessageContext;
  picture?: Picture;
  gallery?: Gallery;
}

export interface MediaPreview {
  video?: VideoFacts;
  /** `url` is as in the message's parts, and `shownAt` is where a page can load that picture. */
  gallery?: (PostImage & { shownAt: string })[];
}

type Loaded = MediaPreview & Awaited<ReturnType<typeof previewPicture>>;

/** Cuts the gallery to the channel's count. Returns a warning if that leaves any out. */
export function cutToCount({ integration, ctx: { post, connection } }: Media): string[] {
  if (!post.images || !isGalleryIntegration(integration)) return [];
  const [{ max }, { length }] = [integration.galleryNeeds(connection), post.images];
  post.images = post.images.slice(0, max);
  return length > max && !post.video
    ? [
        `${integration.metadata.name} shows ${max} pictures, so the last ${length - max} of ${length} are left out.`,
      ]
    : [];
}

/** Changes the message's post to what would be sent. */
export async function loadMedia(
  { integration, ctx: { post, connection }, picture, gallery }: Media,
  fileAt: (url: string) => VideoFile,
): Promise<Loaded> {
  const warnings: string[] = [];
  if (post.video && isVideoIntegration(integration)) {
    try {
      const needs = integration.videoNeeds(connection);
      const video = await fittingVideo(fileAt(post.video.url), needs, integration.metadata.name);
      // The picture is only for the preview to show in the player.
      return { ...(await previewPicture(picture)), video, warnings };
    } catch (error) {
      post.video = undefined;
      warnings.push(videoLeftOut(messageOf(error)));
    }
  }
  const { taken = [], warnings: lost = [] } = (await gallery?.fill(({ load }) => load())) ?? {};
  const [first] = taken;
  const loaded = await previewPicture(first ? { id: "first", load: async () => first } : picture);
  const images = taken.length > 1 ? await Promise.all(taken.map(asShown)) : undefined;
  post.images = images?.map(({ url, alt }) => ({ url, alt }));
  return {
    ...loaded,
    image: post.images?.[0] ?? loaded.image,
    gallery: images,
    warnings: [...warnings, ...(lost.length > 0 ? lost : loaded.warnings)],
  };
}

async function asShown(
  rendition: Rendition,
  index: number,
): Promise<PostImage & { shownAt: string }> {
  const { siteUrl, alt } = rendition;
  const url = siteUrl ?? `${servedAddress()}/${index + 1}`;
  return { url, alt, shownAt: siteUrl ?? (await dataUrlOf(rendition, THUMBNAIL)) };
}
