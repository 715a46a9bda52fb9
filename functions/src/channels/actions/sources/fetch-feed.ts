import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { normalizeEncoding } from "@exodus/bytes/encoding-lite.js";
import { decodeBuffer } from "encoding-sniffer";
import { clock } from "../../../platform/clock.ts";
import { config } from "../../../platform/config.ts";
import { isAllowedUrl } from "../../../platform/outbound/address-guard.ts";
import { OutboundError } from "../../../platform/outbound/errors.ts";
import type { HttpReply } from "../../../platform/outbound/http.ts";
import { SECOND } from "../../../platform/time.ts";
import type { Site } from "../../model/site/site.ts";
import { type Feed, parseFeed } from "../../model/source/feed.ts";
import type { Trouble, Validators } from "../../model/source/source.ts";
import { services } from "../../registry.ts";

const MAX_MEGABYTES = 20;
const MAX_BYTES = MAX_MEGABYTES * 1024 ** 2;
const MAX_REDIRECTS = 5;
const ACCEPT =
  "application/rss+xml, application/atom+xml, application/feed+json, application/xml;q=0.9, */*;q=0.8";

/** Its message never has the address, in which a private feed keeps its token. */
export class FeedError extends Error implements Trouble {
  override readonly name = "FeedError";
  readonly code: string;
  /** How long its server has asked to be left alone. */
  readonly waitMs: number;

  constructor(code: string, message: string, waitMs = 0) {
    super(message);
    this.code = code;
    this.waitMs = waitMs;
  }
}

export interface Fetched {
  /** Where to ask from now on, which is past any permanent redirects. */
  url: string;
  /** What its relative links go by. */
  finalUrl: string;
  /** Absent if it has not changed. */
  text?: string;
  validators: Validators;
}

export async function fetchDocument(address: string, known: Validators = {}): Promise<Fetched> {
  const { etag, lastModified } = known;
  const headers = {
    ...{ accept: ACCEPT, "accept-encoding": "gzip" },
    ...(etag && { "if-none-match": etag }),
    ...(lastModified && { "if-modified-since": lastModified }),
  };
  let [url, finalUrl] = [secured(address), secured(address)];
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const reply = await get(finalUrl, headers);
    if (reply.status === 304 && (etag || lastModified)) return { url, finalUrl, validators: known };
    const location = reply.status >= 300 && reply.status < 400 && reply.headers.get("location");
    const next = location && URL.parse(location, finalUrl)?.href;
    if (!next) return { url, finalUrl, text: await textOf(reply), validators: validatorsOf(reply) };
    if (url === finalUrl && [301, 308].includes(reply.status)) url = secured(next);
    finalUrl = secured(next);
  }
  throw new FeedError("redirects", "The address redirects without end, or only to plain HTTP.");
}

/** Undefined if the document is something else, such as a web page. */
export async function feedIn(
  { text = "", finalUrl }: Fetched,
  site: Site,
): Promise<Feed | undefined> {
  try {
    return await parseFeed(text, finalUrl, site, clock.now());
  } catch {
    throw new FeedError(
      "malformed",
      "The feed is damaged or cut short. Check it with a validator.",
    );
  }
}

/** Old links to feeds say `http:`, and Crier asks only over HTTPS. */
function secured(address: string): string {
  return isAllowedUrl(URL.parse(address)) ? address : address.replace(/^http:/, "https:");
}

function get(url: string, headers: Record<string, string>): Promise<HttpReply> {
  const timeoutMs = 3 * config().httpTimeoutMs;
  return services()
    .http({ url, headers, timeoutMs, maxBytes: MAX_BYTES })
    .catch((error: unknown) => {
      throw error instanceof OutboundError ? new FeedError(error.code, error.message) : error;
    });
}

async function textOf(reply: HttpReply): Promise<string> {
  const { ok, status, headers, incomplete } = reply;
  if (!ok) {
    const asked = headers.get("retry-after") ?? "";
    const waitMs = /^\d+$/.test(asked) ? Number(asked) * SECOND : Date.parse(asked) - clock.now();
    const remedy = [404, 410].includes(status) ? "the address" : "that it works, and lets Crier in";
    const message = `The server answered HTTP ${status}. Check ${remedy}.`;
    throw new FeedError(`http_${status}`, message, waitMs || 0);
  }
  if (incomplete) throw reply.bytes.length < MAX_BYTES ? brokenOff() : tooLarge();
  const bytes = /gzip/i.test(headers.get("content-encoding") ?? "")
    ? await promisify(gunzip)(reply.bytes, { maxOutputLength: MAX_BYTES }).catch((error) => {
        throw error instanceof RangeError ? tooLarge() : brokenOff();
      })
    : reply.bytes;
  // What the document declares comes first: servers add a charset without having read it.
  const charset = /charset="?([\w-]+)/i.exec(headers.get("content-type") ?? "")?.[1];
  return decodeBuffer(bytes, { defaultEncoding: normalizeEncoding(charset ?? "") ?? "utf-8" });
}

function tooLarge(): FeedError {
  const message = `The feed is over the limit of ${MAX_MEGABYTES} MB. Have it list fewer posts.`;
  return new FeedError("too_large", message);
}

function brokenOff(): FeedError {
  return new FeedError("cut_short", "The download broke off. Check the feed's server.");
}

function validatorsOf({ headers }: HttpReply): Validators {
  return {
    etag: headers.get("etag") ?? undefined,
    lastModified: headers.get("last-modified") ?? undefined,
  };
}
