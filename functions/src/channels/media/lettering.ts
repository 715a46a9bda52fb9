// Text as pixels, in the fonts that Crier ships.

import { readFileSync } from "node:fs";
import { z } from "zod";
import { lazy } from "../../platform/lazy.ts";
import { FONTS, loadSharp } from "./sharp.ts";

/** Written by the build: each font's family, and the ranges of code points that any of them has. */
const Catalog = z.object({
  families: z.array(z.string()),
  ranges: z.array(z.tuple([z.int(), z.int()])),
});
const catalog = lazy(() =>
  Catalog.parse(JSON.parse(readFileSync(new URL("catalog.json", FONTS), "utf8"))),
);

/** The fonts have no colour pictures, and a title reads as well without them. */
const EMOJI =
  /\p{Emoji_Presentation}|\p{Extended_Pictographic}\uFE0F|[\u2600-\u27BF\u{1F000}-\u{1FAFF}\u{E0020}-\u{E007F}]|\uFE0F|\u20E3|(?<![\p{L}\p{M}])\u200D/gu;
const NEEDS_NO_GLYPH = /[\s\p{Default_Ignorable_Code_Point}]/u;
const RIGHT_TO_LEFT = /^\P{L}*[\p{sc=Arabic}\p{sc=Hebrew}]/u;

export interface Layer {
  input: Buffer;
  raw: { width: number; height: number; channels: 4 };
}

export interface Style {
  size: number;
  color: string;
  /** Lines wrap at this. */
  width: number;
  locale: string;
}

export function withoutEmoji(text: string): string {
  return text.replace(EMOJI, "").replace(/\s+/g, " ").trim();
}

/** Whether every character would be drawn as itself, and none as a box. */
export function canLetter(text: string): boolean {
  return [...text].every((character) => {
    const code = character.codePointAt(0) ?? 0;
    const isInFont = ([first, last]: [number, number]): boolean => first <= code && code <= last;
    return NEEDS_NO_GLYPH.test(character) || catalog().ranges.some(isInFont);
  });
}

export function isRightToLeft(text: string): boolean {
  return RIGHT_TO_LEFT.test(text);
}

export async function letter(text: string, style: Style): Promise<Layer> {
  const sharp = await loadSharp();
  const { size, color, width } = style;
  const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  // Arabic's font asks for far more room between lines than a heading needs.
  const lineHeight = Math.round(size * lineHeightOf(text) * 1024);
  const { data, info } = await sharp({
    text: {
      text: `<span foreground="${color}" line_height="${lineHeight}">${escaped}</span>`,
      font: `${familiesFor(text, style.locale).join(",")}, Bold ${size}`,
      width,
      wrap: "word-char",
      rgba: true,
    },
  })
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { input: data, raw: { width: info.width, height: info.height, channels: 4 } };
}

function lineHeightOf(text: string): number {
  if (/[\p{sc=Arabic}\p{sc=Devanagari}\p{sc=Thai}]/u.test(text)) return 1.5;
  return /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/u.test(text) ? 1.35 : 1.2;
}

/** Japanese, Chinese and Korean share characters, and each draws them in its own way. */
function familiesFor(text: string, locale: string): string[] {
  const [latin = "", ...others] = catalog().families;
  const isJapanese = locale.startsWith("ja") || /[\p{sc=Hiragana}\p{sc=Katakana}]/u.test(text);
  const own = isJapanese ? "JP" : /\p{sc=Hangul}/u.test(text) ? "KR" : "SC";
  return [latin, `${latin} ${own}`, ...others];
}

/** The bold font of each script, in the order in which they are tried. */
export function boldFontFiles(): string[] {
  return catalog().families.map((family) => `${family.replaceAll(" ", "")}_700Bold.ttf`);
}
