import { z } from "zod";
import { clock } from "../../platform/clock.ts";
import { read, readAll } from "../../platform/store/reads.ts";
import { DAY } from "../../platform/time.ts";
import { filledSlots, MAX_SLOTS } from "../model/admission/forecast.ts";
import type { Connection } from "../model/connection/connection.ts";
import { shareOf } from "../model/delivery/share-of.ts";
import { Moment } from "../model/site/moment.ts";
import type { Site } from "../model/site/site.ts";
import { connectionsOf } from "../store/connection-cache.ts";
import { findIntegration } from "../store/integrations.ts";
import { waitingDeliveries } from "../store/queries.ts";
import { slotsRef } from "../store/refs.ts";
import { forecast, MAX_IN_LINE } from "./forecast.ts";
import { boundsOf, Id } from "./log.ts";
import { progressOf, type TracedShare } from "./share-progress.ts";

export const SlotQuery = z.object({
  connectionId: Id,
  until: Moment.optional().describe("By default two weeks on, or else the end of each queue."),
});

export interface Slot {
  connectionId: string;
  at: number;
  /** Absent if the slot is empty. */
  share?: TracedShare & { title?: string };
}

/** The coming slots, earliest first, each with the share that it takes if nobody acts. */
export async function listSlots(
  site: Site,
  { connectionId, until }: z.output<typeof SlotQuery>,
): Promise<Slot[]> {
  const { to } = boundsOf(site, { until });
  const connections = [...(await connectionsOf(site)).values()].filter(
    ({ id, settings }) => settings.slots?.length && (connectionId ?? id) === id,
  );
  const lists = await Promise.all(connections.map((each) => slotsOf(site, each, to)));
  return lists
    .flat()
    .sort((a, b) => a.at - b.at)
    .slice(0, MAX_SLOTS);
}

async function slotsOf(site: Site, connection: Connection, until?: number): Promise<Slot[]> {
  const { id: connectionId } = connection;
  const [integration, state, found] = await Promise.all([
    findIntegration(connection.integrationId),
    read(slotsRef(site.id, connectionId)),
    readAll({ ...waitingDeliveries(site.id, { connectionId }), limit: MAX_IN_LINE }),
  ]);
  if (!integration) return [];
  const now = clock.now();
  const waiting = await forecast(
    site,
    found.map(({ data }) => data),
    now,
  );
  const expected = new Map(waiting.map(({ id, expectedAt }) => [id, expectedAt]));
  const coming = filledSlots({ site, connection, integration }, state?.data ?? {}, waiting, now);
  const slots: Slot[] = [];
  for (const { at, delivery, isLast } of coming.take(MAX_SLOTS)) {
    if (until ? at > until : at > now + 14 * DAY && isLast && !delivery) break;
    const share = delivery && shareOf(delivery);
    slots.push({
      ...{ connectionId, at },
      share: share && {
        ...share,
        ...{ at: expected.get(delivery.id), title: delivery.postTitle },
        progress: progressOf(share, delivery),
      },
    });
  }
  return slots;
}
