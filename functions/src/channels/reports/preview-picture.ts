import { config } from "../../platform/config.ts";
import { messageOf } from "../../platform/errors.ts";
import type { Picture, PictureNeeds, Rendition } from "../contracts/picture.ts";
import type { AdaptablePost } from "../contracts/post.ts";
import { previewProcessor } from "../dispatch/attempt/picture.ts";
import { Unreachable } from "../media/download.ts";
import { imageLeftOut } from "../toolkit/image.ts";

/** Enough for a dialog, and little enough to send for each of a site's channels. */
const COPY: PictureNeeds = { formats: ["jpeg"], maxBytes: 100_000, maxEdge: 1200 };

export interface PicturePreview extends Omit<Rendition, "bytes" | "siteUrl" | "warning"> {
  /** A draft's picture has no address of Crier's, so a copy of it comes as a `data:` URL. */
  url: string;
  size: number;
}

interface Loaded {
  picture?: PicturePreview;
  /** What a provider that fetches the picture would be given. */
  image?: AdaptablePost["image"];
  isUnreachable?: boolean;
  warnings: string[];
}

/** Stands for the address that Crier gives a picture only when it sends it. */
export function servedAddress(): string {
  return `${config().baseUrl}/channelsMedia/preview`;
}

export async function previewPicture(picture: Picture | undefined): Promise<Loaded> {
  try {
    const rendition = await picture?.load();
    if (!rendition) return { warnings: [] };
    const { bytes, siteUrl, warning, ...facts } = rendition;
    const url = siteUrl ?? (await dataUrlOf(rendition));
    return {
      picture: { ...facts, url, size: bytes.length },
      image: { url: siteUrl ?? servedAddress(), alt: facts.alt },
      warnings: warning ? [warning] : [],
    };
  } catch (error) {
    return {
      isUnreachable: error instanceof Unreachable,
      warnings: [imageLeftOut(messageOf(error))],
    };
  }
}

export async function dataUrlOf(
  { bytes, mimeType, width, height }: Rendition,
  needs: PictureNeeds = COPY,
): Promise<string> {
  const master = { bytes, width, height, format: mimeType.replace("image/", ""), isGraphic: false };
  const copy = await (await previewProcessor()).renditionOf(master, needs);
  return `data:${copy.mimeType};base64,${copy.bytes.toString("base64")}`;
}
