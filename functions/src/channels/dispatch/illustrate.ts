import { messageOf } from "../../platform/errors.ts";
import { overHttps } from "../content/links.ts";
import {
  type AdaptablePost,
  isPicturedIntegration,
  isPublishableIntegration,
} from "../contracts/Integration.ts";
import type { Picture, PictureNeeds, Rendition } from "../contracts/picture.ts";
import { Unreachable } from "../media/download.ts";
import { storePicture } from "../store/pictures.ts";
import { imageLeftOut } from "../toolkit/image.ts";
import { ChannelError, rejected } from "../toolkit/results.ts";
import type { Job } from "./job.ts";
import { pictureFor } from "./picture.ts";

interface Address {
  image?: AdaptablePost["image"];
  warning?: string;
}

/** Gives a job's message its picture: a way to load it, and an address for a channel that fetches it. */
export async function illustrate(job: Job): Promise<void> {
  const { integration, message, claim } = job;
  const picture = pictureFor(job, message, claim.delivery.eventId);
  if (!picture || !isPicturedIntegration(integration)) return;
  const needs = integration.pictureNeeds;
  message.picture = picture;
  if (needs.addressDays === undefined) return;

  const { image, warning } = await addressOf(picture, needs, job);
  if (needs.isRequired && !image && warning) {
    const remedy = `${integration.metadata.name} takes no post without a picture. Give the post a featured image, then retry.`;
    throw new ChannelError(rejected(`${warning} ${remedy}`, "no_picture"));
  }
  // The post is the message's own, and its rendered templates are found by it.
  message.post.image = image;
  if (warning) job.warnings.push(warning);
  // A read-back that settles this attempt then gives the same warning.
  if (warning || claim.delivery.progress?.image)
    claim.context().keepForRetry({ image: warning ? { warning } : undefined });
}

async function addressOf(
  picture: Picture,
  { addressDays = 0, isRequired }: PictureNeeds,
  { site, integration, message, claim }: Job,
): Promise<Address> {
  const { image } = message.post;
  const { postId } = claim.delivery;
  let rendition: Rendition | undefined;
  try {
    rendition = await picture.load();
  } catch (error) {
    // A site may turn Crier away and let Slack in. In public, a broken picture is not worth that chance.
    return error instanceof Unreachable && image && !isPublishableIntegration(integration)
      ? { image: { url: overHttps(image.url), alt: image.alt } }
      : { warning: imageLeftOut(messageOf(error)) };
  }
  if (!rendition) return {};
  // A site may as well turn the provider away, which would fail a post that must have its picture.
  const url =
    (!isRequired && rendition.siteUrl) ||
    (await storePicture(site.id, postId, rendition, addressDays));
  return { image: url ? { url, alt: rendition.alt } : undefined, warning: rendition.warning };
}
