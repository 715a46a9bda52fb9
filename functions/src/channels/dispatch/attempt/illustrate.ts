import { messageOf } from "../../../platform/errors.ts";
import { overHttps } from "../../content/text/links.ts";
import {
  type AdaptablePost,
  isPicturedIntegration,
  isPublishableIntegration,
  type MessageContext,
} from "../../contracts/Integration.ts";
import type { Picture, PictureNeeds, Rendition } from "../../contracts/picture.ts";
import { Unreachable } from "../../media/download.ts";
import type { Destination } from "../../model/connection/connection.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { storePicture } from "../../store/pictures.ts";
import { imageLeftOut } from "../../toolkit/image.ts";
import { ChannelError, rejected, STOPPED } from "../../toolkit/results.ts";
import { galleryFor } from "./gallery.ts";
import { pictureFor } from "./picture.ts";
import type { Prepared } from "./prepare.ts";

interface Address {
  image?: AdaptablePost["image"];
  warning?: string;
}

/** Gives an attempt's message its picture or its gallery, and the attempt any warning about that. */
export async function illustrate(prepared: Prepared): Promise<void> {
  const { message, claim } = prepared;
  const warnings = await givePicture(prepared, message, claim.delivery);
  prepared.warnings.push(...warnings);
  // A read-back that settles this attempt then gives the same warnings.
  const isByAddress =
    isPicturedIntegration(prepared.integration) && prepared.integration.pictureNeeds.addressDays;
  if (warnings.length > 0 || (isByAddress && claim.delivery.progress?.image))
    claim.context().keepForRetry({ image: warnings.length > 0 ? { warnings } : undefined });
}

/** Gives a message a way to load its pictures, and addresses for a channel that fetches them. Resolves to any warnings. */
export async function givePicture(
  destination: Destination,
  message: MessageContext,
  { eventId, postId }: Pick<Delivery, "eventId" | "postId">,
): Promise<string[]> {
  const { integration } = destination;
  const picture = pictureFor(destination, message, eventId);
  if (!picture || !isPicturedIntegration(integration)) return [];
  const needs = integration.pictureNeeds;
  const gallery = galleryFor(destination, message, eventId);
  Object.assign(message, { picture, gallery });
  if (needs.addressDays === undefined) return [];

  // The post is changed in place: each message has its own, and its rendered templates are kept
  // under that very object.
  if (gallery) {
    const { taken, warnings } = await gallery.fill(async ({ load }) => {
      const rendition = await load();
      return rendition && (await served(rendition, needs, destination, postId));
    });
    message.post.images = taken.length > 1 ? taken : undefined;
    if (taken[0] || !needs.isRequired) {
      message.post.image = taken[0];
      return warnings;
    }
  }
  const { image, warning } = await addressOf(picture, needs, destination, message, postId);
  if (needs.isRequired && !image && warning) {
    const remedy = `${integration.metadata.name} takes no post without a picture. Give the post a featured image, then retry.`;
    throw new ChannelError(rejected(`${warning} ${remedy}`, "no_picture"));
  }
  message.post.image = image;
  return warning ? [warning] : [];
}

async function addressOf(
  picture: Picture,
  needs: PictureNeeds,
  destination: Destination,
  message: MessageContext,
  postId: string | undefined,
): Promise<Address> {
  const { image } = message.post;
  let rendition: Rendition | undefined;
  try {
    rendition = await picture.load();
  } catch (error) {
    // A site that blocks Crier may still let the provider fetch the image, so a notification passes
    // its address on. A public post does not, since it might then show a broken picture.
    return error instanceof Unreachable &&
      image &&
      !isPublishableIntegration(destination.integration)
      ? { image: { url: overHttps(image.url), alt: image.alt } }
      : { warning: imageLeftOut(messageOf(error)) };
  }
  if (!rendition) return {};
  const address = await served(rendition, needs, destination, postId);
  // The post has just been withdrawn, and may be back before admission is next asked.
  if (!address && needs.isRequired) throw new ChannelError(STOPPED);
  return { image: address, warning: rendition.warning };
}

/** Undefined if the post is no longer public. */
async function served(
  rendition: Rendition,
  { addressDays = 0, isRequired }: PictureNeeds,
  { site }: Destination,
  postId: string | undefined,
): Promise<AdaptablePost["image"]> {
  // Where the picture is required, Crier serves it, since a site that blocked the provider would
  // fail the whole post.
  const url =
    (!isRequired && rendition.siteUrl) ||
    (await storePicture(site.id, postId, rendition, addressDays));
  return url ? { url, alt: rendition.alt } : undefined;
}
