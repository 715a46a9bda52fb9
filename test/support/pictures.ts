import { createCipheriv } from "node:crypto";
import sharp from "sharp";

/** A plain picture, for `sharp` to encode. Its left half is red, so that a test can tell which way up it is. */
export function plain(width, height, { alpha = 1 } = {}) {
  const half = { width: Math.ceil(width / 2), height, channels: 3, background: "#ff0000" };
  return sharp({
    create: { width, height, channels: 4, background: { r: 0, g: 0, b: 255, alpha } },
  }).composite([{ input: { create: half }, left: 0, top: 0 }]);
}

/** Noise, which no format can compress. It is the same every time. */
export function noise(width, height) {
  const stream = createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16));
  return sharp(stream.update(Buffer.alloc(width * height * 3)), {
    raw: { width, height, channels: 3 },
  });
}

/** Puts a file on the sandbox's site, and returns it as a post's image. */
export async function upload(crier, name, body) {
  await fetch(`${crier.stack.sandbox.url}/example.com/uploads/${name}`, { method: "PUT", body });
  return { url: `https://example.com/uploads/${name}`, alt: "The kiln, glowing" };
}

export function pictureUrlIn({ parts }) {
  const html = parts.find(({ kind }) => kind === "html")?.html;
  return parts.find(({ kind }) => kind === "image")?.url ?? html?.match(/<img src="([^"]+)"/)?.[1];
}

/** The picture that a reader of this message sees, if any. */
export async function pictureIn(crier, message) {
  const file = await crier.stack.sandbox.fetchPicture(pictureUrlIn(message) ?? "");
  return file && { ...(await sharp(file.bytes).metadata()), bytes: file.bytes };
}

export async function colorAt({ bytes }, left, top) {
  return [
    ...(await sharp(bytes)
      .extract({ left, top, width: 1, height: 1 })
      .removeAlpha()
      .raw()
      .toBuffer()),
  ];
}
