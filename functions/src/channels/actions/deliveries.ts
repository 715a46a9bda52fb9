import { CrierError, notFound } from "../../platform/errors.ts";
import { change, read } from "../../platform/firestore.ts";
import { isOwnEvent } from "../contracts/post.ts";
import { noteCallOff } from "../dispatch/announcements.ts";
import { changeEach, wakeWhenDue } from "../dispatch/waiting.ts";
import type { Connection } from "../model/connection.ts";
import type { Delivery } from "../model/delivery.ts";
import { reason } from "../model/reasons.ts";
import { delivered } from "../model/retry-policy.ts";
import type { Site } from "../model/site.ts";
import { cancelled, replayed } from "../model/transitions.ts";
import { filteredLog } from "../reports/log.ts";
import { deliveryRef } from "../store/refs.ts";

export async function getDelivery(site: Site, id: string): Promise<Delivery> {
  const seen = await read(deliveryRef(site.id, id));
  if (!seen) throw notFound("delivery");
  return seen.data;
}

/** Sends one delivery again. No other channel is touched. */
export function replayDelivery(site: Site, id: string): Promise<Delivery> {
  return changeDelivery(site, id, replayed);
}

/** Resolves to how many. Old tests and alerts are left: they would no longer be true. */
export function replayFailed(site: Site, { id }: Connection, since: string): Promise<number> {
  const failed = filteredLog(site, { connectionId: id, status: "failed", since }).orderBy(
    "createdAt",
    "desc",
  );
  return changeEach(failed, (delivery) =>
    delivery.status === "failed" && !isOwnEvent(delivery.eventType)
      ? replayed(delivery, Date.now())
      : delivery,
  );
}

export function cancelDelivery(site: Site, id: string): Promise<Delivery> {
  return changeDelivery(site, id, (delivery, now) =>
    cancelled(delivery, now, reason("cancelled_by_user")),
  );
}

/** Takes the owner's word that a message whose outcome was unknown did arrive. */
export function markAsSent(site: Site, id: string, externalUrl?: string): Promise<Delivery> {
  return changeDelivery(site, id, (delivery, now) => {
    if (delivery.status !== "unknown") {
      throw new CrierError(
        "conflict",
        `The delivery is ${delivery.status}. Only an unknown one can be marked as sent.`,
      );
    }
    return delivered(delivery, { externalUrl, warnings: ["Marked as sent by hand."] }, now);
  });
}

export async function changeDelivery(
  site: Site,
  id: string,
  edit: (delivery: Delivery, now: number) => Delivery,
): Promise<Delivery> {
  const changed = await change(deliveryRef(site.id, id), (delivery) => edit(delivery, Date.now()), {
    alongside: noteCallOff,
  });
  if (!changed) throw notFound("delivery");
  await wakeWhenDue(changed.data);
  return changed.data;
}
