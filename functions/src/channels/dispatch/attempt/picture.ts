// Which picture a message gets: the post's image, or else a title card.

import { messageOf } from "../../../platform/errors.ts";
import { derivedId } from "../../../platform/ids.ts";
import { perRuntime } from "../../../platform/runtime.ts";
import { MIN_BODY_EDGE } from "../../content/html/body-image.ts";
import { overHttps } from "../../content/text/links.ts";
import { ownTemplate } from "../../content/typed.ts";
import {
  type Integration,
  isPicturedIntegration,
  type MessageContext,
  type PicturedIntegration,
} from "../../contracts/Integration.ts";
import type { Picture, PictureNeeds } from "../../contracts/picture.ts";
import type { PostImage } from "../../contracts/post.ts";
import type { Master } from "../../media/master.ts";
import type { PictureProcessor } from "../../media/processor.ts";
import { fits } from "../../media/rendition.ts";
import type { Destination } from "../../model/connection/connection.ts";
import { services } from "../../registry.ts";
import { STORED_PICTURE } from "../../store/pictures.ts";
import { imageLeftOut } from "../../toolkit/image.ts";

const PICTURED_EVENTS = ["post.published", "post.updated", "connection.test"];

function processorFor(capacity: "FOR_SENDING" | "FOR_PREVIEWS"): () => Promise<PictureProcessor> {
  return perRuntime(async () => {
    const media = await import("../../media/processor.ts");
    return new media.PictureProcessor(services().http, media[capacity]);
  });
}

export const sendingProcessor: () => Promise<PictureProcessor> = processorFor("FOR_SENDING");
export const previewProcessor: () => Promise<PictureProcessor> = processorFor("FOR_PREVIEWS");

export function takesPicture(
  integration: Integration,
  message: MessageContext,
): integration is PicturedIntegration {
  return (
    isPicturedIntegration(integration) &&
    PICTURED_EVENTS.includes(message.eventType) &&
    !(integration.pictureNeeds.notWithTemplate && ownTemplate(message))
  );
}

/**
 * Undefined if the message can have none. Messages with the same `occasionId` share the download
 * and the fitting.
 */
export function pictureFor(
  { site, connection, integration }: Destination,
  message: MessageContext,
  occasionId: string,
  processor: () => Promise<PictureProcessor> = sendingProcessor,
): Picture | undefined {
  const { post, locale } = message;
  if (!takesPicture(integration, message)) return undefined;
  const { image, title, pictureChoice: choice } = post;
  const mayDraw = choice
    ? choice.use === "card" || integration.pictureNeeds.isRequired
    : connection.settings.titleCard;
  const card = mayDraw && {
    ...{ title, locale, color: site.brand?.color },
    ...{ siteName: site.name, siteHost: new URL(site.url).host },
  };
  if (!image && !card) return undefined;
  const occasion = { siteId: site.id, id: occasionId };

  const load: Picture["load"] = async () => {
    const pictures = await processor();
    const render = (master: Master): ReturnType<PictureProcessor["renditionOf"]> =>
      pictures.renditionOf(master, needsFor(master, integration.pictureNeeds));
    let warning: string | undefined;
    const master =
      image &&
      (await pictures.masterAt(overHttps(image.url), occasion).catch((error: unknown) => {
        if (!integration.pictureNeeds.isRequired) throw error;
        warning = imageLeftOut(messageOf(error));
      }));
    if (master && isPicture(image, master)) return { ...(await render(master)), alt: image.alt };
    if (!card) return undefined;
    const iconUrl = site.brand?.iconUrl && overHttps(site.brand.iconUrl);
    const drawn = await pictures.titleCard(card, iconUrl, occasion).catch((error: unknown) => {
      if (!integration.pictureNeeds.isRequired) throw error;
      // A host name is in Latin letters, so it can be drawn where the title cannot.
      return pictures.titleCard({ ...card, title: card.siteHost }, iconUrl, occasion);
    });
    const alt = (choice?.use === "card" && choice.alt) || title;
    return { ...(await render(drawn)), alt, isTitleCard: true, warning };
  };
  return { id: image?.url ?? derivedId(JSON.stringify(card)), load };
}

/** The HTML need not state a size, so only its file can show an image from the body to be an icon. */
export function isPicture({ isFromBody }: PostImage, { width, height }: Master): boolean {
  return !isFromBody || Math.min(width, height) >= MIN_BODY_EDGE;
}

/**
 * A picture that cannot go by the site's own address is served by Crier, so it must also fit
 * Crier's store.
 */
export function needsFor(master: Master, needs: PictureNeeds): PictureNeeds {
  const isSitesOwn = master.siteUrl && fits(master, needs) && !needs.isRequired;
  if (needs.addressDays === undefined || isSitesOwn) return needs;
  return {
    ...needs,
    maxBytes: Math.min(needs.maxBytes, STORED_PICTURE.maxBytes),
    maxEdge: Math.min(needs.maxEdge, STORED_PICTURE.maxEdge),
  };
}
