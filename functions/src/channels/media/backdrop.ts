// The shapes and colours of a title card. They are worked out pixel by pixel, since SVG is blocked.

import type { Lettering } from "./lettering.ts";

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
export function backdrop(
  hex: string,
  width: number,
  height: number,
  isMirrored: boolean,
): Lettering {
  const color = colorOf(hex);
  // The gradient moves away from the ink, so the letters only gain in contrast.
  const [deep, ring] = isLight(color)
    ? [mix(color, WHITE, 0.45), mix(color, BLACK, 0.5)]
    : [mix(color, BLACK, 0.45), WHITE];
  return paint(width, height, (column, y) => {
    const x = isMirrored ? width - column : column;
    const distance = Math.hypot(x - width + 30, y - height - 10);
    const rings = [170, 300, 430].reduce((sum, radius) => sum + clamp(radius - distance), 0);
    const base = mix(deep, color, (0.7 * x) / width + (0.3 * y) / height);
    return [...mix(base, ring, 0.055 * rings), 255];
  });
}

/** Opaque inside a square with rounded corners. */
export function roundedSquare(side: number, radius: number): Lettering {
  const beyond = (at: number): number =>
    Math.max(0, Math.abs(at + 0.5 - side / 2) - side / 2 + radius);
  return paint(side, side, (x, y) => [
    ...WHITE,
    255 * clamp(radius + 0.5 - Math.hypot(beyond(x), beyond(y))),
  ]);
}

function paint(width: number, height: number, at: (x: number, y: number) => Color): Lettering {
  const input = Buffer.alloc(width * height * 4);
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) input.set(at(x, y), (y * width + x) * 4);
  return { input, raw: { width, height, channels: 4 } };
}

function colorOf(hex: string): Color {
  return [...Buffer.from(hex.slice(1), "hex")];
}

function mix(from: Color, to: Color, share: number): Color {
  return from.map((value, index) => value + ((to[index] ?? 0) - value) * share);
}

function clamp(value: number): number {
  return Math.min(1, Math.max(0, value));
}

/** White letters on it would fall below the contrast of 3 to 1 that large text needs. */
function isLight([red = 0, green = 0, blue = 0]: Color): boolean {
  const linear = (value: number): number => (value / 255) ** 2.2;
  return 0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue) > 0.26;
}
