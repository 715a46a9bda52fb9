import { CrierError } from "../../platform/errors.ts";
import { expiryAt, FORMAT } from "../../platform/firestore.ts";
import { sortableId } from "../../platform/ids.ts";
import { CLAIM_LEASE_MS, DAY, MINUTE } from "../../platform/time.ts";
import type { Delivery, DeliveryStatus } from "./delivery.ts";
import type { Reason } from "./reasons.ts";
import { RETENTION_DAYS, type Site } from "./site.ts";

export const WAITING: DeliveryStatus[] = ["scheduled", "retrying", "held", "awaiting_approval"];

const SETTLED: DeliveryStatus[] = ["delivered", "failed", "cancelled"];

export function waitsForTime({ status }: Delivery): boolean {
  return status === "scheduled" || status === "retrying";
}

/** Every move that a delivery can make. A status changes in no other way. */
export const MOVES = {
  claim: { from: ["scheduled", "retrying", "held"], to: "sending" },
  schedule: { from: ["scheduled", "held", "awaiting_approval"], to: "scheduled" },
  retry: { from: ["sending", "retrying"], to: "retrying" },
  hold: { from: ["scheduled", "retrying", "held", "sending"], to: "held" },
  awaitApproval: { from: ["sending"], to: "awaiting_approval" },
  doubt: { from: ["sending"], to: "unknown" },
  fail: { from: ["sending"], to: "failed" },
  // From `retrying` or `unknown`: a late answer, or the owner's word, says that it did arrive.
  deliver: { from: ["sending", "retrying", "unknown"], to: "delivered" },
  cancel: { from: [...WAITING, "unknown"], to: "cancelled" },
  replay: {
    from: ["retrying", "held", "unknown", "delivered", "failed", "cancelled"],
    to: "scheduled",
  },
} satisfies Record<string, { from: DeliveryStatus[]; to: DeliveryStatus }>;

export type Move = keyof typeof MOVES;

export function canMove({ status }: Pick<Delivery, "status">, name: Move): boolean {
  return MOVES[name].from.some((from) => from === status);
}

/** Makes a move. What belonged to the old status is cleared unless `changes` sets it again. */
export function move(
  delivery: Delivery,
  name: Move,
  now: number,
  changes: Partial<Delivery> = {},
): Delivery {
  const { from, to } = MOVES[name];
  if (!canMove(delivery, name)) {
    throw new CrierError(
      "conflict",
      `The delivery is ${delivery.status}. This works only when it is ${from.join(" or ")}.`,
    );
  }
  const statusSince = delivery.status === to ? delivery.statusSince : now;
  const cleared = { reason: undefined, dueAt: undefined, claim: undefined };
  const expireAt = SETTLED.includes(to) ? expiryAt(now + delivery.retentionDays * DAY) : undefined;
  return { ...delivery, ...cleared, ...changes, status: to, statusSince, expireAt };
}

type Identity = Pick<
  Delivery,
  | "id"
  | "eventId"
  | "eventType"
  | "connectionId"
  | "integrationId"
  | "postId"
  | "postTitle"
  | "subject"
  | "customText"
  | "reshare"
>;

export function newDelivery(site: Site, identity: Identity, now: number): Delivery {
  return {
    format: FORMAT,
    ...identity,
    siteId: site.id,
    retentionDays: RETENTION_DAYS[site.plan],
    createdAt: now,
    status: "scheduled",
    statusSince: now,
    dueAt: now,
    run: { number: 1, attempts: 0, failures: 0, waits: 0 },
    attemptCount: 0,
    attempts: [],
  };
}

export function claimed(delivery: Delivery, now: number): Delivery {
  const claim = { id: sortableId("att", now), at: now };
  return move(delivery, "claim", now, { claim, dueAt: now + CLAIM_LEASE_MS });
}

/** Reconnecting releases the hold. It is also reviewed, ever less often, in case that was missed. */
export function heldForReconnect(delivery: Delivery, now: number, reason: Reason): Delivery {
  const heldFor = delivery.status === "held" ? now - delivery.statusSince : 0;
  const dueAt = now + Math.min(Math.max(heldFor, MINUTE), DAY);
  return move(delivery, "hold", now, { reason, dueAt });
}

export function cancelled(delivery: Delivery, now: number, reason: Reason): Delivery {
  const forgotten = {
    editorsChoice: undefined,
    pinned: undefined,
    postTitle: undefined,
    customText: undefined,
    content: undefined,
    sent: undefined,
    approved: undefined,
  };
  return move(delivery, "cancel", now, {
    reason,
    ...(reason.code === "post_private" && forgotten),
  });
}

export function replayed(delivery: Delivery, now: number): Delivery {
  const { doubt, run, status } = delivery;
  const afresh = {
    progress: undefined,
    content: undefined,
    approved: undefined,
    externalRef: undefined,
    externalUrl: undefined,
  };
  return move(delivery, "replay", now, {
    dueAt: now,
    byHand: true,
    run: { number: run.number + 1, attempts: 0, failures: 0, waits: 0 },
    doubt: doubt && { ...doubt, accepted: true },
    warnings: undefined,
    // What did not finish resumes after its last saved step. What did is a new message.
    ...(status === "delivered" && afresh),
  });
}
