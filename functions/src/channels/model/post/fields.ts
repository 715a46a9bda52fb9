// What a sender's values become, bounded so that a post can always be stored.

import { WebAddress } from "../../../platform/input.ts";
import { htmlToLine } from "../../content/html/html-to-text.ts";
import { fitText } from "../../content/text/fit.ts";

/** How much HTML is read for each character that is kept. A post can have 300 names. */
const MARKUP_PER_CHARACTER = 20;

/** A post goes on without a side link that is unusable. */
export function resolve(link: string | undefined, base: string): string | undefined {
  return WebAddress.safeParse(link && URL.parse(link, base)?.href).data;
}

export function clip(text: string, limit: number): string {
  return fitText(text.slice(0, limit * 2), limit);
}

export function line(html: string, limit: number): string {
  return clip(htmlToLine(html, limit * MARKUP_PER_CHARACTER), limit);
}
