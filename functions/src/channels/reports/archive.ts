// No store searches text, so a search reads the archive's titles, newest first, until its page is full.

import { clock } from "../../platform/clock.ts";
import { cursorAfter, type Page, type PageRequest, readPage } from "../../platform/store/paging.ts";
import { idOf } from "../../platform/store/refs.ts";
import { SECOND } from "../../platform/time.ts";
import { fold } from "../content/text/fold.ts";
import type { PostRecord } from "../model/post/post-record.ts";
import type { Site } from "../model/site/site.ts";
import { archiveOf } from "../store/queries.ts";
import { postRef } from "../store/refs.ts";

const SEARCH_BUDGET_MS = 10 * SECOND;
const POSTS_PER_READ = 500;

/** The ids of a page of public posts. A search that runs out of time gives a short page, and a cursor. */
export async function listArchive(
  site: Site,
  { search = "", limit, cursor }: PageRequest & { search?: string },
): Promise<Page<string>> {
  const words = plain(search).split(" ").filter(Boolean);
  const query = { ...archiveOf(site.id, "desc"), fields: ["id", "lastPublic"] };
  const deadline = clock.elapsed() + SEARCH_BUDGET_MS;
  const found: PostRecord[] = [];
  let next = cursor;
  do {
    const request = { limit: words.length > 0 ? POSTS_PER_READ : limit, cursor: next };
    const { data, nextCursor } = await readPage(query, request);
    found.push(...data.filter((record) => hasAll(words, record)));
    next = nextCursor ?? undefined;
  } while (next && found.length < limit && clock.elapsed() < deadline);

  const last = found.length > limit ? found[limit - 1] : undefined;
  return {
    data: found.slice(0, limit).map(({ id }) => id),
    nextCursor: last
      ? cursorAfter(last.listedAt ?? 0, idOf(postRef(site.id, last.id)))
      : (next ?? null),
  };
}

function hasAll(words: string[], { lastPublic: post }: PostRecord): boolean {
  if (!post || words.length === 0) return true;
  const { id, title, url, author, categories, tags } = post;
  const text = plain([id, title, url, author, ...categories, ...tags].join(" "));
  return words.every((word) => text.includes(word));
}

/** People leave accents out of what they look for. */
function plain(text: string): string {
  return fold(text)
    .normalize("NFD")
    .replace(/(?<=\p{Script=Latin})\p{M}+/gu, "");
}
