// Not `FormData`: Node 24 never frees a file that has been read from one.

import { randomUUID } from "node:crypto";
import type { HttpRequest } from "../../platform/outbound/http.ts";
import type { StreamedBody } from "../../platform/outbound/network.ts";
import type { Rendition } from "../contracts/picture.ts";
import type { Video } from "../contracts/video.ts";

interface Part {
  name: string;
  content: string | Uint8Array;
  type?: string;
  filename?: string;
}

export function imagePart(name: string, { bytes, mimeType }: Rendition): Part {
  return { name, content: bytes, type: mimeType, filename: mimeType.replace("/", ".") };
}

interface Form<Body> {
  headers: Record<string, string>;
  body: Body;
}

/** Only a part's content may come from outside the code. */
export function multipart(parts: Part[]): Form<Buffer> {
  const boundary = randomUUID();
  const chunks = parts.flatMap((part) => [headOf(part, boundary), part.content, "\r\n"]);
  return {
    headers: headersFor(boundary),
    body: Buffer.concat([...chunks, `--${boundary}--\r\n`].map((chunk) => Buffer.from(chunk))),
  };
}

/** A form whose last field is a video, or a part of one, which is passed on and never copied. */
export function multipartVideo(
  name: string,
  video: Video | Uint8Array,
  fields: Record<string, string> = {},
): Form<StreamedBody> {
  const boundary = randomUUID();
  const texts = textParts(fields).map((part) => `${headOf(part, boundary)}${part.content}\r\n`);
  const file = { name, type: "video/mp4", filename: "video.mp4" };
  const before = Buffer.from(texts.join("") + headOf(file, boundary));
  const after = Buffer.from(`\r\n--${boundary}--\r\n`);
  const content = "stream" in video ? video.stream() : { length: video.length, chunks: [video] };
  async function* chunks(): AsyncIterable<Uint8Array> {
    yield before;
    yield* content.chunks;
    yield after;
  }
  const length = before.length + content.length + after.length;
  return { headers: headersFor(boundary), body: { length, chunks: chunks() } };
}

function headOf({ name, type, filename }: Omit<Part, "content">, boundary: string): string {
  return [
    `--${boundary}\r\nContent-Disposition: form-data; name="${name}"`,
    filename ? `; filename="${filename}"` : "",
    type ? `\r\nContent-Type: ${type}` : "",
    "\r\n\r\n",
  ].join("");
}

function headersFor(boundary: string): Record<string, string> {
  return { "content-type": `multipart/form-data; boundary=${boundary}` };
}

/** A form ends its lines as a browser does. */
function textParts(fields: Record<string, string>): Part[] {
  return Object.entries(fields).map(([name, value]) => ({
    name,
    content: value.replace(/\r\n?|\n/g, "\r\n"),
  }));
}

/** The parts of a request that uploads an image as the form field `name`. */
export function multipartUpload(
  name: string,
  image: Rendition,
  fields: Record<string, string>,
): Pick<HttpRequest, "body" | "headers" | "repeatable"> {
  return { ...multipart([...textParts(fields), imagePart(name, image)]), repeatable: true };
}
