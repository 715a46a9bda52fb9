import { z } from "zod";
import { textOrNumber } from "../../platform/input.ts";
import { type Page, PageRequest } from "../../platform/store/paging.ts";
import { read } from "../../platform/store/reads.ts";
import type { Query } from "../../platform/store/refs.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import { DELIVERY_STATUSES } from "../model/delivery/status.ts";
import { Moment, parseEndMoment, parseMoment } from "../model/site/moment.ts";
import type { Site } from "../model/site/site.ts";
import { getTracked } from "../store/leases.ts";
import { readLogPage } from "../store/log.ts";
import type { Period } from "../store/queries.ts";
import { loggedDeliveries } from "../store/queries.ts";
import { refOf } from "../store/refs.ts";
import type { Forecast } from "./forecast.ts";
import { forecast } from "./forecast.ts";

export const Id = textOrNumber(z.string().max(256)).optional();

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

/** Newest first. */
export function filteredLog(
  site: Pick<Site, "id" | "timeZone">,
  { since, until, ...equal }: LogFilter,
): Query<Delivery> {
  return loggedDeliveries(site.id, equal, boundsOf(site, { since, until }));
}

export function boundsOf(
  { timeZone }: Pick<Site, "timeZone">,
  { since, until }: Pick<LogFilter, "since" | "until">,
): Period {
  return {
    from: parseMoment(since, timeZone, "since"),
    to: parseEndMoment(until, timeZone, "until"),
  };
}

export async function listDeliveries(
  site: Site,
  { limit, cursor, since, until, ...equal }: z.output<typeof DeliveryQuery>,
): Promise<Page<Forecast>> {
  const page = await readLogPage(site, equal, boundsOf(site, { since, until }), { limit, cursor });
  return { ...page, data: await forecast(site, page.data) };
}

/** A delivery with all that was sent for it. */
export async function getDelivery(site: Site, id: string): Promise<Forecast> {
  const { data } = await getTracked(site, id);
  const body = data.bodyId && (await read(refOf(site.id, "bodies", data.bodyId)));
  const [whole = data] = await forecast(site, [body ? { ...data, sent: body.data.text } : data]);
  return whole;
}

/** Derived on request, so that a delivery costs no write to its connection. */
export async function lastDelivery(
  site: Site,
  connectionId: string,
): Promise<Forecast | undefined> {
  return (await listDeliveries(site, { connectionId, limit: 1 })).data[0];
}
