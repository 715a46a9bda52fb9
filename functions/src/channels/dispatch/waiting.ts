import type { Query, WriteBatch } from "firebase-admin/firestore";
import { change, readPages } from "../../platform/firestore.ts";
import { enqueue } from "../../platform/tasks.ts";
import type { Delivery } from "../model/delivery.ts";
import type { Reason } from "../model/reasons.ts";
import { cancelled, WAITING, waitsForTime } from "../model/transitions.ts";
import { collectionOf } from "../store/refs.ts";
import { noteCallOff } from "./announcements.ts";

/** Sets the alarm clock for a delivery that waits for a time. */
export async function wakeWhenDue(delivery: Delivery): Promise<void> {
  const { siteId, id, dueAt } = delivery;
  if (waitsForTime(delivery) && dueAt !== undefined)
    await enqueue({ siteId, deliveryId: id }, dueAt);
}

/** Edits every match, each atomically, and resolves to how many were changed. */
export async function changeEach(
  query: Query<Delivery>,
  edit: (delivery: Delivery) => Delivery,
  alongside?: (batch: WriteBatch, next: Delivery) => void,
): Promise<number> {
  let count = 0;
  for await (const page of readPages(query)) {
    await Promise.all(
      page.map(async (seen) => {
        let isChanged = false;
        const noting = (delivery: Delivery): Delivery => {
          const next = edit(delivery);
          isChanged = next !== delivery;
          return next;
        };
        const result = await change(seen.ref, noting, { seen, alongside });
        if (!result || !isChanged) return;
        count++;
        await wakeWhenDue(result.data);
      }),
    );
  }
  return count;
}

/** Cancels the waiting deliveries of a post or a connection for which `why` gives a reason. */
export async function cancelWaiting(
  siteId: string,
  field: "postId" | "connectionId",
  id: string,
  why: (delivery: Delivery) => Reason | undefined,
): Promise<void> {
  const query = collectionOf(siteId, "deliveries")
    .where(field, "==", id)
    .where("status", "in", WAITING);
  await changeEach(
    query,
    (delivery) => {
      const reason = WAITING.includes(delivery.status) && why(delivery);
      return reason ? cancelled(delivery, Date.now(), reason) : delivery;
    },
    noteCallOff,
  );
}
