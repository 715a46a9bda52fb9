import { z } from "zod";
import { clock } from "../../platform/clock.ts";
import type { Json } from "../../platform/json.ts";
import type { PublishContext, PublishResult, Rendition } from "../contracts/Integration.ts";
import {
  IMAGE_REFUSED,
  type ImageSteps,
  postAlongWithImage,
  postWithImage,
  UPLOAD_LIFE_MS,
} from "./image.ts";
import { saveStep } from "./publishing.ts";
import { withWarnings } from "./results.ts";

/** A picture that the provider has. Each of a gallery's has its sides. */
export interface Uploaded<Ref> extends Partial<Pick<Rendition, "width" | "height">> {
  ref: Ref;
  alt: string;
}

export interface GallerySteps<Ref extends Json> extends Pick<ImageSteps<Ref>, "upload"> {
  post(pictures: Uploaded<Ref>[]): Promise<PublishResult>;
}

const Upload = z.object({
  ...{ id: z.string(), at: z.number(), ref: z.custom<Json>(), warning: z.string().optional() },
  ...{ alt: z.string(), width: z.number(), height: z.number() },
});
const Saved = z.object({ uploads: z.array(Upload) });

/** Posts with as many of the gallery's pictures as can be had, or else as `postWithImage` does. */
export async function postWithPictures<Ref extends Json>(
  ctx: PublishContext,
  { upload, post }: GallerySteps<Ref>,
): Promise<PublishResult> {
  if (!ctx.gallery) {
    let sides: Pick<Rendition, "width" | "height"> | undefined;
    return postWithImage(ctx, {
      upload(image, warn) {
        sides = { width: image.width, height: image.height };
        return upload(image, warn);
      },
      post: (ref) => post(ref ? [{ ref, alt: altOf(ctx), ...sides }] : []),
    });
  }

  const earlier = Saved.safeParse(ctx.progress.gallery).data?.uploads ?? [];
  const { taken, warnings } = await ctx.gallery.fill(async ({ id, load }) => {
    const kept = earlier.find((each) => each.id === id && clock.now() - each.at < UPLOAD_LIFE_MS);
    const image = kept ? undefined : await load();
    if (!image) return kept;
    const { alt, width, height } = image;
    let warning: string | undefined;
    const ref = await upload(image, (text) => (warning = text));
    return { id, at: clock.now(), ref, warning, alt, width, height };
  });
  warnings.push(...taken.flatMap(({ warning }) => warning ?? []));
  return postAsMany(taken, warnings, async (uploads) => {
    await saveStep(ctx, { gallery: { uploads, warnings } });
    return post(uploads as Uploaded<Json>[] as Uploaded<Ref>[]);
  });
}

/** The same for a provider that takes the pictures in the request that posts. */
export async function postAlongWithPictures(
  ctx: PublishContext,
  post: (images: Rendition[]) => Promise<PublishResult>,
): Promise<PublishResult> {
  if (!ctx.gallery)
    return postAlongWithImage(
      ctx,
      async () => ctx.picture?.load(),
      (image) => post(image ? [image] : []),
    );
  const { taken, warnings } = await ctx.gallery.fill(({ load }) => load());
  return postAsMany(taken, warnings, async (images) => {
    await saveStep(ctx, { gallery: { warnings } });
    return post(images);
  });
}

/** A refusal does not say which picture is at fault, so the first is tried alone, and then none. */
async function postAsMany<T>(
  pictures: T[],
  warnings: string[],
  post: (pictures: T[]) => Promise<PublishResult>,
): Promise<PublishResult> {
  const result = await post(pictures);
  if (result.code !== IMAGE_REFUSED || pictures.length === 0) return withWarnings(result, warnings);
  const isGallery = pictures.length > 1;
  warnings.push(`The ${isGallery ? "gallery" : "image"} was left out. ${result.message}`);
  return postAsMany(pictures.slice(0, isGallery ? 1 : 0), warnings, post);
}

/** Without an image, a message's picture is a title card. */
function altOf({ post: { image, pictureChoice: choice, title } }: PublishContext): string {
  return image ? image.alt : (choice?.use === "card" && choice.alt) || title;
}

export function pictureLeftOut(index: number, why: string): string {
  return `Picture ${index + 1} was left out. ${why}`;
}
