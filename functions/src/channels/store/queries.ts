// Every query that is more than a look-up of one field's value. `indexes.ts` has what they need.

import type { Query } from "../../platform/store/refs.ts";
import { WAKE_SHARDS } from "../model/alarm.ts";
import type { Connection } from "../model/connection/connection.ts";
import type { DayCounts } from "../model/delivery/counts.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import type { Removal, Share } from "../model/delivery/share.ts";
import { WAITING } from "../model/delivery/transitions.ts";
import type { StoredEvent } from "../model/post/event.ts";
import type { PostRecord } from "../model/post/post-record.ts";
import type { Site } from "../model/site/site.ts";
import type { SiteRemoval } from "./records.ts";
import { acrossSites, type Collections, collectionOf, REMOVALS, SITES } from "./refs.ts";

/** Both ends are included, and either may be open. */
export interface Period {
  from?: number;
  to?: number;
}

export type DeliveryFilter = Partial<
  Pick<Delivery, "status" | "connectionId" | "integrationId" | "eventId" | "eventType" | "postId">
>;

export function isWithin({ from = 0, to = Infinity }: Period, at: number): boolean {
  return at >= from && at <= to;
}

export function matches(found: DeliveryFilter, wanted: DeliveryFilter): boolean {
  return Object.entries(wanted).every(
    ([field, value]) => value === undefined || found[field as keyof DeliveryFilter] === value,
  );
}

const newestFirst = (period: Period = {}): Query<unknown>["order"] => ({
  ...{ field: "createdAt", direction: "desc" },
  ...period,
});

/** The log, newest first. Each filter has an index with `createdAt`, and Firestore merges them. */
export function loggedDeliveries(
  siteId: string,
  equal: DeliveryFilter,
  period?: Period,
): Query<Delivery> {
  return { ...collectionOf(siteId, "deliveries"), equal, order: newestFirst(period) };
}

/** In no order. */
export function deliveriesWith(
  siteId: string,
  equal: Partial<Pick<Delivery, "eventId" | "notableIn" | "postId" | "aboutPostId">>,
): Query<Delivery> {
  return { ...collectionOf(siteId, "deliveries"), equal };
}

export function waitingDeliveries(
  siteId: string,
  of: Partial<Pick<Delivery, "postId" | "connectionId" | "eventType">> = {},
): Query<Delivery> {
  return { ...collectionOf(siteId, "deliveries"), equal: { ...of, status: WAITING } };
}

/** A connection's deliveries that wait for a time or a turn, in no order. */
export function lineOf(siteId: string, connectionId: string): Query<Delivery> {
  const equal = { connectionId, status: ["scheduled", "retrying"] };
  return { ...collectionOf(siteId, "deliveries"), equal };
}

/** Those that have yet to end. They never expire. */
export function openDeliveries(siteId: string, equal: DeliveryFilter): Query<Delivery> {
  const status = equal.status ?? [...WAITING, "sending", "unknown"];
  return { ...collectionOf(siteId, "deliveries"), equal: { ...equal, status } };
}

/** By when they took their present status, or were last replayed after they had ended. Oldest first. */
export function deliveriesChangedIn(
  siteId: string,
  field: "statusSince" | "reopenedAt",
  period: Period,
): Query<Delivery> {
  return { ...collectionOf(siteId, "deliveries"), order: { field, direction: "asc", ...period } };
}

/** Newest first. */
export function countsOfDays(
  siteId: string,
  days: { from?: string; to?: string },
): Query<DayCounts> {
  return { ...collectionOf(siteId, "counts"), order: { field: "day", direction: "desc", ...days } };
}

/** All that could need a person. */
export function troubledDeliveries(siteId: string): Query<Delivery> {
  const status = ["failed", "unknown", "held", "retrying", "awaiting_approval"];
  return { ...collectionOf(siteId, "deliveries"), equal: { status } };
}

export function troubledRemovals(siteId: string): Query<Share> {
  const equal = { "upkeep.removal.status": ["held", "waiting", "not_removed"] };
  return { ...collectionOf(siteId, "shares"), equal };
}

export function heldWithReason(siteId: string, codes: string[]): Query<Delivery> {
  return deliveriesBecause(siteId, "held", codes);
}

export function deliveriesBecause(
  siteId: string,
  status: Delivery["status"],
  codes: string[],
): Query<Delivery> {
  return { ...collectionOf(siteId, "deliveries"), equal: { status, "reason.code": codes } };
}

/** The deliveries that wait for a connection to be back in service. */
export function heldFor(siteId: string, queuedFor: string): Query<Delivery> {
  return { ...collectionOf(siteId, "deliveries"), equal: { queuedFor, status: "held" } };
}

/** The deliveries that wait in a lane, oldest first. */
export function queuedIn(siteId: string, queuedFor: string, period?: Period): Query<Delivery> {
  const order = { field: "createdAt", direction: "asc", ...period } as const;
  return { ...collectionOf(siteId, "deliveries"), equal: { queuedFor }, order };
}

