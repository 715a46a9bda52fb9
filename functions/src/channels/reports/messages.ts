import type { Query } from "../../platform/store/refs.ts";
import {
  COUNTED_FIELDS,
  type Counted,
  isMessage,
  timeOfMessage,
} from "../model/delivery/counts.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import { NO_STATUS_FIELDS } from "../model/delivery/status.ts";
import type { Site } from "../model/site/site.ts";
import { scanDeliveries } from "../store/log.ts";
import { deliveriesChangedIn, isWithin, loggedDeliveries, matches } from "../store/queries.ts";
import { boundsOf, type LogFilter } from "./log.ts";

interface Options<K> {
  /** Read beside those that the counts need. */
  fields?: K[];
  /** Also the posts that digests carry. */
  withDigestsPosts?: boolean;
}

/** The log's messages that match, each by the time that it went. A delivery that was sent again has several. */
export async function* scanMessages<K extends keyof Delivery = never>(
  site: Site,
  { since, until, status, ...equal }: LogFilter,
  { fields: more = [], withDigestsPosts }: Options<K> = {},
): AsyncIterable<Counted & Pick<Delivery, K>> {
  const period = boundsOf(site, { since, until });
  const fields = [...COUNTED_FIELDS, ...Object.keys(equal), ...more];
  const isNarrow = (equal.postId ?? equal.eventId) !== undefined;
  const queries: Query<Delivery>[] = [
    loggedDeliveries(site.id, { ...equal, ...(status && { status }) }, isNarrow ? {} : period),
    // A replay changes a delivery's status, and leaves its earlier message.
    deliveriesChangedIn(site.id, "reopenedAt", { from: period.from }),
    // These were made before the period, and may have gone within it.
    ...(period.from && !isNarrow ? [deliveriesChangedIn(site.id, "statusSince", period)] : []),
  ];

  const messagesIn = (deliveries: Delivery[]): Delivery[] =>
    deliveries
      .filter((each) => matches(each, equal))
      .flatMap(withEarlierSends)
      .filter((each) => isMessage(each, equal) || (withDigestsPosts && each.digestId))
      .filter((each) => (status ?? each.status) === each.status)
      .filter((each) => isWithin(period, timeOfMessage(each)));

  const slim = queries.map((query) => ({ ...query, fields }));
  for await (const page of scanDeliveries(site, { ...equal, status }, slim))
    yield* messagesIn(page);
}

function withEarlierSends(delivery: Delivery): Delivery[] {
  const ofTheLatest = { ...NO_STATUS_FIELDS, aiTokens: undefined, externalUrl: undefined };
  const earlier = (delivery.formerEnds ?? [])
    .filter(({ status }) => status === "delivered")
    .map(({ createdAt, sentAt, latencyMs }) => ({
      ...{ ...delivery, ...ofTheLatest },
      ...{ createdAt, sentAt, latencyMs },
      status: "delivered" as const,
    }));
  return [delivery, ...earlier.toReversed()];
}
