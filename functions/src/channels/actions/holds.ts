// What the flood guard holds: announcements that came too fast, or that a hold has made too old.

import { reviewAllLanes } from "../dispatch/review.ts";
import { HELD_FOR_OWNER, isHeldForOwner } from "../model/admission.ts";
import type { Delivery } from "../model/delivery.ts";
import { reason } from "../model/reasons.ts";
import type { Site } from "../model/site.ts";
import { cancelled } from "../model/transitions.ts";
import { obeying } from "../model/verdicts.ts";
import { changeEach } from "../store/deliveries.ts";
import { collectionOf } from "../store/refs.ts";
import { endHeldRemovals } from "./upkeep.ts";

/** A long import can be held on every connection. Another call takes the rest. */
const MAX_PER_CALL = 20_000;
const MAX_REMOVALS_PER_CALL = 2000;

/** Resolves to how many. They go out oldest first, at their lanes' pace. */
export async function releaseFlood(site: Site): Promise<number> {
  const count = await changeHeld(site, (delivery, now) => ({
    ...obeying({ kind: "queue", reason: reason("backlog") }, delivery, now),
    releasedAt: delivery.reason?.code === "flood" ? now : undefined,
  }));
  await reviewAllLanes(site.id);
  return count + (await endHeldRemovals(site, "waiting", MAX_REMOVALS_PER_CALL));
}

export async function discardFlood(site: Site): Promise<number> {
  const count = await changeHeld(site, (delivery, now) =>
    cancelled(delivery, now, reason("discarded")),
  );
  return count + (await endHeldRemovals(site, "kept", MAX_REMOVALS_PER_CALL));
}

function changeHeld(
  site: Site,
  edit: (delivery: Delivery, now: number) => Delivery,
): Promise<number> {
  const held = collectionOf(site.id, "deliveries")
    .where("status", "==", "held")
    .where("reason.code", "in", HELD_FOR_OWNER);
  return changeEach(
    held,
    (delivery) => (isHeldForOwner(delivery) ? edit(delivery, Date.now()) : delivery),
    MAX_PER_CALL,
  );
}
