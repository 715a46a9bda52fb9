// Keeps the work on pictures within an instance's memory, and does each piece of it once.

import { hash } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { HttpClient } from "../../platform/outbound/http.ts";
import { Throttle } from "../../platform/throttle.ts";
import { MINUTE, SECOND } from "../../platform/time.ts";
import type { PictureNeeds } from "../contracts/picture.ts";
import { download, Unreachable } from "./download.ts";
import { type Master, masterOf } from "./master.ts";
import { type Encoded, encode, type Output, renditionOf } from "./rendition.ts";
import { type Card, drawTitleCard } from "./title-card.ts";

/** Each holds up to 25 MB, twice over. One site gets only some, so that a slow one stops no other. */
const DOWNLOADS = { inAll: 6, forOneSite: 2, patienceMs: 30 * SECOND };

/** Whose pictures they are, and what for. Work is shared within one occasion, such as an event. */
export interface Occasion {
  siteId: string;
  id: string;
}

/** A failure is kept too, so that a broken file is not fetched again for each channel. */
type Made<T> = { value: T } | { error: unknown };

function remembered<T extends { bytes?: Buffer }>(
  megabytes: number,
): (key: unknown[], make: () => Promise<T>) => Promise<T> {
  const cache = new LRUCache<string, Made<T>, () => Promise<T>>({
    maxSize: megabytes * 1024 ** 2,
    sizeCalculation: (made) => ("value" in made && made.value.bytes?.length) || 100_000,
    ttl: 2 * MINUTE,
    ignoreFetchAbort: true,
    fetchMethod: (_key, _stale, { context: make }) =>
      make().then(
        (value) => ({ value }),
        (error: unknown) => (error instanceof Unreachable ? Promise.reject(error) : { error }),
      ),
  });
  return async (key, make) => {
    const made = await cache.forceFetch(JSON.stringify(key), { context: make });
    if ("error" in made) throw made.error;
    return made.value;
  };
}

export class Darkroom {
  readonly #http: HttpClient;
  readonly #masters = remembered<Master>(64);
  readonly #outputs = remembered<Output>(32);
  readonly #downloads = new Throttle(DOWNLOADS.inAll, DOWNLOADS.patienceMs);
  readonly #downloadsBySite = new LRUCache<string, Throttle>({
    max: 1000,
    memoMethod: () => new Throttle(DOWNLOADS.forOneSite, DOWNLOADS.patienceMs),
  });
  /** A download can take hundreds of megabytes to decode. What is made from a master is light. */
  readonly #decoding = new Throttle(1, MINUTE);
  readonly #encoding = new Throttle(2, MINUTE);

  constructor(http: HttpClient) {
    this.#http = http;
  }

  masterAt(url: string, occasion: Occasion): Promise<Master> {
    const fetchAndDecode = async (): Promise<Master> => {
      const file = await download(this.#http, url);
      return this.#decoding.inTurn(() => masterOf(file, url));
    };
    return this.#masters([occasion, url], () =>
      this.#downloadsBySite
        .memo(occasion.siteId)
        .inTurn(() => this.#downloads.inTurn(fetchAndDecode)),
    );
  }

  /** A card goes without an icon that cannot be had. */
  titleCard(
    card: Omit<Card, "icon">,
    iconUrl: string | undefined,
    occasion: Occasion,
  ): Promise<Master> {
    return this.#masters([occasion, card, iconUrl], async () => {
      const icon = iconUrl
        ? await this.masterAt(iconUrl, occasion).catch(() => undefined)
        : undefined;
      return this.#encoding.inTurn(() => drawTitleCard({ ...card, icon }));
    });
  }

  renditionOf(master: Master, needs: PictureNeeds): Promise<Encoded> {
    const digest = hash("sha1", master.bytes);
    return renditionOf(master, needs, (encoding) =>
      this.#outputs([digest, encoding], () =>
        this.#encoding.inTurn(() => encode(master, encoding)),
      ),
    );
  }
}
