import type { Sharp } from "sharp";
import type { PictureNeeds, Rendition } from "../contracts/picture.ts";
import type { Master } from "./master.ts";
import { loadSharp } from "./sharp.ts";

const MARGIN_COLOR = "#ffffff";
const QUALITIES = [85, 70];
/** Past this, a PNG is a photograph, which no reader could tell from a JPEG a tenth of its size. */
const MAX_PNG_BYTES = 2_000_000;
const SHRINK = 0.75;

export type Encoded = Omit<Rendition, "alt">;

interface Size {
  width: number;
  height: number;
}

/** Whether a channel takes the master as it is. */
export function fits(master: Master, needs: PictureNeeds): boolean {
  const { width, height } = canvasFor(master, needs, needs.maxEdge);
  return (
    needs.formats.some((format) => format === master.format) &&
    master.bytes.length <= needs.maxBytes &&
    width === master.width &&
    height === master.height
  );
}

/** The master in the best quality, and then the largest size, that a channel takes. */
export async function renditionOf(master: Master, needs: PictureNeeds): Promise<Encoded> {
  const { bytes, format, width, height, siteUrl } = master;
  if (fits(master, needs)) return { bytes, mimeType: `image/${format}`, width, height, siteUrl };

  const sharp = await loadSharp();
  let edge = needs.maxEdge;
  while (true) {
    const size = canvasFor(master, needs, edge);
    const isPadded = Math.abs(size.width / size.height / (width / height) - 1) > 0.01;
    const sized = (): Sharp =>
      sharp(bytes, { failOn: "error" }).resize({
        ...size,
        fit: isPadded ? "contain" : "fill",
        background: MARGIN_COLOR,
      });
    if (master.isGraphic && needs.formats.includes("png")) {
      const png = await sized().png().toBuffer();
      if (png.length <= Math.min(needs.maxBytes, MAX_PNG_BYTES))
        return { bytes: png, mimeType: "image/png", ...size };
    }
    for (const quality of QUALITIES) {
      const jpeg = await sized().flatten({ background: MARGIN_COLOR }).jpeg({ quality }).toBuffer();
      if (jpeg.length <= needs.maxBytes) return { bytes: jpeg, mimeType: "image/jpeg", ...size };
    }
    edge = Math.floor(Math.max(size.width, size.height) * SHRINK);
  }
}

/** The picture's size with any margins that its ratio calls for, within `edge`. */
function canvasFor({ width, height }: Size, { ratio }: PictureNeeds, edge: number): Size {
  const scale = Math.min(1, edge / Math.max(width, height));
  const [across, down] = [width, height].map((side) => Math.max(1, Math.round(side * scale)));
  const { min = 0, max = Infinity } = ratio ?? {};
  return {
    width: Math.max(across ?? 1, Math.ceil((down ?? 1) * min)),
    height: Math.max(down ?? 1, Math.ceil((across ?? 1) / max)),
  };
}
