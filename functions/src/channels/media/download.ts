import { messageOf } from "../../platform/errors.ts";
import type { HttpClient } from "../../platform/outbound/http.ts";
import { unrecorded } from "../../platform/outbound/scope.ts";

const MAX_MEGABYTES = 25;
const MAX_BYTES = MAX_MEGABYTES * 1024 ** 2;
const MAX_REDIRECTS = 3;
/** Image CDNs choose the format by this header. */
const ACCEPT = "image/jpeg, image/png, image/gif, image/webp;q=0.8, image/avif;q=0.5";

/** Crier did not get the file. That says nothing against it, and others may get it. */
export class Unreachable extends Error {
  override readonly name = "Unreachable";
}

export async function download(http: HttpClient, url: string): Promise<Buffer> {
  const reply = await unrecorded(() =>
    http({ url, headers: { accept: ACCEPT }, maxBytes: MAX_BYTES, maxRedirects: MAX_REDIRECTS }),
  ).catch((error: unknown) => {
    throw new Unreachable(messageOf(error));
  });
  if (!reply.ok) throw new Unreachable(`Its address answered HTTP ${reply.status}.`);
  if (!reply.incomplete) return reply.bytes;
  if (reply.bytes.length < MAX_BYTES) throw new Unreachable("Its download broke off.");
  throw new Error(`It is over the limit of ${MAX_MEGABYTES} MB.`);
}
