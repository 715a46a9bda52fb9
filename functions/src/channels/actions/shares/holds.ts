// What waits for the owner: announcements that came too fast or have grown too old, and what a
// revoked key left behind.

import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { reviewAllLanes } from "../../dispatch/waiting/review.ts";
import { HELD_BY_FLOOD_GUARD } from "../../model/admission/admission.ts";
import { obeying } from "../../model/admission/verdicts.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { signed } from "../../model/delivery/revoked-keys.ts";
import { cancelled } from "../../model/delivery/transitions.ts";
import { reason } from "../../model/reasons.ts";
import type { Site } from "../../model/site/site.ts";
import { changeEach } from "../../store/deliveries.ts";
import { heldWithReason } from "../../store/queries.ts";
import { endHeldRemovals } from "./upkeep.ts";

/** A long import can be held on every connection. Another call takes the rest. */
const MAX_PER_CALL = 20_000;
const MAX_REMOVALS_PER_CALL = 2000;

export const HoldChoice = z.object({
  reason: z
    .enum(["flood", "removal", "key_revoked"])
    .optional()
    .describe("Takes only the held posts, the held removals, or what revoked keys left waiting."),
});
type HoldChoice = z.output<typeof HoldChoice>;

/** Resolves to how many. They go out oldest first, at their lanes' pace. */
export async function releaseHeld(
  site: Site,
  choice: HoldChoice,
  keyId: string | undefined,
): Promise<number> {
  const count = await changeHeld(site, choice, (delivery, now) => ({
    ...obeying({ kind: "queue", reason: reason("backlog") }, delivery, now),
    releasedAt: delivery.reason?.code === "flood" ? now : undefined,
    by: choice.reason === "key_revoked" ? signed(keyId, now) : delivery.by,
  }));
  await reviewAllLanes(site.id);
  if (choice.reason && choice.reason !== "removal") return count;
  return count + (await endHeldRemovals(site, "waiting", MAX_REMOVALS_PER_CALL));
}

/** To keep withdrawn posts up is a decision of its own, which discarding an import must not make. */
export function discardHeld(site: Site, choice: HoldChoice): Promise<number> {
  if (choice.reason === "removal") return endHeldRemovals(site, "kept", MAX_REMOVALS_PER_CALL);
  return changeHeld(site, choice, (delivery, now) => cancelled(delivery, now, reason("discarded")));
}

function changeHeld(
  site: Site,
  choice: HoldChoice,
  edit: (delivery: Delivery, now: number) => Delivery,
): Promise<number> {
  const { reason: cause = "flood" } = choice;
  const codes = cause === "flood" ? HELD_BY_FLOOD_GUARD : [cause];
  return changeEach(
    heldWithReason(site.id, codes),
    (delivery) =>
      delivery.status === "held" && codes.includes(delivery.reason?.code ?? "")
        ? edit(delivery, clock.now())
        : delivery,
    MAX_PER_CALL,
  );
}
