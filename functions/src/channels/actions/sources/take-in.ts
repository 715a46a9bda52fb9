// What one read of a feed comes to: new posts, edits, and old posts for the archive. Each step looks at
// the post's own record first, so a read that is cut short can be done again.

import { isDeepStrictEqual } from "node:util";
import { clock } from "../../../platform/clock.ts";
import { derivedId } from "../../../platform/ids.ts";
import { parseInput } from "../../../platform/input.ts";
import { read } from "../../../platform/store/reads.ts";
import { change } from "../../../platform/store/writes.ts";
import { DAY } from "../../../platform/time.ts";
import { alertOwner } from "../../dispatch/alerts/alerts.ts";
import { acceptEvent } from "../../dispatch/ingest.ts";
import { isTooOld } from "../../model/admission/admission.ts";
import { EventInput } from "../../model/post/event-input.ts";
import { isImported } from "../../model/post/imported.ts";
import { postFrom } from "../../model/post/post-from-input.ts";
import { isPublic } from "../../model/post/post-record.ts";
import type { Site } from "../../model/site/site.ts";
import { type Feed, newestFirst, postOf } from "../../model/source/feed.ts";
import { parseSeen, recognise, remembered, type Sighting } from "../../model/source/seen-items.ts";
import type { FeedSource } from "../../model/source/source.ts";
import { readCurrentPost } from "../../store/current-post.ts";
import { refOf, sourceRef } from "../../store/refs.ts";
import { ImportRequest, importPosts } from "../posts/import.ts";

/** More than this at once is a change to the feed, and not its author at work. */
const MANY = 5;
const IMPORTS_AT_ONCE = 100;
const EVENT_PREFIX = "feed_";

export interface Intake {
  hasNewPosts: boolean;
  /** False if time ran out, or the source was paused or deleted meanwhile. */
  isComplete: boolean;
}

/** `endsAt` is on the clock of `clock.elapsed()`. */
export async function takeIn(
  site: Site,
  source: FeedSource,
  feed: Feed,
  endsAt: number,
): Promise<Intake> {
  const stored = await read(refOf(site.id, "seenItems", source.id));
  if (!stored) return { hasNewPosts: false, isComplete: false };
  const earlier = parseSeen(stored.data.lines);
  const sightings = recognise(feed, earlier).sort((a, b) => newestFirst(a.item, b.item));
  const { fresh, suspect, edited, old } = sorted(site, source, sightings);

  let hasNewPosts = false;
  const announceOne = async (each: Sighting): Promise<void> => {
    if (await announce(site, source, each, suspect.has(each))) hasNewPosts = true;
  };
  const isQuiet = edited.length > MANY;
  const steps: [Sighting[], () => Promise<unknown>][] = [
    ...fresh.toReversed().map((each) => stepOf([each], () => announceOne(each))),
    ...edited.map((each) => stepOf([each], () => follow(site, each, isQuiet))),
    ...Map.groupBy(old, (_, place) => Math.floor(place / IMPORTS_AT_ONCE))
      .values()
      .map((part) => stepOf(part, () => archive(site, part))),
  ];
  const left = new Set(steps.flatMap(([covered]) => covered));
  for (const [covered, run] of steps) {
    if (clock.elapsed() > endsAt || !(await isRunning(source))) break;
    await run();
    for (const each of covered) left.delete(each);
  }
  if (hasNewPosts && suspect.size > 0) await reportUnfamiliar(site, source);

  const unannounced = new Set(fresh).intersection(left);
  const latest = sightings
    .filter((each) => !unannounced.has(each))
    .map((each) =>
      left.has(each) ? { ...each.seen, version: each.before?.version ?? "" } : each.seen,
    );
  const lines = remembered(latest, earlier);
  await change(stored.ref, (seen) => (seen.lines === lines ? seen : { ...seen, lines }), {
    seen: stored,
  });
  return { hasNewPosts, isComplete: left.size === 0 };
}

function stepOf(covered: Sighting[], run: () => Promise<unknown>): [Sighting[], typeof run] {
  return [covered, run];
}

