// A feed's items, each as the post that an event would bring.

import { nextTurn } from "../../../platform/simulation.ts";
import { DAY, optionalIso } from "../../../platform/time.ts";
import { htmlToLine } from "../../content/html/html-to-text.ts";
import { fitText } from "../../content/text/fit.ts";
import { parseMoment } from "../site/moment.ts";
import type { Site } from "../site/site.ts";
import { type Attachment, parseRawFeed, type RawFeed, type RawItem } from "./feed-formats.ts";
import { ghostPostId } from "./ghost.ts";

const MAX_ITEMS = 5000;
/** So that a long feed does not hold up the instance's other work. */
const ITEMS_PER_TURN = 100;
const MAX_HTML_LENGTH = 1_000_000;

export interface FeedItem {
  guid?: string;
  /** Its own page, if it has one. */
  link?: string;
  /** Its id at Crier's other doors, where the feed shows it, so that both bring one post. */
  postId?: string;
  date?: number;
  /** As a sender would write it, but for its id and date. */
  post: { title: string; url: string; content: string } & Record<string, unknown>;
}

export interface Feed {
  url: string;
  title: string;
  /** In the feed's order. Of too many, the newest. */
  items: FeedItem[];
}

/** Undefined for a document that is no feed. Rejects for one that is damaged. */
export async function parseFeed(
  text: string,
  url: string,
  site: Site,
  now: number,
): Promise<Feed | undefined> {
  const raw = parseRawFeed(withoutMiddle(text));
  if (!raw) return undefined;
  const base = addressOf(raw.base, url) ?? url;
  const home = addressOf(raw.home, base) ?? new URL("/", url).href;
  const items: FeedItem[] = [];
  // The newest are at one end or the other.
  for (const item of raw.items.toSpliced(MAX_ITEMS, raw.items.length - 2 * MAX_ITEMS)) {
    if (items.push(itemOf(item, { ...raw, base, home }, site, now)) % ITEMS_PER_TURN === 0)
      await nextTurn();
  }
  const newest = new Set(items.toSorted(newestFirst).slice(0, MAX_ITEMS));
  const title = fitText(htmlToLine(raw.title ?? "", 2000), 100) || new URL(url).host;
  return { url, title, items: items.filter((item) => newest.has(item)) };
}

/** The parsed XML of 100,000 items would not fit a function's memory, and most would be dropped. */
function withoutMiddle(text: string): string {
  const starts = Array.from(text.matchAll(/<(?:item|entry)[\s>]/g), ({ index }) => index);
  if (starts.length <= 2 * MAX_ITEMS) return text;
  return text.slice(0, starts[MAX_ITEMS]) + text.slice(starts.at(-MAX_ITEMS));
}

/** Items without dates keep their order. */
export function newestFirst(a: FeedItem, b: FeedItem): number {
  return (b.date ?? Number.MAX_SAFE_INTEGER) - (a.date ?? Number.MAX_SAFE_INTEGER);
}

function itemOf(
  item: RawItem,
  feed: RawFeed & { base: string; home: string },
  site: Site,
  now: number,
): FeedItem {
  const base = addressOf(item.base, feed.base) ?? feed.base;
  const attached = (kind: RegExp): { url: string; alt?: string }[] =>
    item.attachments.flatMap((each) => {
      const url = addressOf(each.url, base);
      return url && kind.test(typeOf(each)) ? { url, alt: each.alt } : [];
    });
  const pictures = attached(/^image/);
  const thumbnail = addressOf(item.thumbnail, base);
  const [video] = attached(/^video\/mp4/);
  const link = addressOf(item.link, base);
  const { summary = "", content = summary } = item;
  const tags = [...new Set(item.tags.filter(Boolean))].slice(0, 100);
  const hasOwnPicture = pictures[0] || thumbnail || /<img\b/i.test(content);
  const date = dateOf(item.date, site);
  return {
    guid: item.guid,
    link: link === feed.home ? undefined : link,
    postId: idElsewhere(item.guid, feed.generator, site),
    // Being in the feed, it is out, whatever it says.
    date: date !== undefined && date < now + DAY ? date : undefined,
    post: {
      title: (item.title ?? "").slice(0, MAX_HTML_LENGTH),
      url: link ?? attached(/^(audio|video)/)[0]?.url ?? feed.home,
      excerpt: summary.length < content.length ? summary.slice(0, MAX_HTML_LENGTH) : "",
      content: content.slice(0, MAX_HTML_LENGTH),
      author: item.author,
      locale: item.language ?? feed.language,
      // A feed does not tell the two apart, and a rule may name either.
      ...{ tags, categories: tags },
      image: hasOwnPicture ? (pictures[0] ?? thumbnail) : addressOf(feed.cover, base),
      images: pictures.length > 1 ? pictures : undefined,
      video: video && { ...video, poster: thumbnail },
    },
  };
}

export function postOf({ post, date }: FeedItem, id: string): Record<string, unknown> {
  return { ...post, id, publishedAt: optionalIso(date) };
}

function addressOf(text: string | undefined, base: string): string | undefined {
  const url = text ? URL.parse(text, base) : null;
  return url && /^https?:$/.test(url.protocol) && url.href.length <= 2000 ? url.href : undefined;
}

function typeOf({ type, url = "" }: Attachment): string {
  if (type?.includes("/")) return type.toLowerCase();
  if (/\.(mp4|m4v)(\?|$)/i.test(url) && type !== "audio") return "video/mp4";
  return type ?? (/\.(jpe?g|png|gif|webp|avif)(\?|$)/i.test(url) ? "image" : "");
}

/** A date that cannot be read is none. A weekday is often wrong, or in another language. */
function dateOf(text: string | undefined, { timeZone }: Site): number | undefined {
  try {
    const date = parseMoment(text?.slice(0, 100).replace(/^\p{L}+\.?,\s*/u, ""), timeZone, "date");
    // Generators write the year 1 or 1970 for a page that has no date.
    return date !== undefined && date > DAY ? date : undefined;
  } catch {
    return undefined;
  }
}

function idElsewhere(guid = "", generator = "", site: Site): string | undefined {
  if (/^Ghost\b/.test(generator) && /^[\da-f]{24}$/.test(guid)) return ghostPostId(guid);
  const isOwnWordPress =
    generator.includes("wordpress.org") && URL.parse(guid)?.host === new URL(site.url).host;
  return isOwnWordPress ? /[?&]p=(\d{1,15})$/.exec(guid)?.[1] : undefined;
}
