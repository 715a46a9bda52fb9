import { messageOf } from "../../platform/errors.ts";
import { overHttps } from "../content/links.ts";
import {
  type AdaptablePost,
  isPicturedIntegration,
  isPublishableIntegration,
} from "../contracts/Integration.ts";
import type { Picture, Rendition } from "../contracts/picture.ts";
import { Unreachable } from "../media/download.ts";
import { storePicture } from "../store/pictures.ts";
import { imageLeftOut } from "../toolkit/image.ts";
import type { Job } from "./job.ts";
import { pictureFor } from "./picture.ts";

/** Gives a job's message its picture: an address for a channel that fetches it, and else a way to load it. */
export async function illustrate(job: Job): Promise<void> {
  const { integration, message, claim } = job;
  const picture = pictureFor(job, message, claim.delivery.eventId);
  if (!picture || !isPicturedIntegration(integration)) return;
  const { addressDays } = integration.pictureNeeds;
  // The post is the message's own, and its rendered templates are found by it.
  if (addressDays === undefined) message.picture = picture;
  else message.post.image = await addressOf(picture, addressDays, job);
}

async function addressOf(
  picture: Picture,
  days: number,
  { site, integration, message, claim, warnings }: Job,
): Promise<AdaptablePost["image"]> {
  const { image } = message.post;
  const { postId } = claim.delivery;
  let rendition: Rendition | undefined;
  try {
    rendition = await picture.load();
  } catch (error) {
    // A site may turn Crier away and let Slack in. In public, a broken picture is not worth that chance.
    if (error instanceof Unreachable && image && !isPublishableIntegration(integration))
      return { url: overHttps(image.url), alt: image.alt };
    warnings.push(imageLeftOut(messageOf(error)));
  }
  if (!rendition) return undefined;
  // A test has no post, and so nothing that an address could be tied to.
  const url =
    rendition.siteUrl ??
    (postId !== undefined && (await storePicture(site.id, postId, rendition, days)));
  return url ? { url, alt: rendition.alt } : undefined;
}
