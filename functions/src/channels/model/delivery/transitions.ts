import { conflict } from "../../../platform/errors.ts";
import { FORMAT } from "../../../platform/format.ts";
import { derivedId } from "../../../platform/ids.ts";
import { DAY } from "../../../platform/time.ts";
import { alarmAt } from "../alarm.ts";
import type { Lock } from "../lock.ts";
import { newLock } from "../lock.ts";
import type { Reason } from "../reasons.ts";
import type { About, Delivery, DeliveryState } from "./delivery.ts";
import { scrubbed } from "./erasure.ts";
import { type DeliveryStatus, type FieldsOf, NO_STATUS_FIELDS } from "./status.ts";
import { canGoOn } from "./thread.ts";

export const WAITING: DeliveryStatus[] = ["scheduled", "retrying", "held", "awaiting_approval"];

export const SETTLED: DeliveryStatus[] = ["delivered", "failed", "cancelled"];

export function waitsForTime({ status }: Delivery): boolean {
  return status === "scheduled" || status === "retrying";
}

/** Every move that a delivery can make. A status changes in no other way. */
export const MOVES = {
  claim: { from: ["scheduled", "retrying", "held"], to: "sending" },
  // From `sending`: the attempt was stopped before its request left.
  schedule: { from: [...WAITING, "sending"], to: "scheduled" },
  retry: { from: ["sending", "retrying", "held"], to: "retrying" },
  hold: { from: ["scheduled", "retrying", "held", "sending"], to: "held" },
  awaitApproval: { from: ["sending"], to: "awaiting_approval" },
  doubt: { from: ["sending"], to: "unknown" },
  fail: { from: ["sending"], to: "failed" },
  // From any but `sending`: a late answer, or the owner's word, says that it did arrive.
  deliver: { from: ["sending", "unknown", "scheduled", "retrying", "held"], to: "delivered" },
  cancel: { from: [...WAITING, "unknown"], to: "cancelled" },
  replay: {
    from: ["retrying", "held", "unknown", "delivered", "failed", "cancelled"],
    to: "scheduled",
  },
} as const satisfies Record<string, { from: readonly DeliveryStatus[]; to: DeliveryStatus }>;

export type Move = keyof typeof MOVES;

export function canMove({ status }: Pick<Delivery, "status">, name: Move): boolean {
  return MOVES[name].from.some((from) => from === status);
}

/** Makes a move. What belonged to the old status is cleared unless `changes` sets it again. */
export function move<Name extends Move>(
  delivery: Delivery,
  name: Name,
  now: number,
  changes: FieldsOf[(typeof MOVES)[Name]["to"]] & Partial<DeliveryState>,
): Delivery {
  const { from, to } = MOVES[name];
  if (!canMove(delivery, name)) {
    throw conflict(
      "wrong_status",
      `The delivery is ${delivery.status}. This works only when it is ${from.join(" or ")}.`,
      { status: delivery.status },
    );
  }
  const statusSince = delivery.status === to ? delivery.statusSince : now;
  const cleared = {
    ...NO_STATUS_FIELDS,
    // What waits for a person has missed its slot, and takes another.
    ...(["hold", "awaitApproval", "replay"].includes(name) && { slotAt: undefined }),
  };
  const alarm = alarmAt(changes.wakeAt, delivery.id);
  const expireAt = SETTLED.includes(to) ? now + delivery.retentionDays * DAY : undefined;
  const held = to === "held" && ({ wasHeld: true } as const);
  return {
    ...delivery,
    ...cleared,
    ...changes,
    ...alarm,
    ...held,
    status: to,
    statusSince,
    expireAt,
  } as Delivery;
}

export type Identity = About &
  Pick<
    Delivery,
    | "id"
    | "siteId"
    | "eventId"
    | "eventType"
    | "connectionId"
    | "integrationId"
    | "postTitle"
    | "by"
    | "customText"
    | "reshare"
    | "plan"
    | "place"
    | "retelling"
    | "picture"
    | "progress"
    | "leftOut"
    | "possibleDuplicate"
    | "retentionDays"
    | "createdAt"
  >;

export function newDelivery(identity: Identity, now: number): Delivery {
  return {
    format: FORMAT,
    ...identity,
    status: "scheduled",
    statusSince: now,
    ...alarmAt(now, identity.id),
    run: { number: 1, attempts: 0, failures: 0, waits: 0 },
    attemptCount: 0,
    attempts: [],
  };
}

/** Its alarm then rings when the claim expires. */
export function claimed(delivery: Delivery, now: number, claim: Lock = newLock(now)): Delivery {
  return move(delivery, "claim", now, {
    claim,
    wakeAt: claim.until,
    isScrubbed: undefined,
    createdAt: Math.max(delivery.createdAt, Math.min(delivery.plan?.at ?? 0, now)),
  });
}

/** Has a worker ask admission about it at once. */
export function dueNow(
  delivery: Delivery,
  now: number,
  changes: Partial<DeliveryState> = {},
): Delivery {
  return move(delivery, "schedule", now, { ...changes, wakeAt: now });
}

/** A digest that has changed may name a post that is private, or soon will be. */
export function cancelled(
  delivery: Delivery,
  now: number,
  reason: Reason,
  suspended?: Delivery["suspended"],
): Delivery {
  const next = move(delivery, "cancel", now, { reason, suspended });
  return ["post_private", "digest_changed"].includes(reason.code) ? scrubbed(next) : next;
}

/** Starts a new run. What did not finish resumes after its last saved step, and what did is a new message. */
export function replayed(delivery: Delivery, now: number): Delivery {
  const { id, doubt, run, status, digestId, formerDigestIds } = delivery;
  const afresh = {
    shareId: `shr_${derivedId(id, run.number + 1)}`,
    sentAt: undefined,
    progress: undefined,
    content: undefined,
    version: undefined,
    approved: undefined,
    externalRef: undefined,
    externalUrl: undefined,
    recipients: undefined,
    replies: undefined,
    receipts: undefined,
    awaitsModeration: undefined,
    isIncomplete: undefined,
  };
  return move(delivery, "replay", now, {
    discardedAt: undefined,
    wakeAt: now,
    run: { number: run.number + 1, attempts: 0, failures: 0, waits: 0 },
    doubt: doubt && { ...doubt, accepted: true },
    warnings: undefined,
    digestId: undefined,
    formerDigestIds: digestId ? [...(formerDigestIds ?? []), digestId] : formerDigestIds,
    timedFor: undefined,
    ...(status === "delivered" && !canGoOn(delivery) && afresh),
    ...withEndKept(delivery, now),
  });
}

/** Takes a suspended delivery up again where it was. */
export function resumed(delivery: Delivery, now: number, postTitle: string | undefined): Delivery {
  const changes = { wakeAt: now, postTitle, isScrubbed: undefined, ...withEndKept(delivery, now) };
  const next = move(delivery, "replay", now, changes);
  const reason = delivery.suspended?.heldFor;
  return reason ? move(next, "hold", now, { reason }) : next;
}

const MAX_FORMER_ENDS = 200;

function withEndKept(delivery: Delivery, reopenedAt: number): Partial<DeliveryState> {
  const { status, statusSince, createdAt, sentAt, latencyMs, aiTokens, formerEnds = [] } = delivery;
  if (!SETTLED.includes(status) || delivery.digestId) return {};
  const end = { status, statusSince, createdAt, sentAt, latencyMs, aiTokens, reopenedAt };
  return { reopenedAt, formerEnds: [...formerEnds, end].slice(-MAX_FORMER_ENDS) };
}
