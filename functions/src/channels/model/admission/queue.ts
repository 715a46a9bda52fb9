// On a connection with slots, posts wait in one order, and each slot takes the first. None has a time
// of its own, so one that leaves the queue leaves no hole.

import type { StoredDocument } from "../../../platform/format.ts";
import { DAY, SECOND } from "../../../platform/time.ts";
import type { AdaptablePost } from "../../contracts/Integration.ts";
import { needsVideo } from "../../contracts/rich.ts";
import type { Alarm } from "../alarm.ts";
import type { Destination } from "../connection/connection.ts";
import { matchesRules } from "../connection/rules.ts";
import type { Settings } from "../connection/settings.ts";
import { slotsAfter } from "../connection/slots.ts";
import type { Delivery } from "../delivery/delivery.ts";
import type { Lock } from "../lock.ts";
import type { PostRecord } from "../post/post-record.ts";

/** How a connection's slots stand. The alarm is for the next, or for a change to the queue. */
export interface SlotState extends StoredDocument, Alarm {
  siteId: string;
  connectionId: string;
  /** New with each change to the queue. */
  alarmId?: string;
  /** A delivery has joined the queue since it was last looked at. */
  hasNewcomer?: true;
  /** The slot that is waited for. One that has passed counts only if it is this one. */
  nextAt?: number;
  /** When a slot was last filled. */
  filledAt?: number;
  search?: ArchiveSearch;
  /** One worker at a time makes picks, so that there are no more than slots for them. */
  picking?: Lock;
  /** When the archive last got posts that the search may have passed. */
  importedAt?: number;
}

/** A slow walk round the archive, which keeps the best posts that it has met. */
export interface ArchiveSearch {
  /** Identifies the settings and the import that it is for. */
  key: string;
  cursor?: string;
  /** It has been round once. */
  isComplete?: true;
  /** When it last found fewer posts than were wanted, after going round. */
  exhaustedAt?: number;
  shortlist: Rest[];
}

/** How long a post has rested on a connection. */
export interface Rest {
  postId: string;
  since: number;
  /** When its cool-down ends. */
  readyAt: number;
  /** The likes, reposts and replies of its best share. */
  reactions: number;
}

/** Puts every pick behind every post. */
const PICKS_FROM = 1e14;

export function placeOf({ place, plan, createdAt }: Delivery): number {
  return place ?? createdAt + (plan?.isPick ? PICKS_FROM : 0);
}

/** The place of one of the picks of a search. Several can be made within a millisecond, and the best must stay first. */
export function placeOfPick(searchedAt: number, rank: number, of: number): number {
  return PICKS_FROM + searchedAt + rank / of;
}

export function inQueueOrder(deliveries: Delivery[]): Delivery[] {
  return deliveries.toSorted(
    (a, b) => placeOf(a) - placeOf(b) || Number(a.id > b.id) - Number(a.id < b.id),
  );
}

/** Whether it has yet to be given a slot. What has begun to go is finished without one. */
export function needsSlot(delivery: Delivery, { slots = [] }: Settings): boolean {
  const { eventType, plan, askedAt, slotAt, doubt, sentAt } = delivery;
  const hasOwnTime = askedAt || (plan && !plan.inSlot);
  const hasBegun = slotAt || doubt || sentAt;
  return slots.length > 0 && eventType === "post.published" && !hasOwnTime && !hasBegun;
}

/** The slots that are still to be filled. After an outage, the one that was waited for is late and the others are lost. */
export function* comingSlots(
  { site, connection }: Pick<Destination, "site" | "connection">,
  { nextAt = Infinity, wakeAt = Infinity, filledAt = 0 }: Partial<SlotState>,
  now: number,
): Generator<number> {
  const { slots = [] } = connection.settings;
  // A post that joined just before a slot has it, though the worker comes just after.
  const [first = Infinity] = slotsAfter(
    slots,
    site.timeZone,
    Math.max(filledAt, Math.min(wakeAt, now)),
  );
  const due = nextAt > filledAt && nextAt <= now ? nextAt : first;
  if (due <= now) yield due;
  yield* slotsAfter(slots, site.timeZone, Math.max(filledAt, now));
}

/** Whether the connection's settings let a post be picked, leaving its shares aside. */
export function isPickable(
  { site, connection, integration }: Destination,
  post: AdaptablePost,
  { isExcluded, listedAt = Infinity }: Partial<PostRecord>,
  now: number,
): boolean {
  const { evergreen, rules, delaySeconds = 0 } = connection.settings;
  return (
    evergreen !== undefined &&
    !isExcluded &&
    listedAt <= now - Math.max((evergreen.minAgeDays ?? 0) * DAY, delaySeconds * SECOND) &&
    [rules, evergreen.rules].every((each) => !each || matchesRules(each, post)) &&
    (post.video !== undefined || !needsVideo(integration, connection)) &&
    !integration.declines?.(post, "post.published", site.url)
  );
}
