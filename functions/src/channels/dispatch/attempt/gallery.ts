import { messageOf } from "../../../platform/errors.ts";
import { overHttps } from "../../content/text/links.ts";
import type { MessageContext } from "../../contracts/Integration.ts";
import type { Gallery, Picture, PictureNeeds, Rendition } from "../../contracts/picture.ts";
import type { PostImage } from "../../contracts/post.ts";
import { isGalleryIntegration } from "../../contracts/rich.ts";
import type { PictureProcessor } from "../../media/processor.ts";
import type { Destination } from "../../model/connection/connection.ts";
import { pictureLeftOut } from "../../toolkit/gallery.ts";
import { isPicture, needsFor, sendingProcessor, takesPicture } from "./picture.ts";

/** Sides are whole pixels, so no two shapes are quite the same. */
const SHAPE_TOLERANCE = 1.005;

/** Undefined if the message has at most one picture. The rest is as for `pictureFor`. */
export function galleryFor(
  { site, integration }: Destination,
  message: MessageContext,
  occasionId: string,
  processor: () => Promise<PictureProcessor> = sendingProcessor,
): Gallery | undefined {
  const { images } = message.post;
  if (!images || !isGalleryIntegration(integration) || !takesPicture(integration, message))
    return undefined;
  const { max, hasOneShape, ...own } = integration.galleryNeeds(message.connection);

  async function render(image: PostImage, needs: PictureNeeds): Promise<Rendition | undefined> {
    const pictures = await processor();
    const master = await pictures.masterAt(overHttps(image.url), {
      siteId: site.id,
      id: occasionId,
    });
    if (!isPicture(image, master)) return undefined;
    return { ...(await pictures.renditionOf(master, needsFor(master, needs))), alt: image.alt };
  }

  return {
    async fill<T>(take: (picture: Picture) => Promise<T | undefined>) {
      let needs = { ...integration.pictureNeeds, ...own };
      const taken: T[] = [];
      const warnings: string[] = [];
      for (const [index, image] of images.entries()) {
        if (taken.length === max) break;
        let rendition: Rendition | undefined;
        try {
          const load = async (): Promise<Rendition | undefined> => {
            rendition = await render(image, needs);
            return rendition;
          };
          const made = await take({ id: image.url, load });
          if (made === undefined) continue;
          if (taken.push(made) === 1 && hasOneShape && rendition)
            needs = shapedLike(rendition, needs);
        } catch (error) {
          warnings.push(pictureLeftOut(index, messageOf(error)));
        }
      }
      return { taken, warnings };
    },
  };
}

function shapedLike({ width, height }: Rendition, needs: PictureNeeds): PictureNeeds {
  const { min = 0, max = Infinity } = needs.ratio ?? {};
  const ratio = {
    min: Math.max(min, width / height / SHAPE_TOLERANCE),
    max: Math.min(max, (width / height) * SHAPE_TOLERANCE),
  };
  return { ...needs, ratio };
}
