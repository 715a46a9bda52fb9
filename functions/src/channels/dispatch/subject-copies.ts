// Each delivery of a custom event has its own copy of the data, since it may outlive the event.
import { commit, deleteAll, read, readEach } from "../../platform/firestore.ts";
import type { AdaptablePost } from "../contracts/Integration.ts";
import { isCustomEvent } from "../contracts/post.ts";
import type { Delivery } from "../model/delivery.ts";
import { changePage } from "../store/deliveries.ts";
import { collectionOf, deliveryRef, eventRef } from "../store/refs.ts";

/** A commit holds 10 MiB, and 2,000 deliveries need some of that for themselves. */
const MAX_COPIED_BYTES = 4_000_000;

/** Deliveries that fit in one commit: with their copies if they can be, and else without. */
export function fittingOneCommit(deliveries: Delivery[]): Delivery[] {
  const bytes = Buffer.byteLength(JSON.stringify(deliveries[0]?.subject ?? ""));
  return bytes * deliveries.length <= MAX_COPIED_BYTES
    ? deliveries
    : deliveries.map((delivery) => ({ ...delivery, subject: undefined }));
}

/** A delivery with the copy that it was stored without, if its event still has the data. */
export async function withSubject(delivery: Delivery): Promise<Delivery> {
  if (!lacksSubject(delivery)) return delivery;
  const subject = (await read(eventRef(delivery.siteId, delivery.eventId)))?.data.subject;
  return subject ? { ...delivery, subject } : delivery;
}

/** Stores the copies that did not fit in the commit that made these deliveries. */
export async function completeCopies(
  deliveries: Delivery[],
  subject: AdaptablePost | undefined,
): Promise<void> {
  const lacking = await readEach(
    deliveries.filter(lacksSubject).map(({ siteId, id }) => deliveryRef(siteId, id)),
  );
  await changePage(lacking, (delivery) => ({ ...delivery, subject }));
}

/** Removes the copies of a custom event's data. Resolves to whether any delivery had one. */
export async function eraseCopies(siteId: string, eventId: string): Promise<boolean> {
  await deleteAll(collectionOf(siteId, "bodies").where("eventId", "==", eventId));
  // A delivery that waits can outlive its event, and one that has expired may not be deleted yet.
  const { docs } = await collectionOf(siteId, "deliveries")
    .where("eventId", "==", eventId)
    .select("eventType")
    .get();
  const copies = docs.filter((doc) => isCustomEvent(doc.get("eventType")));
  if (copies.length > 0) await commit((batch) => copies.map(({ ref }) => batch.delete(ref)));
  return copies.length > 0;
}

function lacksSubject({ eventType, subject }: Delivery): boolean {
  return isCustomEvent(eventType) && !subject;
}
