import { parseInput } from "../../../platform/input.ts";
import { nextTurn } from "../../../platform/simulation.ts";
import type { AdaptablePost } from "../../contracts/Integration.ts";
import { PostInput } from "../../model/post/event-input.ts";
import { postFrom } from "../../model/post/post-from-input.ts";
import type { Site } from "../../model/site/site.ts";
import { postOf } from "../../model/source/feed.ts";
import { recognise } from "../../model/source/seen-items.ts";
import { findFeed } from "./find-feed.ts";

/** The posts that a feed would bring, in its order. Nothing is stored. */
export async function previewFeed<T>(
  site: Site,
  address: string,
  view: (post: AdaptablePost) => T,
): Promise<{ feed: { url: string; title: string }; data: T[] }> {
  const { url, feed } = await findFeed(site, address);
  const data: T[] = [];
  for (const { item, seen } of recognise(feed, [])) {
    data.push(view(postFrom(parseInput(PostInput, postOf(item, seen.postId)), site)));
    await nextTurn();
  }
  return { feed: { url, title: feed.title }, data };
}
