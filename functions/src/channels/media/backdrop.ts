// The shapes and colours of a title card. They are worked out pixel by pixel, since SVG is blocked.

import type { Layer } from "./lettering.ts";

type Color = number[];

const [BLACK, WHITE] = [
  [0, 0, 0],
  [255, 255, 255],
] as [Color, Color];
const DARK_INK = "#14181f";

/** White, unless the colour is so light that it needs dark letters. */
export function inkOn(hex: string): string {
  return isLight(colorOf(hex)) ? DARK_INK : "#ffffff";
}

/** A gradient with rings that spread from one corner, as a call does. */
export function backdrop(hex: string, width: number, height: number, isMirrored: boolean): Layer {
  const color = colorOf(hex);
  // The gradient moves away from the ink, so the letters only gain in contrast.
  const [deep, ring] = isLight(color)
    ? [mix(color, WHITE, 0.45), mix(color, BLACK, 0.5)]
    : [mix(color, BLACK, 0.45), WHITE];
  return paint(width, height, (pixel, column, y) => {
    const x = isMirrored ? width - column : column;
    const distance = Math.sqrt((x - width + 30) ** 2 + (y - height - 10) ** 2);
    const rings = clamp(170 - distance) + clamp(300 - distance) + clamp(430 - distance);
    const along = (0.7 * x) / width + (0.3 * y) / height;
    for (let band = 0; band < 3; band++) {
      const base = between(deep[band], color[band], along);
      pixel[band] = between(base, ring[band], 0.055 * rings);
    }
  });
}

/** Opaque inside a square with rounded corners. */
export function roundedSquare(side: number, radius: number): Layer {
  const beyond = (at: number): number =>
    Math.max(0, Math.abs(at + 0.5 - side / 2) - side / 2 + radius);
  return paint(side, side, (pixel, x, y) => {
    pixel[3] = 255 * clamp(radius + 0.5 - Math.hypot(beyond(x), beyond(y)));
  });
}

/** One pixel is used for all, since making each would hold up the instance's other work. */
function paint(
  width: number,
  height: number,
  fill: (pixel: Uint8ClampedArray, x: number, y: number) => void,
): Layer {
  const pixel = Uint8ClampedArray.of(255, 255, 255, 255);
  const [packed, all] = [new Uint32Array(pixel.buffer), new Uint32Array(width * height)];
  for (let index = 0; index < all.length; index++) {
    fill(pixel, index % width, Math.floor(index / width));
    all[index] = packed[0] ?? 0;
  }
  return { input: Buffer.from(all.buffer), raw: { width, height, channels: 4 } };
}

function colorOf(hex: string): Color {
  return [...Buffer.from(hex.slice(1), "hex")];
}

function mix(from: Color, to: Color, share: number): Color {
  return from.map((value, index) => between(value, to[index], share));
}

function between(from = 0, to = 0, share = 0): number {
  return from + (to - from) * share;
}

function clamp(value: number): number {
  return Math.min(1, Math.max(0, value));
}

/** White letters on it would fall below the contrast of 3 to 1 that large text needs. */
function isLight([red = 0, green = 0, blue = 0]: Color): boolean {
  const linear = (value: number): number => (value / 255) ** 2.2;
  return 0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue) > 0.26;
}
