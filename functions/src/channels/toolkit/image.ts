import { z } from "zod";
import { clock } from "../../platform/clock.ts";
import { messageOf } from "../../platform/errors.ts";
import type { Json } from "../../platform/json.ts";
import { MINUTE, SECOND } from "../../platform/time.ts";
import type { AttemptContext, PublishContext, PublishResult } from "../contracts/Integration.ts";
import type { PictureNeeds, Rendition } from "../contracts/picture.ts";
import { saveStep } from "./publishing.ts";
import { ChannelError, type Failure, rejected, transient } from "./results.ts";

/** Providers discard an upload that no post uses, the quickest of them after an hour. */
export const UPLOAD_LIFE_MS = 50 * MINUTE;
const MAX_PROCESSING_MS = 10 * SECOND;
export const IMAGE_REFUSED = "image_refused";

/** For a message that loads its picture whenever it is read. */
export const LASTING_DAYS = 400;

/** Outlook shows no WebP, and a reader may be on a slow line. */
export const MAIL_PICTURES: PictureNeeds = {
  formats: ["jpeg", "png", "gif"],
  maxBytes: 2_000_000,
  maxEdge: 2048,
  addressDays: LASTING_DAYS,
};

/** How one channel takes a post's image. `Ref` is whatever names an upload in a post. */
export interface ImageSteps<Ref extends Json> {
  /** Throws, saying why, if the provider does not take it. */
  upload(image: Rendition, warn: (warning: string) => void): Promise<Ref>;
  post(ref: Ref | undefined): Promise<PublishResult>;
}

const Uploaded = z.object({
  url: z.string(),
  at: z.number(),
  ref: z.json(),
  warning: z.string().optional(),
});
const Omitted = z.object({
  warning: z.string().optional(),
  warnings: z.array(z.string()).optional(),
});

/** Posts with the post's picture if that can be done, and otherwise without it and with a warning. */
export async function postWithImage<Ref extends Json>(
  ctx: PublishContext,
  steps: ImageSteps<Ref>,
): Promise<PublishResult> {
  const { picture } = ctx;
  if (!picture) return steps.post(undefined);

  const earlier = Uploaded.safeParse(ctx.progress.image).data;
  let ref: Ref | undefined;
  let warning: string | undefined;
  if (earlier?.url === picture.id && clock.now() - earlier.at < UPLOAD_LIFE_MS) {
    [ref, warning] = [earlier.ref as Ref, earlier.warning];
  } else {
    try {
      const rendition = await picture.load();
      ref = rendition && (await steps.upload(rendition, (text) => (warning = text)));
    } catch (error) {
      return postWithout(ctx, messageOf(error), steps.post);
    }
    await saveStep(ctx, { image: ref && { url: picture.id, at: clock.now(), ref, warning } });
  }
  const result = await steps.post(ref);
  if (result.code === IMAGE_REFUSED) return postWithout(ctx, result.message ?? "", steps.post);
  return { ...result, warnings: [...(warning ? [warning] : []), ...(result.warnings ?? [])] };
}

/** The same for a provider that takes the picture, or its address, in the request that posts. */
export async function postAlongWithImage<Image>(
  ctx: PublishContext,
  load: () => Promise<Image | undefined>,
  post: (image: Image | undefined) => Promise<PublishResult>,
): Promise<PublishResult> {
  let image: Image | undefined;
  try {
    image = await load();
  } catch (error) {
    return postWithout(ctx, messageOf(error), post);
  }
  if (image && ctx.progress.image) await saveStep(ctx, { image: undefined });
  const result = await post(image);
  return image && result.code === IMAGE_REFUSED
    ? postWithout(ctx, result.message ?? "", post)
    : result;
}

async function postWithout(
  ctx: PublishContext,
  why: string,
  post: (image: undefined) => Promise<PublishResult>,
): Promise<PublishResult> {
  const warning = imageLeftOut(why);
  await saveStep(ctx, { image: { warning } });
  const result = await post(undefined);
  return { ...result, warnings: [warning, ...(result.warnings ?? [])] };
}

export function imageLeftOut(why: string): string {
  return `The image was left out. ${why}`;
}

/** The provider refused a post because of its image, so the post is made again without one. */
export function imageRefused(provider: string, detail: string): Failure {
  return rejected(`${provider} would not attach it (${detail}).`, IMAGE_REFUSED);
}

/** What the attempt in doubt left out, for a `reconcile` that finds its post. */
export function imageWarnings({ progress }: AttemptContext): string[] {
  return [progress.video, progress.gallery, progress.image].flatMap((saved) => {
    const { warning = [], warnings = [] } = Omitted.safeParse(saved).data ?? {};
    return [warning, warnings].flat();
  });
}

/** Waits a bounded time for a provider to process an upload, and throws if it does not. */
export async function untilProcessed(isReady: () => Promise<boolean>): Promise<void> {
  const giveUpAt = clock.elapsed() + MAX_PROCESSING_MS;
  while (!(await isReady())) {
    if (clock.elapsed() > giveUpAt)
      throw new ChannelError(transient("It took too long to process."));
    await clock.sleep(SECOND);
  }
}
