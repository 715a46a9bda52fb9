// RSS, Atom and JSON Feed in one shape. All text is HTML, and addresses are as the feed wrote them.

import { escapeUTF8 as escaped } from "entities/escape";
import {
  type AtomFeed,
  detectJsonFeed,
  type JsonFeed,
  type MediaNs,
  parseAtomFeed,
  parseJsonFeed,
  parseRdfFeed,
  parseRssFeed,
  type RssFeed,
} from "feedsmith";

export interface Attachment {
  url?: string;
  /** A media type, or just `image`, `audio` or `video`. */
  type?: string;
  alt?: string;
}

export interface RawItem {
  guid?: string;
  link?: string;
  base?: string;
  title?: string;
  summary?: string;
  content?: string;
  date?: string;
  author?: string;
  language?: string;
  tags: (string | undefined)[];
  attachments: Attachment[];
  /** The picture that stands for it, if it has none among its attachments. */
  thumbnail?: string;
}

export interface RawFeed {
  title?: string;
  home?: string;
  base?: string;
  language?: string;
  generator?: string;
  /** A podcast's cover. */
  cover?: string;
  items: RawItem[];
}

const ROOT = /<!--.*?(?:-->|$)|<((?:[\w.-]{1,50}:)?(rss|rdf|feed|html))[\s>]/gis;
const ROOT_WITHIN = 65_536;

/** Undefined for a document that is no feed. Throws for one that is damaged. */
export function parseRawFeed(text: string): RawFeed | undefined {
  if (text.trimStart().startsWith("{"))
    return text.includes("jsonfeed.org") || detectJsonFeed(text)
      ? fromJson(parseJsonFeed(text))
      : undefined;
  // By its root, since a post about feeds may quote another format's.
  const [, tag, root] =
    text
      .slice(0, ROOT_WITHIN)
      .matchAll(ROOT)
      .find(([, name]) => name) ?? [];
  const format = root?.toLowerCase();
  if (!format || format === "html") return undefined;
  // The parser would take half of the last item for an edit.
  if (!text.includes(`</${tag}`)) throw new Error("The feed is cut short.");
  if (format === "feed") return fromAtom(parseAtomFeed(text));
  return fromRss(format === "rss" ? parseRssFeed(text) : parseRdfFeed(text));
}

type RssItem = RssFeed.Item<string> & { rdf?: { about?: string } };

function fromRss(feed: Omit<RssFeed.Feed<string>, "items"> & { items?: RssItem[] }): RawFeed {
  return {
    title: rssTitle(feed.title),
    home: feed.link,
    base: feed.xml?.base,
    language: feed.language ?? feed.dc?.languages?.[0],
    generator: feed.generator,
    cover: feed.itunes?.image,
    items: (feed.items ?? []).map(fromRssItem),
  };
}

function fromRssItem(item: RssItem): RawItem {
  const { guid, dc, itunes, atom } = item;
  const media = mediaOf(item.media);
  const isPermalink = guid?.isPermaLink !== false && isAbsolute(guid?.value);
  return {
    guid: guid?.value ?? item.rdf?.about,
    link: item.link ?? alternateOf(atom?.links) ?? (isPermalink ? guid?.value : undefined),
    base: item.xml?.base,
    title: rssTitle(item.title ?? dc?.titles?.[0] ?? itunes?.title ?? item.media?.title?.value),
    summary: item.description ?? dc?.descriptions?.[0] ?? itunes?.summary ?? media.summary,
    content: item.content?.encoded,
    date: item.pubDate ?? dc?.dates?.[0] ?? atom?.published ?? atom?.updated,
    // Never an author's email address, which RSS asks for and nobody wants posted.
    author: dc?.creators?.[0] ?? item.authors?.[0]?.name ?? itunes?.author,
    tags: [...(item.categories ?? []).map(({ name }) => name), ...(dc?.subjects ?? [])],
    attachments: [...(item.enclosures ?? []), ...media.attachments],
    thumbnail: media.thumbnail ?? itunes?.image,
  };
}

