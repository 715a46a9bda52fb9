// Where a delivery stands. Each status has fields of its own, which a move to another clears.

import type { Lock } from "../lock.ts";
import type { Reason } from "../reasons.ts";

export const DELIVERY_STATUSES = [
  "scheduled",
  "awaiting_approval",
  "sending",
  "retrying",
  "held",
  "unknown",
  "delivered",
  "failed",
  "cancelled",
] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

interface StatusFields {
  reason: Reason;
  /** Its connection's id, while it waits for a turn in the lane and not for its own alarm. */
  queuedFor: string;
  /** Its connection's id, while it waits for one of that connection's slots. */
  slotFor: string;
  /** The end of the back-off from its last attempt. */
  retryAt: number;
  claim: Lock;
  /** A withdrawal cancelled it, and the post's return would resume it. */
  suspended: { heldFor?: Reason };
  /** A person has said that it needs no more attention. */
  isDismissed: true;
}

/** Any other field may be asked for, and is undefined. */
type With<Needed extends keyof StatusFields, Allowed extends keyof StatusFields = never> = Pick<
  StatusFields,
  Needed
> &
  Partial<Pick<StatusFields, Allowed>> & {
    [Field in Exclude<keyof StatusFields, Needed | Allowed>]?: undefined;
  };

export interface FieldsOf {
  scheduled: With<never, "reason" | "queuedFor" | "slotFor">;
  awaiting_approval: With<never>;
  sending: With<"claim">;
  retrying: With<"retryAt", "reason" | "queuedFor" | "slotFor">;
  held: With<"reason", "retryAt" | "queuedFor">;
  unknown: With<"reason">;
  delivered: With<never>;
  failed: With<"reason", "isDismissed">;
  cancelled: With<"reason", "suspended">;
}

export type Standing = { statusSince: number } & {
  [Status in DeliveryStatus]: { status: Status } & FieldsOf[Status];
}[DeliveryStatus];

export const NO_STATUS_FIELDS: Record<keyof StatusFields, undefined> = {
  reason: undefined,
  queuedFor: undefined,
  slotFor: undefined,
  retryAt: undefined,
  claim: undefined,
  suspended: undefined,
  isDismissed: undefined,
};
