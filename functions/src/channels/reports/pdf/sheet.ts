// A4 pages with a cursor, and text in whichever of the title cards' fonts has each character.

import { fileURLToPath } from "node:url";
import { type Font, openSync } from "fontkit";
import PDFDocument from "pdfkit";
import { boldFontFiles, isRightToLeft, withoutEmoji } from "../../media/lettering.ts";
import { FONTS } from "../../media/sharp.ts";

const [PAGE_HEIGHT, MARGIN] = [842, 48];
export const WIDTH: number = 595 - 2 * MARGIN;
export const COLORS = {
  ink: "#1d2025",
  faint: "#5f6b7a",
  rule: "#d8dde3",
  good: "#1f5f8b",
  bad: "#c2410c",
};
const REGULAR = "NotoSans_400Regular.ttf";
const MAX_LINE_LENGTH = 200;

export interface Style {
  size?: number;
  isBold?: boolean;
  color?: string;
  /** From the left margin. */
  x?: number;
  width?: number;
  align?: "left" | "center" | "right";
}

interface Run {
  file: string;
  text: string;
}

const pathOf = (file: string): string => fileURLToPath(new URL(file, FONTS));

export class Sheet {
  readonly #document: PDFKit.PDFDocument;
  readonly #fonts = new Map<string, Font>();
  /** The top of the line that is being written. */
  y: number = MARGIN;

  constructor(title: string) {
    this.#document = new PDFDocument({
      size: "A4",
      margin: 0,
      font: pathOf(REGULAR),
      bufferPages: true,
      info: { Title: title },
    });
  }

  /** Begins a new page unless this one has the room. Returns whether it did. */
  makeRoom(height: number): boolean {
    if (this.y + height <= PAGE_HEIGHT - MARGIN) return false;
    this.#document.addPage();
    this.y = MARGIN;
    return true;
  }

  /** One line, cut short to its width. The cursor stays. */
  write(
    text: string,
    { size = 9, isBold, color = COLORS.ink, x = 0, width = WIDTH - x, align }: Style = {},
  ): void {
    const widthOf = ({ file, text }: Run): number =>
      this.#document.font(pathOf(file), size).widthOfString(text, { features: [] });
    const total = (runs: Run[]): number => runs.reduce((sum, run) => sum + widthOf(run), 0);
    const letters = [...withoutEmoji(text)].slice(0, MAX_LINE_LENGTH);
    let runs = this.#runsOf(letters, isBold);
    while (total(runs) > width && letters.length > 0) {
      letters.length = Math.max(0, Math.floor((letters.length * width) / total(runs)) - 1);
      runs = this.#runsOf([...letters, "…"], isBold);
    }
    let left =
      MARGIN + x + (width - total(runs)) * { left: 0, center: 0.5, right: 1 }[align ?? "left"];
    for (const run of isRightToLeft(text) ? runs.toReversed() : runs) {
      const runWidth = widthOf(run);
      // With features, a run is shaped whole and not word by word, which right-to-left text needs.
      this.#document.fillColor(color).text(run.text, left, this.y + size, {
        lineBreak: false,
        baseline: "alphabetic",
        features: [],
      });
      left += runWidth;
    }
  }

  /** `top` is from the cursor. */
  box(x: number, top: number, width: number, height: number, color: string): void {
    this.#document.rect(MARGIN + x, this.y + top, width, height).fill(color);
  }

  /** Numbers the pages, and gives the file. */
  finish(footer: string): AsyncIterable<Uint8Array> {
    const { count } = this.#document.bufferedPageRange();
    for (let page = 0; page < count; page++) {
      this.#document.switchToPage(page);
      this.y = PAGE_HEIGHT - MARGIN + 14;
      this.write(footer, { size: 8, color: COLORS.faint, width: WIDTH - 60 });
      this.write(`${page + 1} / ${count}`, { size: 8, color: COLORS.faint, align: "right" });
    }
    this.#document.end();
    return this.#document as AsyncIterable<Uint8Array>;
  }

  #runsOf(letters: string[], isBold = false): Run[] {
    const files = [...(isBold ? [] : [REGULAR]), ...boldFontFiles()];
    const runs: Run[] = [];
    for (const letter of letters) {
      const last = runs.at(-1);
      const file =
        letter === " " && last ? last.file : files.find((each) => this.#has(each, letter));
      if (last && last.file === (file ?? REGULAR)) last.text += file ? letter : "?";
      else runs.push({ file: file ?? REGULAR, text: file ? letter : "?" });
    }
    return runs;
  }

  #has(file: string, letter: string): boolean {
    const font = this.#fonts.get(file) ?? (openSync(pathOf(file)) as Font);
    this.#fonts.set(file, font);
    return font.hasGlyphForCodePoint(letter.codePointAt(0) ?? 0);
  }
}
