// No rule looks at a picture's pixels, and making them would take a fifth of a run.

import { hash } from "node:crypto";
import { type Master, masterOf } from "../functions/src/channels/media/master.ts";
import { encode } from "../functions/src/channels/media/rendition.ts";
import { loadSharp } from "../functions/src/channels/media/sharp.ts";
import { type Card, drawTitleCard } from "../functions/src/channels/media/title-card.ts";
import { lazy } from "../functions/src/platform/lazy.ts";

/** As wide for its height as a real card, and large enough for every provider. */
const CARD = { width: 480, height: 252 };

const blankCard = lazy(async () => {
  const sharp = await loadSharp();
  return sharp({ create: { ...CARD, channels: 3, background: "#1f5f8b" } })
    .jpeg()
    .toBuffer();
});

/** Each card is a file of its own, by some bytes after the picture's end. */
async function blankTitleCard(card: Card): Promise<Master> {
  const bytes = Buffer.concat([await blankCard(), hash("md5", JSON.stringify(card), "buffer")]);
  return { bytes, format: "jpeg", ...CARD, isGraphic: false };
}

/** The sites serve only a few files, so each result is kept for as long as the process runs. */
function once<Args extends unknown[], T>(
  work: (...args: Args) => Promise<T>,
  keyOf: (...args: Args) => string,
): (...args: Args) => Promise<T> {
  const results = new Map<string, Promise<T>>();
  return (...args) => {
    const key = keyOf(...args);
    const result = results.get(key) ?? work(...args);
    results.set(key, result);
    return result;
  };
}

export const PICTURE_WORK: ReadonlyMap<unknown, unknown> = new Map<unknown, unknown>([
  [drawTitleCard, blankTitleCard],
  [masterOf, once(masterOf, (file, url) => `${hash("sha1", file)} ${url}`)],
  [encode, once(encode, ({ bytes }, how) => `${hash("sha1", bytes)} ${JSON.stringify(how)}`)],
]);
