// A carousel is a container whose children are the containers of its pictures.

import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { derivedId } from "../../../platform/ids.ts";
import { fitText } from "../../content/text/fit.ts";
import type { PublishContext, PublishResult } from "../../contracts/Integration.ts";
import type { PostImage } from "../../contracts/post.ts";
import { pictureLeftOut } from "../gallery.ts";
import { UPLOAD_LIFE_MS } from "../image.ts";
import { saveStep } from "../publishing.ts";
import { ChannelError, withWarnings } from "../results.ts";
import { type Containers, createContainer, untilReady } from "./containers.ts";

const ALT_TEXT_LIMIT = 1000;

const Saved = z.object({
  of: z.string(),
  at: z.number(),
  /** Null for a picture that was refused. */
  children: z.array(z.string().nullable()),
  warnings: z.array(z.string()),
});

interface Ways {
  /** What else a picture's container must say. */
  item?: object;
  carousel(content: { media_type: "CAROUSEL"; children: string }): Promise<PublishResult>;
  /** For a post with at most one picture. */
  single(image: PostImage | undefined): Promise<PublishResult>;
}

export function imageFields({ url, alt }: PostImage): { image_url: string; alt_text?: string } {
  return { image_url: url, alt_text: fitText(alt, ALT_TEXT_LIMIT) || undefined };
}

/** Posts those of the post's pictures that the network takes. A retry has the same children, and so the same parent. */
export async function postPictures(
  network: Containers,
  ctx: PublishContext,
  { item, carousel, single }: Ways,
): Promise<PublishResult> {
  const { image, images } = ctx.post;
  if (!images) return single(image);
  const of = derivedId(network.accountId, JSON.stringify(images));
  let saved = Saved.safeParse(ctx.progress.gallery).data;
  if (saved?.of !== of || clock.now() - saved.at > UPLOAD_LIFE_MS) {
    saved = { of, at: clock.now(), children: [], warnings: [] };
    for (const [index, each] of images.entries()) {
      try {
        const id = await createContainer(network, {
          ...item,
          ...imageFields(each),
          is_carousel_item: true,
        });
        await untilReady(network, id);
        saved.children.push(id);
      } catch (error) {
        if (!isOfOnePicture(error)) throw error;
        saved.children.push(null);
        saved.warnings.push(pictureLeftOut(index, error.message));
      }
    }
    await saveStep(ctx, { gallery: saved });
  }
  const children = saved.children.filter((id) => id !== null);
  const result = await (children.length > 1
    ? carousel({ media_type: "CAROUSEL", children: children.join() })
    : single(images[saved.children.findIndex(Boolean)] ?? image));
  return withWarnings(result, saved.warnings);
}

function isOfOnePicture(error: unknown): error is ChannelError {
  return (
    error instanceof ChannelError &&
    error.failure.status === "permanent_error" &&
    !error.failure.connectionFault
  );
}
