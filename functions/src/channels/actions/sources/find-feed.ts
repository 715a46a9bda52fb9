// People paste a site's address, and seldom know its feed's.

import { Parser } from "htmlparser2";
import { clock } from "../../../platform/clock.ts";
import { CrierError } from "../../../platform/errors.ts";
import { withOutboundScope } from "../../../platform/outbound/scope.ts";
import { MINUTE } from "../../../platform/time.ts";
import type { Site } from "../../model/site/site.ts";
import type { Feed } from "../../model/source/feed.ts";
import { FeedError, type Fetched, feedIn, fetchDocument } from "./fetch-feed.ts";

export type FoundFeed = Fetched & { feed: Feed };

/** Where the common generators put a feed that their theme does not link to. */
const USUAL_PLACES = ["feed/", "rss/", "feed.xml", "index.xml", "rss.xml", "atom.xml", "feed.json"];
const MAX_LINKS = 3;
const FEED_TYPE = /^application\/(rss\+xml|atom\+xml|rdf\+xml|feed\+json)/i;

/** The feed at an address, or that of the page there. A refusal names the request's `url`. */
export function findFeed(site: Site, address: string): Promise<FoundFeed> {
  return withOutboundScope({ deadline: clock.elapsed() + MINUTE }, () =>
    search(site, youTubeFeedOf(address) ?? address),
  ).catch((error: unknown) => {
    if (!(error instanceof FeedError)) throw error;
    throw new CrierError("invalid_target", `url: ${error.message}`, {
      issues: [{ code: "refused", field: "url", values: { reason: error.message } }],
    });
  });
}

async function search(site: Site, address: string): Promise<FoundFeed> {
  const page = await fetchDocument(address);
  const feed = await feedIn(page, site);
  if (feed) return { ...page, feed };

  const linked = feedLinksIn(page.text ?? "", page.finalUrl).slice(0, MAX_LINKS);
  const folder = page.finalUrl.replace(/[?#].*/, "").replace(/(\/[^/.]+)$/, "$1/");
  let failure: FeedError | undefined;
  for (const url of linked.length > 0
    ? linked
    : USUAL_PLACES.map((each) => new URL(each, folder).href)) {
    try {
      const fetched = await fetchDocument(url);
      const found = await feedIn(fetched, site);
      if (found) return { ...fetched, feed: found };
    } catch (error) {
      if (!(error instanceof FeedError)) throw error;
      if (linked.length > 0 || error.code === "too_large") failure ??= error;
    }
  }
  throw new FeedError(
    "no_feed",
    failure
      ? `The page has a feed that cannot be read. ${failure.message}`
      : "There is no RSS, Atom or JSON feed there, and no link to one. Give the feed's own address.",
  );
}

function feedLinksIn(html: string, pageUrl: string): string[] {
  const links: string[] = [];
  let base = pageUrl;
  const onopentag = (name: string, attributes: Record<string, string>): void => {
    const { rel = "", type = "", title = "", href } = attributes;
    const url = href && URL.parse(href, base)?.href;
    if (!url) return;
    if (name === "base") base = url;
    // WordPress links to a page's REST resource as plain JSON too.
    const isFeed = FEED_TYPE.test(type) || (type === "application/json" && /feed/i.test(href));
    const isOfComments =
      /\/comments\/(feed|default)|feed=comments/.test(url) || /comments feed/i.test(title);
    if (name === "link" && /\b(alternate|feed)\b/i.test(rel) && isFeed && !isOfComments)
      links.push(url);
  };
  new Parser({ onopentag }).end(html);
  return [...new Set(links)];
}

/** A playlist's page has no link to its feed, and a channel's may be behind a consent form. */
function youTubeFeedOf(address: string): string | undefined {
  const { hostname, pathname, searchParams } = new URL(address);
  if (!/^((www|m)\.)?youtube\.com$/.test(hostname)) return undefined;
  const channel = /^\/channel\/([\w-]+)/.exec(pathname)?.[1];
  const playlist = pathname === "/playlist" && searchParams.get("list");
  const query = channel ? { channel_id: channel } : playlist && { playlist_id: playlist };
  return query
    ? `https://www.youtube.com/feeds/videos.xml?${new URLSearchParams(Object.entries(query))}`
    : undefined;
}
