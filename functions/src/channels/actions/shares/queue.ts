import { conflict, invalidField } from "../../../platform/errors.ts";
import { readAll } from "../../../platform/store/reads.ts";
import { commit, retryingConflicts } from "../../../platform/store/writes.ts";
import { isInQueue } from "../../model/admission/admission.ts";
import { inQueueOrder, placeOf } from "../../model/admission/queue.ts";
import type { Connection } from "../../model/connection/connection.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import type { Site } from "../../model/site/site.ts";
import { MAX_IN_LINE } from "../../reports/forecast.ts";
import { writeDelivery } from "../../store/deliveries.ts";
import { waitingDeliveries } from "../../store/queries.ts";

/** Moves a delivery to a position in its connection's queue. Posts stay among posts, and picks among picks. */
export function moveInQueue(
  site: Site,
  connection: Connection | undefined,
  id: string,
  position: number,
): Promise<void> {
  return retryingConflicts(async () => {
    if (!connection) throw notInQueue();
    const query = waitingDeliveries(site.id, { connectionId: connection.id });
    const waiting = await readAll({ ...query, limit: MAX_IN_LINE });
    const queue = inQueueOrder(
      waiting.map(({ data }) => data).filter((each) => isInQueue(each, connection)),
    );
    const places = placesAfterMove(queue, id, position);
    await commit((batch) => {
      for (const seen of waiting) {
        const place = places.get(seen.data.id);
        if (place !== undefined && place !== seen.data.place)
          writeDelivery(batch, seen, { ...seen.data, place });
      }
    });
  });
}

function placesAfterMove(queue: Delivery[], id: string, position: number): Map<string, number> {
  const moved = queue.find((each) => each.id === id);
  if (!moved) throw notInQueue();
  const alike = queue.filter(({ plan }) => plan?.isPick === moved.plan?.isPick);
  const ahead = moved.plan?.isPick ? queue.length - alike.length : 0;
  if (position <= ahead)
    throw invalidField(
      "position",
      `must be at least ${ahead + 1}, since new posts go before picks. To put it among them, send at: next as well.`,
      "behind_new_posts",
    );
  const order = alike.filter((each) => each !== moved).toSpliced(position - ahead - 1, 0, moved);
  // They trade the places that they had, so whatever joins later still goes behind them.
  let last = -Infinity;
  return new Map(
    order.map((each, index) => {
      last = Math.max(last + 1, placeOf(alike[index] ?? each));
      return [each.id, last];
    }),
  );
}

function notInQueue(): Error {
  return conflict(
    "not_in_queue",
    "The share does not wait for a slot. Approve or release it, or send at: next as well.",
  );
}
