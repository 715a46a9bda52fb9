import { clock } from "../../../platform/clock.ts";
import { conflict, notFound } from "../../../platform/errors.ts";
import type { Batch } from "../../../platform/store/batch.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { delivered } from "../../model/delivery/retry-policy.ts";
import { signed } from "../../model/delivery/revoked-keys.ts";
import { canGoOn, missingReplies } from "../../model/delivery/thread.ts";
import { cancelled, canMove, dueNow, replayed } from "../../model/delivery/transitions.ts";
import { reason } from "../../model/reasons.ts";
import type { Site } from "../../model/site/site.ts";
import { hasSuccessor } from "../../reports/made-up.ts";
import { changeDelivery, wakeWhenDue } from "../../store/deliveries.ts";
import { getTracked } from "../../store/leases.ts";
import { reopen } from "./reopen.ts";

const NO_ID =
  "Crier has no id to reply to, so the replies that should follow are missing. Add them by hand.";

/** Sends one delivery again. No other channel is touched. */
export async function replayDelivery(
  site: Site,
  id: string,
  keyId: string | undefined,
  { unlessSent = false }: { unlessSent?: boolean } = {},
): Promise<Delivery> {
  const { data: seen } = await getTracked(site, id);
  if (seen.status === "scheduled") return sendNow(site, id, keyId);
  const isReplaced = unlessSent && (await hasSuccessor(site, seen));
  const reopened = await reopen(site, { id, kind: "replay" }, (delivery, owed) => {
    const now = clock.now();
    const next = { ...replayed(delivery, now), askedAt: now, by: signed(keyId, now) };
    if (owed.kind === "nothing" && !owed.waiting && canGoOn(delivery))
      throw conflict(
        "not_live",
        "The post has been removed, so its replies cannot follow. Share it again.",
      );
    if (owed.kind === "nothing") {
      throw conflict(
        "other_share_waiting",
        "Another share of this post is waiting to go to the same place. Send or cancel that one.",
      );
    }
    const isOut = delivery.status === "delivered" && !canGoOn(delivery);
    if (unlessSent && (isReplaced || delivery.doubt || isOut)) {
      throw conflict(
        "may_repeat",
        "The message has arrived, or may have. To send it all the same, leave out unlessSent.",
      );
    }
    const leftOut = [...(delivery.leftOut ?? []), ...(owed.start?.leftOut ?? [])];
    return leftOut.length > 0 ? { ...next, leftOut: [...new Set(leftOut)] } : next;
  });
  if (!reopened) throw notFound("delivery");
  await wakeWhenDue(reopened);
  return reopened;
}

/** Ends a delivery's wait, as far as a person may. Admission says how far that is. */
export function sendNow(site: Site, id: string, keyId: string | undefined): Promise<Delivery> {
  return actOn(site, id, (delivery, now) => {
    const { status, askedAt, digestId } = delivery;
    if (digestId && canMove(delivery, "claim"))
      throw conflict("in_digest", `The delivery is part of a digest. Send that one: ${digestId}.`);
    if (!canMove(delivery, "claim")) {
      const remedy =
        status === "awaiting_approval"
          ? "Approve its text."
          : "Only one that is scheduled, retrying or held can be sent now.";
      throw conflict("wrong_status", `The delivery is ${status}. ${remedy}`, { status });
    }
    if (status === "scheduled" && askedAt && askedAt < now && delivery.wakeAt !== undefined)
      throw conflict(
        "already_asked",
        "The delivery has been asked for already, and goes as soon as it may.",
      );
    return dueNow(delivery, now, { askedAt: now, by: signed(keyId, now) });
  });
}

export function cancelDelivery(site: Site, id: string): Promise<Delivery> {
  return actOn(site, id, (delivery, now) => cancelled(delivery, now, reason("cancelled_by_user")));
}

/** Takes the owner's word that a message whose outcome was unknown did arrive. */
export function markAsSent(site: Site, id: string, externalUrl?: string): Promise<Delivery> {
  return actOn(site, id, (delivery, now) => {
    if (delivery.status !== "unknown") {
      throw conflict(
        "wrong_status",
        `The delivery is ${delivery.status}. Only an unknown one can be marked as sent.`,
        { status: delivery.status },
      );
    }
    // Once a post is out, what was in doubt is its next reply.
    const { replies } = delivery;
    const marked = replies ? { ...delivery, replies: [...replies, { externalUrl }] } : delivery;
    const warnings = ["Marked as sent by hand.", ...(missingReplies(marked) > 0 ? [NO_ID] : [])];
    return delivered(marked, { ...(replies ? delivery : { externalUrl }), warnings }, now);
  });
}

export async function actOn(
  site: Site,
  id: string,
  edit: (delivery: Delivery, now: number) => Delivery,
  alongside?: (batch: Batch) => void,
): Promise<Delivery> {
  const tracked = await getTracked(site, id);
  const now = clock.now();
  const changed = await changeDelivery(tracked, (delivery) => edit(delivery, now), { alongside });
  if (!changed) throw notFound("delivery");
  await wakeWhenDue(changed.data);
  return changed.data;
}