/** The deliveries that wait for nothing but a slot, in the order that they go. */
export function queueOf(siteId: string, slotFor: string): Query<Delivery> {
  const order = { field: "place", direction: "asc" } as const;
  return { ...collectionOf(siteId, "deliveries"), equal: { slotFor }, order };
}

export function waitingPicks(siteId: string, connectionId: string): Query<Delivery> {
  const equal = { connectionId, "plan.isPick": true, status: [...WAITING, "sending"] };
  return { ...collectionOf(siteId, "deliveries"), equal };
}

/** Newest first. */
export function loggedEvents(
  siteId: string,
  { postId, ...period }: Period & { postId?: string } = {},
): Query<StoredEvent> {
  const equal = postId === undefined ? undefined : { postId };
  return { ...collectionOf(siteId, "events"), equal, order: newestFirst(period) };
}

export function parkedEvents(siteId: string): Query<StoredEvent> {
  return { ...collectionOf(siteId, "events"), equal: { isParked: true } };
}

export function eventsUnderLease(siteId: string): Query<StoredEvent> {
  const order = { field: "leasedFor", direction: "asc", from: "" } as const;
  return { ...collectionOf(siteId, "events"), order };
}

/** The shares that readers see, by their time. */
export function sharesIn(
  siteId: string,
  { connectionId, ...period }: Period & { connectionId?: string },
  direction: "asc" | "desc",
): Query<Share> {
  const equal = { eventType: "post.published", ...(connectionId && { connectionId }) };
  return { ...collectionOf(siteId, "shares"), equal, order: { field: "at", direction, ...period } };
}

/** Newest first. */
export function liveShares(siteId: string): Query<Share> {
  const equal = { eventType: "post.published", state: "live" };
  return { ...collectionOf(siteId, "shares"), equal, order: { field: "at", direction: "desc" } };
}

/** Only their ids, by when an event about them was last routed. */
export function postsChangedIn(siteId: string, period: Period): Query<PostRecord> {
  const order = { field: "lockedAt", direction: "asc", ...period } as const;
  return { ...collectionOf(siteId, "posts"), order, fields: ["id"] };
}

/** The public posts, by when they were published. */
export function archiveOf(
  siteId: string,
  direction: "asc" | "desc",
  period?: Period,
): Query<PostRecord> {
  return { ...collectionOf(siteId, "posts"), order: { field: "listedAt", direction, ...period } };
}

export function sharesWithRemoval(siteId: string, status: Removal["status"]): Query<Share> {
  return { ...collectionOf(siteId, "shares"), equal: { "upkeep.removal.status": status } };
}

export function sharesParkedFor(siteId: string, parkedFor: string): Query<Share> {
  return { ...collectionOf(siteId, "shares"), equal: { parkedFor } };
}

/** Newest first. */
export function removalsAskedIn(
  siteId: string,
  status: Removal["status"],
  period?: Period,
): Query<Share> {
  const order = { field: "upkeep.removal.askedAt", direction: "desc", ...period } as const;
  return { ...sharesWithRemoval(siteId, status), order };
}

export function sharesToMeasure(siteId: string, connectionId: string, now: number): Query<Share> {
  const order = { field: "figuresAt", direction: "asc", to: now } as const;
  return { ...collectionOf(siteId, "shares"), equal: { connectionId }, order };
}

/** What is stored beside the log and has a post's words, or a custom event's. */
export function copiesOf(
  siteId: string,
  collection: "bodies" | "pictures",
  equal: { postId: string } | { eventId: string },
): Query<unknown> {
  return { ...collectionOf(siteId, collection), equal };
}

/** Oldest first. */
export function allConnections(siteId: string): Query<Connection> {
  const order = { field: "createdAt", direction: "asc" } as const;
  return { ...collectionOf(siteId, "connections"), order };
}

export function connectionsWith(
  siteId: string,
  equal:
    | { "account.id": string }
    | { "fault.postId": string }
    | { "settings.alerts": true }
    | { integrationId: string }
    | { target: string },
): Query<Connection> {
  return { ...collectionOf(siteId, "connections"), equal };
}

export function connectionsOfAccount(accountId: string): Query<Connection> {
  return { ...acrossSites("connections"), equal: { "account.id": accountId } };
}

/** Of all sites, the documents whose time in this field has come, longest overdue first. */
export function dueBy<K extends keyof Collections>(
  collection: K,
  field: string,
  to: number,
): Query<Collections[K]> {
  const equal = field === "wakeAt" ? { wakeShard: WAKE_SHARDS } : undefined;
  return { ...acrossSites(collection), equal, order: { field, direction: "asc", to } };
}

export function sitesToCount(to: number): Query<Site> {
  return { ...SITES, order: { field: "countAt", direction: "asc", to } };
}

export function sitesWithCapsToRenew(to: number): Query<Site> {
  return { ...SITES, order: { field: "capsEndAt", direction: "asc", to } };
}

export function sitesThatGetAllAlerts(): Query<Site> {
  return { ...SITES, equal: { getsAllAlerts: true } };
}

export function removalsToCheck(to: number): Query<SiteRemoval> {
  return { ...REMOVALS, order: { field: "checkAt", direction: "asc", to } };
}
