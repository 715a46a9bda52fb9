import type { Query } from "firebase-admin/firestore";
import { z } from "zod";
import { notFound } from "../../platform/errors.ts";
import { read, readAll, readPages } from "../../platform/firestore.ts";
import { textOrNumber } from "../../platform/input.ts";
import { type Page, PageRequest, readPage } from "../../platform/paging.ts";
import { DELIVERY_STATUSES, type Delivery } from "../model/delivery.ts";
import type { StoredEvent } from "../model/event.ts";
import { Moment, parseEndMoment, parseMoment } from "../model/moment.ts";
import type { Site } from "../model/site.ts";
import { collectionOf, eventRef } from "../store/refs.ts";

const Id = textOrNumber(z.string().max(256)).optional();

export const LogFilter = z.object({
  status: z.enum(DELIVERY_STATUSES).optional(),
  connectionId: Id,
  integrationId: Id,
  eventId: Id,
  eventType: z.string().max(100).toLowerCase().optional(),
  postId: Id,
  since: Moment.optional().describe("Created at or after this date or time."),
  until: Moment.optional().describe("Created up to this time, or up to the end of this date."),
});
export type LogFilter = z.output<typeof LogFilter>;

export const DeliveryQuery = LogFilter.extend(PageRequest.shape);

/** Not yet ordered. Each filter has an index with `createdAt`, and Firestore merges them. */
export function filteredLog(site: Site, { since, until, ...equal }: LogFilter): Query<Delivery> {
  const [from, to] = [
    parseMoment(since, site.timeZone, "since"),
    parseEndMoment(until, site.timeZone, "until"),
  ];
  let query: Query<Delivery> = collectionOf(site.id, "deliveries");
  for (const [field, value] of Object.entries(equal)) query = query.where(field, "==", value);
  if (from !== undefined) query = query.where("createdAt", ">=", from);
  return to === undefined ? query : query.where("createdAt", "<=", to);
}

export function listDeliveries(
  site: Site,
  { limit, cursor, ...filter }: z.output<typeof DeliveryQuery>,
): Promise<Page<Delivery>> {
  return readPage(filteredLog(site, filter), "desc", { limit, cursor });
}

/** Every match, newest first, with only these fields read. A bad filter throws before any is read. */
export function scanLog<K extends keyof Delivery>(
  site: Site,
  filter: LogFilter,
  fields: K[],
): AsyncIterable<Pick<Delivery, K>> {
  const query = filteredLog(site, filter)
    .orderBy("createdAt", "desc")
    .select("format", "createdAt", "expireAt", ...fields);
  return (async function* () {
    for await (const page of readPages(query as Query<Delivery>, 500))
      yield* page.map(({ data }) => data);
  })();
}

/** Derived on request, so that a delivery costs no write to its connection. */
export async function lastDelivery(
  site: Site,
  connectionId: string,
): Promise<Delivery | undefined> {
  const [latest] = await readAll(
    filteredLog(site, { connectionId }).orderBy("createdAt", "desc").limit(1),
  );
  return latest?.data;
}

export interface EventReport {
  event: StoredEvent;
  deliveries: Delivery[];
}

export async function reportEvent(site: Site, eventId: string): Promise<EventReport> {
  const event = await read(eventRef(site.id, eventId));
  if (!event) throw notFound("event");
  return withDeliveries(site, event.data);
}

export const EventQuery = PageRequest.extend({
  postId: Id,
  limit: z.int().min(1).max(100).default(20),
});

/** Newest first. With `postId`, this is all that happened to a post. */
export async function listEvents(
  site: Site,
  { postId, ...page }: z.output<typeof EventQuery>,
): Promise<Page<EventReport>> {
  const events = collectionOf(site.id, "events");
  const { data, nextCursor } = await readPage(
    postId ? events.where("postId", "==", postId) : events,
    "desc",
    page,
  );
  return { data: await Promise.all(data.map((event) => withDeliveries(site, event))), nextCursor };
}

async function withDeliveries(site: Site, event: StoredEvent): Promise<EventReport> {
  const deliveries = await readAll(filteredLog(site, { eventId: event.id }));
  return { event, deliveries: deliveries.map(({ data }) => data) };
}
