// A pick is a planned share at the back of the queue, so people see it, edit it and cancel it like any other.

import { clock } from "../../../platform/clock.ts";
import { derivedId } from "../../../platform/ids.ts";
import { readPage } from "../../../platform/store/paging.ts";
import { count, readAll } from "../../../platform/store/reads.ts";
import { DAY, MINUTE } from "../../../platform/time.ts";
import { whyStopped } from "../../model/admission/admission.ts";
import type { ArchiveSearch, Rest, SlotState } from "../../model/admission/queue.ts";
import { comingSlots, placeOfPick } from "../../model/admission/queue.ts";
import type { Destination } from "../../model/connection/connection.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { nextRetelling } from "../../model/delivery/retelling.ts";
import { cancelled, WAITING } from "../../model/delivery/transitions.ts";
import { reason } from "../../model/reasons.ts";
import { bestFirst, isDroppable, isStillRested, restOf } from "../../model/routing/evergreen.ts";
import { withShares } from "../../store/archived-post.ts";
import { readCurrentPost } from "../../store/current-post.ts";
import { changePage, wakeWhenDue } from "../../store/deliveries.ts";
import { storePlan } from "../../store/plans.ts";
import { archiveOf, queueOf, waitingPicks } from "../../store/queries.ts";

/** Picks are made for the slots of the coming week, up to this many. */
const MAX_PICKS = 14;
/** What a pick costs does not grow with the archive, since each looks at only so many more posts. */
const POSTS_PER_STEP = 100;
const SHORTLIST_LENGTH = 100;

/** Drops the picks that no longer qualify, and resolves to how many more are worth looking for. */
export async function picksWanted(destination: Destination, state: SlotState): Promise<number> {
  const { site, connection } = destination;
  if (!connection.settings.evergreen || whyStopped(destination)) return 0;
  const found = await readAll(waitingPicks(site.id, connection.id));
  const picks = found.filter(({ data }) => isUndecided(data));
  const dropped = await changePage(picks, (pick) => withoutStalePick(destination, pick));
  await wakeWhenDue(...dropped);
  const queued = await count({ ...queueOf(site.id, connection.id), limit: MAX_PICKS });

  const now = clock.now();
  const coming = comingSlots(destination, state, now).take(MAX_PICKS).toArray();
  // A search does not keep a slot waiting that something can fill.
  if (queued > 0 && coming.some((at) => at <= now)) return 0;
  if (now < (searchOf(destination, state).exhaustedAt ?? 0) + MINUTE) return 0;
  const slots = coming.filter((at) => at < Math.min(...coming) + 7 * DAY).length;
  return slots - queued - picks.filter(({ data }) => !data.slotFor).length;
}

/** Takes the search one step further, and picks the best posts that it knows of. */
export async function makePicks(
  destination: Destination,
  state: SlotState,
  wanted: number,
): Promise<ArchiveSearch> {
  const walked = await walk(destination, searchOf(destination, state));
  const { shortlist, made } = await pickFrom(destination, walked.shortlist, wanted);
  const isExhausted = walked.isComplete && made < wanted;
  return { ...walked, shortlist, exhaustedAt: isExhausted ? clock.now() : undefined };
}

function searchOf({ connection }: Destination, { search, importedAt }: SlotState): ArchiveSearch {
  const { evergreen, rules } = connection.settings;
  const key = derivedId(JSON.stringify([evergreen, rules, importedAt]));
  return search?.key === key ? search : { key, shortlist: [] };
}

function isUndecided({ slotAt, askedAt, doubt, sentAt }: Delivery): boolean {
  return !(slotAt || askedAt || doubt || sentAt);
}

async function withoutStalePick(destination: Destination, pick: Delivery): Promise<Delivery> {
  if (!isDroppable(pick)) return pick;
  const { record } = await readCurrentPost(pick.siteId, pick.postId ?? "");
  // Admission ends this one, and says why.
  if (record.listedAt === undefined) return pick;
  const post = await withShares(destination, record);
  const now = clock.now();
  return isStillRested(destination, post, pick, now)
    ? pick
    : cancelled(pick, now, reason("pick_dropped"));
}

/** Reads on through the archive, from the oldest post, and begins again at its end. */
async function walk(destination: Destination, search: ArchiveSearch): Promise<ArchiveSearch> {
  const { site, connection } = destination;
  const now = clock.now();
  const oldEnough = { to: now - (connection.settings.evergreen?.minAgeDays ?? 0) * DAY };
  const { data, nextCursor } = await readPage(archiveOf(site.id, "asc", oldEnough), {
    limit: POSTS_PER_STEP,
    cursor: search.cursor,
  });
  const met = await Promise.all(
    data
      // What is not to be picked whatever its shares say needs none of them read.
      .filter(
        (record) => restOf(destination, { record, shares: [], own: [] }, now) || record.chosen,
      )
      .map(async (record) => restOf(destination, await withShares(destination, record), now) ?? []),
  );
  const others = search.shortlist.filter(({ postId }) => !data.some(({ id }) => id === postId));
  const { ready = [], resting = [] } = Object.groupBy(
    bestFirst([...others, ...met.flat()], now),
    ({ readyAt }) => (readyAt <= now ? "ready" : "resting"),
  );
  return {
    key: search.key,
    cursor: nextCursor ?? undefined,
    isComplete: nextCursor ? search.isComplete : true,
    shortlist: [...ready, ...resting].slice(0, SHORTLIST_LENGTH),
  };
}

/** The shortlist may be out of date, so each post is read again before it is picked. */
async function pickFrom(
  destination: Destination,
  listed: Rest[],
  wanted: number,
): Promise<{ shortlist: Rest[]; made: number }> {
  const { site, connection } = destination;
  const shortlist: Rest[] = [];
  const searchedAt = clock.now();
  let made = 0;
  for (const entry of listed) {
    if (made === wanted || entry.readyAt > clock.now()) {
      shortlist.push(entry);
      continue;
    }
    const { record } = await readCurrentPost(site.id, entry.postId);
    const post = await withShares(destination, record);
    const now = clock.now();
    const rest = restOf(destination, post, now);
    if (!rest) continue;
    if (rest.readyAt > now) {
      shortlist.push(rest);
      continue;
    }
    const { status } = await storePlan(site, connection, record.id, {
      // Two workers who pick the same post at once make one share.
      key: `evergreen ${record.beganAt} ${post.own.length}`,
      plan: { at: now, inSlot: true, isPick: true },
      place: placeOfPick(searchedAt, made, wanted),
      retelling: nextRetelling(connection.settings, post.own),
      keyId: undefined,
    });
    if (WAITING.includes(status)) made++;
    const cooldown = (connection.settings.evergreen?.cooldownDays ?? 0) * DAY;
    shortlist.push({ ...rest, since: now, readyAt: now + cooldown });
  }
  return { shortlist, made };
}
