import { z } from "zod";
import { notFound } from "../../platform/errors.ts";
import type { Page } from "../../platform/store/paging.ts";
import { PageRequest, readPage } from "../../platform/store/paging.ts";
import { read } from "../../platform/store/reads.ts";
import type { StoredEvent } from "../model/post/event.ts";
import type { Site } from "../model/site/site.ts";
import { deliveriesOfEvent, ROUTE_FIELDS } from "../store/log.ts";
import { loggedEvents } from "../store/queries.ts";
import { eventRef } from "../store/refs.ts";
import type { Forecast } from "./forecast.ts";
import { FORECAST_FIELDS, forecast } from "./forecast.ts";
import { Id } from "./log.ts";

export interface EventReport {
  event: StoredEvent;
  deliveries: Forecast[];
}

export const EventQuery = PageRequest.extend({
  postId: Id,
  limit: z.int().min(1).max(100).default(20),
});

/** A page ends early at this many. One event alone cannot have as many. */
const MAX_RESULTS = 5000;

/** What a report shows, or needs in order to show it. The post and what was sent are the bulk of the rest. */
const EVENT_FIELDS = [...ROUTE_FIELDS, "isParked", "erased"];
const DELIVERY_FIELDS = [
  ...FORECAST_FIELDS,
  ...["eventId", "postId", "postTitle", "integrationId", "possibleDuplicate", "dueAt"],
  ...["awaitsModeration", "receipts", "externalRef", "externalUrl", "warnings", "content"],
  "statusSince",
];

export async function reportEvent(site: Site, eventId: string): Promise<EventReport> {
  const event = await read(eventRef(site.id, eventId));
  if (!event) throw notFound("event");
  return withDeliveries(site, event.data);
}

/** Newest first. With `postId`, this is all that happened to a post. */
export async function listEvents(
  site: Site,
  { postId, ...page }: z.output<typeof EventQuery>,
): Promise<Page<EventReport>> {
  const query = { ...loggedEvents(site.id, { postId }), fields: EVENT_FIELDS };
  const whole = await readPage(query, page);
  let results = 0;
  const limit = whole.data.findIndex(({ routings = [] }) => {
    results += routings.length;
    return results > MAX_RESULTS;
  });
  const { data, nextCursor } = limit > 0 ? await readPage(query, { ...page, limit }) : whole;
  return { data: await Promise.all(data.map((event) => withDeliveries(site, event))), nextCursor };
}

async function withDeliveries(site: Site, event: StoredEvent): Promise<EventReport> {
  return {
    event,
    deliveries: await forecast(site, await deliveriesOfEvent(event, DELIVERY_FIELDS)),
  };
}
