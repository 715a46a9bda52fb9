import type { z } from "zod";
import { conflict, invalidField } from "../../../platform/errors.ts";
import { read } from "../../../platform/store/reads.ts";
import { plainText } from "../../content/html/html-to-text.ts";
import { isNote } from "../../contracts/post.ts";
import { isHeldForOwner } from "../../model/admission/admission.ts";
import type { Delivery, DeliveryState, Plan } from "../../model/delivery/delivery.ts";
import { signed } from "../../model/delivery/revoked-keys.ts";
import type { Share } from "../../model/delivery/share.ts";
import { shareOf } from "../../model/delivery/share-of.ts";
import { cancelled, move } from "../../model/delivery/transitions.ts";
import { noteWithoutText, titleOfNote } from "../../model/post/note.ts";
import { pictureFrom } from "../../model/post/post-media.ts";
import { reason } from "../../model/reasons.ts";
import type { Site } from "../../model/site/site.ts";
import { getShare } from "../../reports/shares.ts";
import { connectionOf } from "../../store/connection-cache.ts";
import { getIntegration } from "../../store/integrations.ts";
import { deliveryRef } from "../../store/refs.ts";
import { actOn } from "../deliveries/deliveries.ts";
import { assertTakesText, type PlanEdit, planFor, whenOf } from "./plan-input.ts";
import { moveInQueue } from "./queue.ts";

/** Gives a share that has yet to go another time, place, picture or words. Blank words bring back the usual ones. */
export async function movePlan(
  site: Site,
  id: string,
  edit: z.output<typeof PlanEdit>,
  keyId: string | undefined,
): Promise<Share> {
  const when = whenOf(site, edit.at);
  const text = plainText(edit.text ?? "") || undefined;
  const picture = edit.picture && pictureFrom(edit.picture, site.url);
  const { postId, deliveryId, connectionId, integrationId = "" } = await getShare(site, id);
  if (isNote(postId) && edit.usualText && !text) throw noteWithoutText();
  if (text) assertTakesText(await getIntegration(integrationId), text);
  if (edit.position && when !== undefined && when !== "next")
    throw invalidField("position", "is only for the queue. Leave out at, or send at: next.");
  const connection = await connectionOf(site, connectionId);
  await actOn(site, deliveryId, (delivery, now) => {
    assertUnsent(delivery, id);
    if (isHeldForOwner(delivery))
      throw conflict(
        "held_for_owner",
        "The share is held until an administrator sends or discards it.",
      );
    if ((text || picture) && when === undefined && delivery.reason?.code === "in_digest")
      throw invalidField(
        text ? "text" : "picture",
        "has no place in a digest. Send `at` too, and the post goes by itself.",
        "not_with_digest",
      );
    if (when === undefined && !text && !picture && !edit.usualText) return delivery;
    const editorsChoice = text || edit.usualText ? { text } : delivery.editorsChoice;
    return move(delivery, "schedule", now, {
      ...(when !== undefined && retimed(delivery, planFor(when, connection, now), now)),
      ...(text && isNote(postId) && { postTitle: titleOfNote(text) }),
      editorsChoice,
      picture: picture ?? delivery.picture,
      askedAt: undefined,
      by: signed(keyId, now),
      wakeAt: now,
      reason: reason("planned"),
    });
  });
  if (edit.position) await moveInQueue(site, connection, deliveryId, edit.position);
  return getShare(site, id);
}

/** A pick that a person has given a time is theirs, and no longer Crier's to drop. */
function retimed(delivery: Delivery, chosen: Plan, now: number): Partial<DeliveryState> {
  const { repeat, sendAt, isPick } = delivery.plan ?? {};
  const place = delivery.slotFor && !isPick ? delivery.place : now;
  return {
    plan: { ...chosen, repeat, sendAt },
    place: chosen.inSlot ? place : delivery.place,
    slotAt: undefined,
  };
}

export async function cancelPlan(site: Site, id: string): Promise<Share> {
  const { deliveryId } = await getShare(site, id);
  const { digestId } = (await read(deliveryRef(site.id, deliveryId)))?.data ?? {};
  const isStranded =
    digestId && (await read(deliveryRef(site.id, digestId)))?.data.status === "failed";
  await actOn(site, deliveryId, (delivery, now) => {
    if (delivery.suspended)
      return { ...delivery, suspended: undefined, reason: reason("cancelled_by_user") };
    if (delivery.status === "cancelled") return delivery;
    assertUnsent(isStranded ? { ...delivery, digestId: undefined } : delivery, id);
    return cancelled(delivery, now, reason("cancelled_by_user"));
  });
  return getShare(site, id);
}

function assertUnsent(delivery: Delivery, id: string): void {
  const share = shareOf(delivery);
  if (
    share?.id === id &&
    share.state === "planned" &&
    delivery.status !== "sending" &&
    !delivery.digestId
  )
    return;
  throw conflict(
    "no_longer_waiting",
    "The share is no longer waiting: it has gone out, is going, or has ended.",
  );
}
