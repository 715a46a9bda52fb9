// A large file on a site, read in ranges or as a stream.

import type { Readable } from "node:stream";
import { messageOf } from "../../platform/errors.ts";
import type { HttpClient } from "../../platform/outbound/http.ts";
import { unrecorded } from "../../platform/outbound/scope.ts";
import { Unreachable } from "./download.ts";

const MAX_REDIRECTS = 3;
/** More than any channel takes. */
const MAX_COUNTED_BYTES = 1024 ** 3;
const BROKE_OFF = "Its download broke off.";

interface Opened {
  stream: Readable;
  /** Where the stream begins. A server that knows no ranges starts at 0, whatever it is asked. */
  offset: number;
  size: number | undefined;
}

export class RemoteFile {
  readonly #http: HttpClient;
  readonly #url: string;
  readonly #timeoutMs: number;

  /** `timeoutMs` is for each download, from its request to its last byte. */
  constructor(http: HttpClient, url: string, timeoutMs: number) {
    this.#http = http;
    this.#url = url;
    this.#timeoutMs = timeoutMs;
  }

  /** Where the server does not state it, the bytes are counted. */
  async size(): Promise<number> {
    const { stream, size } = await this.#open(0, 1);
    if (size !== undefined) {
      stream.destroy();
      return size;
    }
    let counted = 0;
    for await (const chunk of chunksOf(stream)) {
      counted += chunk.length;
      if (counted > MAX_COUNTED_BYTES) break;
    }
    return counted;
  }

  /**
   * Exactly the bytes from `start` up to `end`, of a file that must still have this size. Each chunk
   * lasts only until the next is asked for.
   */
  async *read(start: number, end: number, expectedSize: number): AsyncIterable<Buffer> {
    const { stream, offset, size = expectedSize } = await this.#open(start, end);
    if (size !== expectedSize) {
      stream.destroy();
      throw new Unreachable("The file changed while Crier was reading it.");
    }
    let at = offset;
    for await (const chunk of chunksOf(stream)) {
      if (at + chunk.length > start) yield chunk.subarray(Math.max(0, start - at), end - at);
      at += chunk.length;
      if (at >= end) return;
    }
    throw new Unreachable(BROKE_OFF);
  }

  async #open(start: number, end: number): Promise<Opened> {
    const { status, headers, stream } = await unrecorded(() =>
      this.#http({
        url: this.#url,
        headers: { range: `bytes=${start}-${end - 1}`, "accept-encoding": "identity" },
        maxRedirects: MAX_REDIRECTS,
        timeoutMs: this.#timeoutMs,
        streamsReply: true,
      }),
    ).catch((error: unknown) => {
      throw new Unreachable(messageOf(error));
    });
    if (!stream) {
      const isPassing = status >= 500 || status === 408 || status === 429;
      throw new (isPassing ? Unreachable : Error)(`Its address answered HTTP ${status}.`);
    }
    const isRange = status === 206;
    const size = isRange
      ? headers.get("content-range")?.split("/")[1]
      : headers.get("content-length");
    return { stream, offset: isRange ? start : 0, size: Number(size) || undefined };
  }
}

async function* chunksOf(stream: Readable): AsyncIterable<Buffer> {
  try {
    for await (const chunk of stream as AsyncIterable<Buffer<ArrayBuffer>>) {
      yield chunk;
      // Left to the garbage collector, about 100 MiB of spent chunks pile up.
      if (chunk.length === chunk.buffer.byteLength) chunk.buffer.transfer(0);
    }
  } catch {
    throw new Unreachable(BROKE_OFF);
  }
}

/** The same bytes in parts of one size, all in one buffer. */
export async function* inParts(
  chunks: AsyncIterable<Uint8Array>,
  size: number,
): AsyncIterable<Uint8Array> {
  const part = new Uint8Array(size);
  let filled = 0;
  for await (let chunk of chunks) {
    while (chunk.length > 0) {
      const fitting = chunk.subarray(0, size - filled);
      part.set(fitting, filled);
      filled += fitting.length;
      chunk = chunk.subarray(fitting.length);
      if (filled < size) continue;
      yield part;
      filled = 0;
    }
  }
  if (filled > 0) yield part.subarray(0, filled);
}
