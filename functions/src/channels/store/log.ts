// Deliveries as their readers want them: all of them, whether or not each has a document yet.

import { type Page, type PageRequest, readPage } from "../../platform/store/paging.ts";
import { readAll, readPages, readWhere, rowsOf } from "../../platform/store/reads.ts";
import type { Query } from "../../platform/store/refs.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import { leasedDeliveries } from "../model/delivery/lease.ts";
import { move } from "../model/delivery/transitions.ts";
import type { StoredEvent } from "../model/post/event.ts";
import type { Site } from "../model/site/site.ts";
import { readLeased, withoutDocuments } from "./leases.ts";
import type { DeliveryFilter, Period } from "./queries.ts";
import { deliveriesWith, isWithin, loggedDeliveries, matches } from "./queries.ts";
import { collectionOf } from "./refs.ts";

/** Those of an event's fields that `deliveriesOfEvent` needs. */
export const ROUTE_FIELDS: string[] = [
  ...["id", "siteId", "type", "postId", "createdAt"],
  ...["routings", "lease", "leasedFor"],
];

/** Newest first. */
export async function readLogPage(
  site: Site,
  equal: DeliveryFilter,
  period: Period,
  request: PageRequest,
): Promise<Page<Delivery>> {
  const leased = (await leasedMatches(site, equal)).filter((each) =>
    isWithin(period, each.createdAt),
  );
  // With no filter on status, a document turns up in the same place on the page, and replaces it.
  const unwritten = equal.status ? await withoutDocuments(leased) : leased;
  return readPage(loggedDeliveries(site.id, equal, period), request, unwritten);
}

/** Once each, a page at a time: what the queries find, and the first attempts under way that match `equal`. */
export async function* scanDeliveries(
  site: Site,
  equal: DeliveryFilter,
  queries: Query<Delivery>[],
): AsyncIterable<Delivery[]> {
  const unwritten = await withoutDocuments(await leasedMatches(site, equal));
  const seen = new Set(unwritten.map(({ id }) => id));
  yield unwritten;
  for (const query of queries)
    for await (const page of readPages(query, 500))
      yield page.map(({ data }) => data).filter(({ id }) => !seen.has(id) && seen.add(id));
}

/** Once a lease has ended, a delivery of it that is not marked notable arrived at once, and need not be read. */
export async function deliveriesOfEvent(event: StoredEvent, fields: string[]): Promise<Delivery[]> {
  const { id, siteId } = event;
  const hasEnded = event.lease !== undefined && event.leasedFor === undefined;
  const query = deliveriesWith(siteId, hasEnded ? { notableIn: id } : { eventId: id });
  const stored = await readAll({ ...query, fields });
  const leased = leasedDeliveries(event).map(
    (delivery): Delivery =>
      hasEnded
        ? move(delivery, "deliver", delivery.statusSince, {
            attemptCount: 1,
            sentAt: delivery.statusSince,
          })
        : delivery,
  );
  return merged(leased, stored);
}

export async function deliveriesOfPosts(siteId: string, postIds: string[]): Promise<Delivery[]> {
  const leased = (await readLeased(siteId)).filter(
    ({ postId }) => postId !== undefined && postIds.includes(postId),
  );
  const deliveries = collectionOf(siteId, "deliveries");
  const stored = await Promise.all(postIds.map((id) => readWhere(deliveries, "postId", id)));
  return merged(leased, stored.flat());
}

/** Whether an attempt may be under way on a connection. */
export async function isSendingOn(site: Site, connectionId: string): Promise<boolean> {
  const equal = { connectionId, status: "sending" } as const;
  if ((await leasedMatches(site, equal)).length > 0) return true;
  return (await rowsOf({ ...loggedDeliveries(site.id, equal), fields: [], limit: 1 })).length > 0;
}

function merged(leased: Delivery[], stored: { data: Delivery }[]): Delivery[] {
  const all = [...leased, ...stored.map(({ data }) => data)];
  return [...new Map(all.map((each) => [each.id, each])).values()];
}

/** One reading serves a whole request, which has its own reading of the site. */
const leasedInRequest = new WeakMap<Site, Promise<Delivery[]>>();

/** Some of these may have a document by now. */
async function leasedMatches(site: Site, equal: DeliveryFilter): Promise<Delivery[]> {
  if ((equal.status ?? "sending") !== "sending") return [];
  const leased = leasedInRequest.get(site) ?? readLeased(site.id);
  leasedInRequest.set(site, leased);
  return (await leased).filter((delivery) => matches(delivery, equal));
}
