import { CrierError, notFound } from "../../platform/errors.ts";
import { change, commit, expiryAt } from "../../platform/firestore.ts";
import { DAY } from "../../platform/time.ts";
import { isCustomEvent } from "../contracts/post.ts";
import { RETENTION_DAYS, type Site } from "../model/site.ts";
import { collectionOf, eventRef } from "../store/refs.ts";

/** Removes a custom event's data and all its deliveries. Its id stays, so that a repeat is still one. */
export async function eraseEvent(site: Site, eventId: string): Promise<void> {
  // First, so that a dispatch under way either fails or has already made the deliveries found below.
  const event = await change(eventRef(site.id, eventId), (stored) => {
    if (!isCustomEvent(stored.type))
      throw new CrierError(
        "conflict",
        "Only a custom event can be erased. To withdraw a post, send post.unpublished.",
      );
    const expireAt = stored.expireAt ?? expiryAt(Date.now() + RETENTION_DAYS[site.plan] * DAY);
    return {
      ...stored,
      post: undefined,
      customText: undefined,
      dueAt: undefined,
      routings: [],
      erased: true,
      expireAt,
    };
  });

  // A delivery that waits can outlive its event, and one that has expired may not be deleted yet.
  const { docs } = await collectionOf(site.id, "deliveries")
    .where("eventId", "==", eventId)
    .select("eventType")
    .get();
  const copies = docs.filter((doc) => isCustomEvent(doc.get("eventType")));
  if (!event && copies.length === 0) throw notFound("event");
  if (copies.length > 0) await commit((batch) => copies.map(({ ref }) => batch.delete(ref)));
}
