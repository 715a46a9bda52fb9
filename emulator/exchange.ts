import { type IncomingMessage, type RequestOptions, request } from "node:http";

/** One request to a local server, with its whole reply. `fetch` takes more processor time. */
export function exchange(
  url: string,
  { body, ...options }: RequestOptions & { body?: string | Uint8Array },
): Promise<{ reply: IncomingMessage; bytes: Buffer }> {
  return new Promise((resolve, reject) => {
    request(url, options, (reply) => {
      const chunks: Buffer[] = [];
      reply
        .on("data", (chunk: Buffer) => chunks.push(chunk))
        .on("end", () => resolve({ reply, bytes: Buffer.concat(chunks) }))
        .on("error", reject);
    })
      .on("error", reject)
      .end(body);
  });
}