function sorted(
  site: Site,
  { horizon, heardAt = 0, isDiscarding }: FeedSource,
  sightings: Sighting[],
): Record<"fresh" | "edited" | "old", Sighting[]> & { suspect: Set<Sighting> } {
  const unknown = sightings.filter(({ before }) => !before);
  const isBackfill = ({ item }: Sighting): boolean => (item.date ?? Infinity) < horizon;
  // A busy feed also shares no item with its last read, but its dates say why.
  const unexplained = unknown.filter(
    (each) => (each.item.date ?? 0) < heardAt - DAY && !isBackfill(each),
  );
  const isUnfamiliar = unknown.length === sightings.length && unexplained.length > MANY;
  const isStale = ({ item: { date } }: Sighting): boolean =>
    isUnfamiliar && date !== undefined && isTooOld(site, date, clock.now());
  const fresh = isDiscarding ? [] : unknown.filter((each) => !isBackfill(each) && !isStale(each));
  const announced = new Set(fresh);
  return {
    fresh,
    suspect: announced.intersection(new Set(isUnfamiliar ? unexplained : [])),
    edited: sightings.filter(
      ({ before, seen }) => before?.version && before.version !== seen.version,
    ),
    old: sightings.filter((each) => !each.before?.version && !announced.has(each)),
  };
}

async function isRunning({ siteId, id }: FeedSource): Promise<boolean> {
  const current = (await read(sourceRef(siteId, id)))?.data;
  return current !== undefined && !current.pausedAt;
}

/** Resolves to whether the post is news. What an event has said outranks a feed, which may be a cache's. */
async function announce(
  site: Site,
  { isRestored }: FeedSource,
  { item, seen: { postId } }: Sighting,
  isSuspect: boolean,
): Promise<boolean> {
  const { statusAsOf, postAsOf } = (await readCurrentPost(site.id, postId)).record;
  if ([statusAsOf, postAsOf].some((stamp) => stamp && !isImported(stamp))) return false;
  const event = eventOf(site, "post.published", [postId], { post: postOf(item, postId) });
  await acceptEvent(site, event, undefined, { isRestored, isSuspect: isSuspect || undefined });
  return true;
}

/** A quiet edit changes the archive and the messages that follow edits, and is no news to a webhook. */
async function follow(site: Site, { item, seen }: Sighting, isQuiet: boolean): Promise<void> {
  const { record } = await readCurrentPost(site.id, seen.postId);
  const { post: known, postAsOf } = record;
  if (!known || !postAsOf || !isPublic(record) || postAsOf.keyId) return;
  if (!isImported(postAsOf) && !postAsOf.eventId?.startsWith(EVENT_PREFIX)) return;
  const event = eventOf(site, "post.updated", [seen.postId, seen.version, postAsOf.createdAt], {
    // Some feeds date a post by its last edit.
    post: { ...postOf(item, seen.postId), publishedAt: known.publishedAt },
    connections: isQuiet ? [] : undefined,
  });
  // Counters and tracking pixels change a post's HTML, and not what a reader sees.
  const edition = event.post && JSON.parse(JSON.stringify(postFrom(event.post, site)));
  if (!isDeepStrictEqual(edition, known)) await acceptEvent(site, event, undefined);
}

function eventOf(site: Site, type: string, cause: (string | number)[], fields: object): EventInput {
  const id = EVENT_PREFIX + derivedId(type, ...cause);
  return parseInput(EventInput, { id, type, siteUrl: site.url, ...fields });
}

function archive(site: Site, part: Sighting[]): Promise<unknown> {
  const posts = part.map(({ item, seen }) => postOf(item, seen.postId));
  return importPosts(site, parseInput(ImportRequest, { posts }), undefined);
}

function reportUnfamiliar(site: Site, { id, name, heardAt = 0 }: FeedSource): Promise<void> {
  return alertOwner(site, {
    kind: "flood",
    cause: [id, heardAt],
    words: (say) => ({ title: say.unfamiliarFeed(name), text: say.floodAdvice }),
  });
}
