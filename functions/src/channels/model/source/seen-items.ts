// Which of a feed's items are new. Ids, links and dates all change by accident, so an item is known by
// any one of several signs. Only their hashes are kept, and so none of a post's words.

import { hash } from "node:crypto";
import type { StoredDocument } from "../../../platform/format.ts";
import type { Feed, FeedItem } from "./feed.ts";

/** Named by its source's id. */
export interface SeenItems extends StoredDocument {
  /** One `Seen` to a line, the most recently seen first. As one text, it needs no index. */
  lines: string;
}

/** Twice what is read of a feed, and little enough for one document. */
const MAX_SEEN = 10_000;

/** A shorter text may be the same in two posts by chance. */
const TELLING_LENGTH = 80;

/** From the surest down. Each is empty if the item lacks it, or shares it with another in its feed. */
const SIGNS = ["guid", "link", "dated", "body", "title"] as const;
type Signs = Record<(typeof SIGNS)[number], string>;

export interface Seen extends Signs {
  postId: string;
  /** Of its words when they were last taken in. Empty while it has yet to reach the archive. */
  version: string;
}

const COLUMNS = ["postId", "version", ...SIGNS] as const;

export interface Sighting {
  item: FeedItem;
  /** As it is now. */
  seen: Seen;
  /** As it was last time. Absent for a new item. */
  before?: Seen;
}

export function parseSeen(lines: string): Seen[] {
  return (lines ? lines.split("\n") : []).map((line) => {
    const cells = line.split(" ");
    const fields = COLUMNS.map((name, place) => [name, cells[place] ?? ""]);
    return Object.fromEntries(fields) as Record<(typeof COLUMNS)[number], string>;
  });
}

/** What is missing from a feed is not forgotten, since it may be back at the next read. */
export function remembered(latest: Seen[], earlier: Seen[]): string {
  const ids = new Set(latest.map(({ postId }) => postId));
  return [...latest, ...earlier.filter(({ postId }) => !ids.has(postId))]
    .slice(0, MAX_SEEN)
    .map((seen) => COLUMNS.map((name) => seen[name]).join(" "))
    .join("\n");
}

/** A feed's items in its order, each once. */
export function recognise(feed: Feed, earlier: Seen[]): Sighting[] {
  const byIdentity = Map.groupBy(feed.items, ({ guid, link, post, date }) =>
    shortHash(guid && link ? [guid, link] : [guid, link, date, post]),
  );
  const items = [...byIdentity.values()].flatMap(([first]) => first ?? []);
  const all = withoutShared(items.map(signsOf));
  const matches = match(all, earlier);
  const taken = new Set(earlier.map(({ postId }) => postId));

  return items.flatMap((item, place) => {
    const signs = all[place];
    if (!signs) return [];
    const before = matches.get(signs);
    // By its link if possible, so that two feeds that have one post bring one post.
    const names = [signs.link, signs.guid && feed.url + signs.guid, [feed.url, signs, item.post]];
    const fresh = [item.postId, ...names.map((name) => name && `feed-${shortHash(name, 16)}`)];
    const postId = before?.postId ?? fresh.find((id) => id && !taken.has(id));
    if (!postId) return [];
    taken.add(postId);
    return { item, before, seen: { ...signs, postId, version: shortHash(item.post, 6) } };
  });
}

function signsOf({ guid, link, date, post }: FeedItem): Signs {
  const words = post.title || post.content;
  const sign = (value: unknown): string => (value ? shortHash(value) : "");
  return {
    // With nothing else to go by, its words name it.
    guid: sign(guid ?? (!link && words)),
    link: link ? shortHash(pageOf(link), 12) : "",
    dated: sign(words && (date !== undefined || !(guid || link)) && [words, date ?? post.content]),
    // A static site's id is its link, which changes with its title.
    body: sign(date !== undefined && post.content.length >= TELLING_LENGTH && [post.content, date]),
    title: sign(words),
  };
}

/** What stays the same when a site moves to HTTPS, or changes how it counts its readers. */
export function pageOf(link: string): string {
  const { host, pathname, searchParams, hash: fragment } = new URL(link);
  const query = [...searchParams].filter(([name]) => !/^(utm_|mtm_|pk_|fbclid$|ref$)/.test(name));
  const path = pathname.replace(/\/(index\.html?)?$/, "");
  return `${host.replace(/^www\./, "")}${path}?${new URLSearchParams(query)}${fragment}`;
}

function withoutShared(all: Signs[]): Signs[] {
  for (const sign of SIGNS)
    for (const sharing of Map.groupBy(all, (each) => each[sign]).values())
      if (sharing.length > 1) for (const each of sharing) each[sign] = "";
  return all;
}

function match(all: Signs[], earlier: Seen[]): Map<Signs, Seen> {
  const matches = new Map<Signs, Seen>();
  for (const sign of SIGNS) {
    const claimed = new Set(matches.values());
    const free = earlier.filter((each) => each[sign] && !claimed.has(each));
    const bySign = new Map(free.toReversed().map((each) => [each[sign], each]));
    const found = all.flatMap((signs) => {
      const seen = !matches.has(signs) && bySign.get(signs[sign]);
      return seen ? { signs, seen } : [];
    });
    // One title that comes again is a series. Most of a feed's titles are a site that was rebuilt.
    if (sign === "title" && found.length <= Math.max(1, all.length / 2)) break;
    for (const { signs, seen } of found) matches.set(signs, seen);
  }
  return matches;
}

function shortHash(value: unknown, length = 8): string {
  return hash("sha256", JSON.stringify(value), "base64url").slice(0, length);
}
