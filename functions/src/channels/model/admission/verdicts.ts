// What each of admission's verdicts makes of a waiting delivery.

import { isOwnEvent } from "../../contracts/post.ts";
import type { Delivery, DeliveryState } from "../delivery/delivery.ts";
import { cancelled, claimed, dueNow, move } from "../delivery/transitions.ts";
import type { Reason } from "../reasons.ts";
import { isStockReason, reason } from "../reasons.ts";
import type { Verdict } from "./admission.ts";
import { isHeldForOwner } from "./admission.ts";
import { placeOf } from "./queue.ts";

/** The waits that the owner has chosen. */
const TIMED = ["delayed", "in_digest"];

/** For a worker that is ready to make the attempt. Returns its argument if nothing changes. */
export function obeying(verdict: Verdict, judged: Delivery, now: number): Delivery {
  const delivery = notingDiscard(verdict, judged, now);
  const next = nextState(verdict, delivery, now);
  const isSame =
    next.status === delivery.status &&
    next.reason?.code === delivery.reason?.code &&
    next.wakeAt === delivery.wakeAt &&
    next.queuedFor === delivery.queuedFor &&
    next.slotFor === delivery.slotFor;
  return isSame ? delivery : next;
}

/** For one who makes no attempt, and leaves whatever may go to the lane or to a worker. */
export function deferring(verdict: Verdict, judged: Delivery, now: number): Delivery {
  const delivery = notingDiscard(verdict, judged, now);
  if (delivery.status === "awaiting_approval" && verdict.kind !== "cancel")
    return verdict.kind === "readBack" ? dueNow(delivery, now) : delivery;
  if (verdict.kind !== "send" && verdict.kind !== "readBack")
    return obeying(verdict, delivery, now);
  if (verdict.kind === "send" && !delivery.askedAt && !isOwnEvent(delivery.eventType))
    return obeying({ kind: "queue", reason: reason("backlog") }, delivery, now);
  // A provider needs a moment to list a new post, so a read-back keeps to the retry's time.
  const until = Math.max(now, delivery.retryAt ?? 0);
  if ((delivery.wakeAt ?? Infinity) <= until) return delivery;
  return obeying({ kind: "wait", until, reason: reason("backlog") }, delivery, now);
}

/** A read-back changes its status, after which it would no longer seem to have been waiting then. */
function notingDiscard(verdict: Verdict, delivery: Delivery, now: number): Delivery {
  const isDiscard = verdict.kind === "readBack" && verdict.reason.code === "discarded";
  return isDiscard && !delivery.discardedAt ? { ...delivery, discardedAt: now } : delivery;
}

function nextState(verdict: Verdict, delivery: Delivery, now: number): Delivery {
  const { connectionId, retryAt, attempts } = delivery;
  const waiting = (
    why: Reason,
    place: Partial<DeliveryState> & { queuedFor?: string; slotFor?: string },
  ): Delivery =>
    retryAt === undefined
      ? move(delivery, "schedule", now, { ...place, reason: why })
      : move(delivery, "retry", now, { ...place, retryAt, reason: attempts.at(-1)?.error });

  switch (verdict.kind) {
    case "send":
    case "readBack":
      return claimed(delivery, now);
    case "wait":
      return waiting(verdict.reason, {
        wakeAt: verdict.until,
        ...(retryAt === undefined &&
          TIMED.includes(verdict.reason.code) && { timedFor: verdict.until }),
      });
    case "queue":
      return waiting(verdict.reason, { queuedFor: connectionId });
    case "slot":
      return waiting(reason("in_queue"), { slotFor: connectionId, place: placeOf(delivery) });
    case "cancel":
      return cancelled(delivery, now, verdict.reason, suspensionOf(delivery, verdict.reason));
    case "hold": {
      // The provider's own refusal says more than our word for the fault that it caused.
      const isAsRefused =
        ["needs_reconnect", "connection_disabled"].includes(verdict.reason.code) &&
        delivery.status === "held" &&
        delivery.reason !== undefined &&
        !isStockReason(delivery.reason);
      const why = (isAsRefused && delivery.reason) || verdict.reason;
      const queuedFor = isHeldForOwner({ status: "held", reason: why }) ? undefined : connectionId;
      return move(delivery, "hold", now, { reason: why, retryAt, queuedFor });
    }
  }
}

/** A plain announcement is made afresh when its post returns. What a person has had a hand in is kept for it. */
function suspensionOf(delivery: Delivery, { code }: Reason): Delivery["suspended"] {
  const { eventType, plan, reshare, editorsChoice, picture, approved, isScrubbed, place } =
    delivery;
  if (plan?.isPick) return undefined;
  if (eventType !== "post.published" || !["post_unpublished", "post_private"].includes(code))
    return undefined;
  if (delivery.replies) return code === "post_unpublished" && !isScrubbed ? {} : undefined;
  // Its own words may have been erased already, and it must not go in others.
  if (isScrubbed && reshare && !plan?.repeat) return undefined;
  if (isHeldForOwner(delivery)) return { heldFor: delivery.reason };
  return plan || reshare || editorsChoice || picture || approved || place ? {} : undefined;
}