/** RSS does not say whether a title is HTML. One with no closing tag is not, so `Vec<T>` stays. */
function rssTitle(title: string | undefined): string | undefined {
  return /<\/[a-z]+>|<br ?\/?>/i.test(title ?? "") ? title : title?.replaceAll("<", "&lt;");
}

function fromAtom(feed: AtomFeed.Feed<string>): RawFeed {
  const entryOf = (entry: AtomFeed.Entry<string>): RawItem => {
    const { id, links = [], content } = entry;
    const media = mediaOf(entry.media);
    const enclosures = links.filter(({ rel }) => rel === "enclosure");
    return {
      guid: id,
      link: alternateOf(links) ?? (isAbsolute(id) ? id : undefined),
      base: entry.xml?.base,
      title: atomText(entry.title),
      summary: atomText(entry.summary) ?? media.summary,
      content: atomText(content),
      date: entry.published ?? entry.updated,
      author: (entry.authors ?? feed.authors)?.[0]?.name,
      language: entry.xml?.lang,
      tags: (entry.categories ?? []).map(({ label, term }) => label ?? term),
      attachments: [
        ...enclosures.map(({ href, type }) => ({ url: href, type })),
        ...media.attachments,
      ],
      thumbnail: media.thumbnail ?? entry.itunes?.image,
    };
  };
  return {
    title: atomText(feed.title),
    home: alternateOf(feed.links),
    base: feed.xml?.base,
    language: feed.xml?.lang,
    items: (feed.entries ?? []).map(entryOf),
  };
}

function atomText({
  value,
  type = "text",
}: {
  value?: string;
  type?: string;
} = {}): string | undefined {
  return /html/i.test(type) ? value : fromText(value);
}

function alternateOf(links: AtomFeed.Link<string>[] = []): string | undefined {
  const alternates = links.filter(({ rel = "alternate", href }) => rel === "alternate" && href);
  return (alternates.find(({ type = "html" }) => /html/.test(type)) ?? alternates[0])?.href;
}

function fromJson(feed: JsonFeed.Feed<string>): RawFeed {
  const itemOf = (item: JsonFeed.Item<string>): RawItem => ({
    guid: item.id,
    link: item.url ?? (isAbsolute(item.id) ? item.id : item.external_url),
    title: fromText(item.title),
    summary: fromText(item.summary),
    content: item.content_html ?? fromText(item.content_text),
    date: item.date_published ?? item.date_modified,
    author: (item.authors ?? feed.authors)?.[0]?.name,
    language: item.language,
    tags: item.tags ?? [],
    attachments: (item.attachments ?? []).map(({ url, mime_type }) => ({ url, type: mime_type })),
    thumbnail: item.image ?? item.banner_image,
  });
  const { title, home_page_url: home, language, items = [] } = feed;
  return { title: fromText(title), home, language, items: items.map(itemOf) };
}

function mediaOf(
  media: MediaNs.ItemOrFeed = {},
): Pick<RawItem, "attachments" | "summary" | "thumbnail"> {
  const groups = media.groups ?? [];
  // A group has one thing in several sizes or formats.
  const contents = [
    ...(media.contents ?? []),
    ...groups.flatMap((each) => each.contents?.[0] ?? []),
  ];
  const all = [media, ...groups, ...contents];
  const described = [media, ...groups].find(({ description }) => description)?.description;
  return {
    attachments: contents.map(({ url, type, medium, description }) => ({
      ...{ url, type: type ?? medium },
      alt: description?.value,
    })),
    summary: atomText(described),
    thumbnail: all.flatMap(({ thumbnails = [] }) => thumbnails)[0]?.url,
  };
}

function fromText(text: string | undefined): string | undefined {
  return text && escaped(text);
}

function isAbsolute(address = ""): boolean {
  return /^https?:\/\//i.test(address);
}
