import { FieldValue, type WriteBatch } from "firebase-admin/firestore";
import { derivedId } from "../../platform/ids.ts";
import type { EventType } from "../contracts/Integration.ts";
import type { Delivery } from "../model/delivery.ts";
import type { StoredEvent } from "../model/event.ts";
import { postRef } from "../store/refs.ts";

/** These happen to a post once. Updates and withdrawals are news every time. */
export function isAnnouncement(type: EventType): boolean {
  return type === "post.published" || type === "post.awaiting_review";
}

/** The key in a post's `announced`. */
export function ledgerKey({ type }: StoredEvent, connectionId: string): string {
  return `${type.replace("post.", "")}_${connectionId}`;
}

/** `occasion` is the round of an announcement, or else what identifies the event. */
export function deliveryIdOf(
  event: StoredEvent,
  connectionId: string,
  occasion: number | string,
): string {
  return `dlv_${derivedId(event.siteId, event.postId ?? "", event.type, connectionId, occasion)}`;
}

/**
 * Keeps a post's `calledOff` true as one of its announcements is cancelled or replayed. The delivery
 * itself may have expired by the time that the post is published again.
 */
export function noteCallOff(
  batch: WriteBatch,
  { id, siteId, postId, eventType, reshare, status, reason, attempts }: Delivery,
): void {
  if (postId === undefined || reshare || !isAnnouncement(eventType)) return;
  const wasWithdrawn = status === "cancelled" && reason?.code.startsWith("post_");
  const mayHaveArrived = attempts.some(({ outcome }) => outcome !== "failed");
  batch.update(
    postRef(siteId, postId),
    `calledOff.${id}`,
    wasWithdrawn && !mayHaveArrived ? true : FieldValue.delete(),
  );
}
