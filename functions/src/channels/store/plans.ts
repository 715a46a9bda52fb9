import { clock } from "../../platform/clock.ts";
import { derivedId } from "../../platform/ids.ts";
import { read } from "../../platform/store/reads.ts";
import { commit, retryingConflicts } from "../../platform/store/writes.ts";
import { admit } from "../model/admission/admission.ts";
import { obeying } from "../model/admission/verdicts.ts";
import type { Connection } from "../model/connection/connection.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import { signed } from "../model/delivery/revoked-keys.ts";
import { move, newDelivery } from "../model/delivery/transitions.ts";
import { emptyRecord, isPublic, locked } from "../model/post/post-record.ts";
import { postToSend } from "../model/post/post-to-send.ts";
import { reason } from "../model/reasons.ts";
import { RETENTION_DAYS, type Site } from "../model/site/site.ts";
import { readCurrentPost } from "./current-post.ts";
import { wakeWhenDue, writeDelivery } from "./deliveries.ts";
import { findIntegration } from "./integrations.ts";
import { deliveryRef, postRef } from "./refs.ts";

interface NewPlan {
  /** The same key gives the same plan. */
  key: string;
  plan: NonNullable<Delivery["plan"]>;
  place?: number;
  text?: string;
  picture?: Delivery["picture"];
  keyId: string | undefined;
  isFlood?: boolean;
  retelling?: number;
  leftOut?: string[];
}

export function planIdOf({ siteId, id }: Connection, postId: string, key: string): string {
  return `dlv_${derivedId(siteId, postId, id, key)}`;
}

/** Stores a planned share as a delivery that waits for its time. Resolves to that, as it now stands. */
export async function storePlan(
  site: Site,
  connection: Connection,
  postId: string,
  { key, plan, place, text, picture, keyId, isFlood, retelling, leftOut }: NewPlan,
): Promise<Delivery> {
  const id = planIdOf(connection, postId, key);
  const integration = await findIntegration(connection.integrationId);
  const stored = await retryingConflicts(async () => {
    const [existing, { record, stored: post }] = await Promise.all([
      read(deliveryRef(site.id, id)),
      readCurrentPost(site.id, postId),
    ]);
    if (existing) return existing.data;
    const now = clock.now();
    const fresh = newDelivery(
      {
        id,
        siteId: site.id,
        eventId: id.replace("dlv_", "plan_").slice(0, 25),
        eventType: "post.published",
        postId,
        connectionId: connection.id,
        integrationId: connection.integrationId,
        postTitle: record.post?.title,
        reshare: true,
        plan,
        place,
        retelling,
        picture,
        leftOut,
        by: signed(keyId, now),
        retentionDays: RETENTION_DAYS[site.plan],
        createdAt: now,
      },
      now,
    );
    const editorsChoice = text === undefined ? undefined : { text };
    // If the post has just been withdrawn, a worker ends the plan at once.
    const planned =
      isFlood && isPublic(record)
        ? move(fresh, "hold", now, { editorsChoice, reason: reason("flood") })
        : move(fresh, "schedule", now, {
            editorsChoice,
            wakeAt: isPublic(record) ? plan.at : now,
            reason: reason("planned"),
          });
    const snapshot = { site, connection, integration, record, at: now, now };
    const verdict =
      plan.inSlot && admit(planned, { ...snapshot, post: postToSend(site, record, planned) });
    const delivery = verdict && verdict.kind === "slot" ? obeying(verdict, planned, now) : planned;
    // The post's document is the lock on its shares, and whoever withdraws it writes that too.
    // What pending events say is left out: only their dispatch stores that, since it also erases.
    const unchanged = post?.data ?? emptyRecord(postId);
    await commit((batch) => {
      writeDelivery(batch, undefined, delivery);
      batch.save(postRef(site.id, postId), post, locked({ ...unchanged, hasPlans: true }, now));
    });
    return delivery;
  });
  await wakeWhenDue(stored);
  return stored;
}
