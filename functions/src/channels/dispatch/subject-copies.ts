// Each delivery of a custom event has its own copy of the data, since it may outlive the event.
import { change, read, type Seen } from "../../platform/firestore.ts";
import type { AdaptablePost } from "../contracts/Integration.ts";
import type { Delivery } from "../model/delivery.ts";
import { eventRef } from "../store/refs.ts";

/** A commit holds 10 MiB, and 2,000 deliveries need some of that for themselves. */
const MAX_COPIED_BYTES = 4_000_000;

/** Deliveries that fit in one commit: with their copies if they can be, and else without. */
export function fittingOneCommit(deliveries: Delivery[]): Delivery[] {
  const bytes = Buffer.byteLength(JSON.stringify(deliveries[0]?.subject ?? ""));
  return bytes * deliveries.length <= MAX_COPIED_BYTES
    ? deliveries
    : deliveries.map((delivery) => ({ ...delivery, subject: undefined }));
}

/** Gives a delivery the copy that it was created without. Undefined if it has been erased. */
export async function withSubject(
  seen: Seen<Delivery>,
  known?: AdaptablePost,
): Promise<Seen<Delivery> | undefined> {
  const { siteId, eventId, postId, subject } = seen.data;
  if (postId !== undefined || subject) return seen;
  const copy = known ?? (await read(eventRef(siteId, eventId)))?.data.post;
  return change(seen.ref, (delivery) => ({ ...delivery, subject: copy }), { seen });
}
