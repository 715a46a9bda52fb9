// How a share follows from its delivery.

import { FORMAT } from "../../../platform/format.ts";
import type { JsonObject } from "../../../platform/json.ts";
import { doubtedIn, marksIn } from "../../toolkit/recipients.ts";
import { isAnnouncement } from "../post/event.ts";
import { type Delivery, isExtraShare } from "./delivery.ts";
import type { Share } from "./share.ts";
import { missingReplies } from "./thread.ts";
import { WAITING } from "./transitions.ts";

const PERSONS_CHOICE = ["cancelled_by_user", "rejected_by_editor", "discarded"];

export function firstShareIdOf(deliveryId: string): string {
  return deliveryId.replace("dlv_", "shr_");
}

/** The share that a delivery makes, as the delivery now stands. Only an announcement has one. */
export function shareOf(delivery: Delivery): Share | undefined {
  const { id, postId, eventType, connectionId, integrationId, status, version } = delivery;
  if (postId === undefined || !isAnnouncement(eventType)) return undefined;
  const known = recipientsOf(delivery);
  const doubted = doubtedBeside(known, delivery);
  const recipients = [...known, ...doubted];
  const standing = standingOf(delivery);
  // A post whose replies are not all out is live all the same.
  const reached = delivery.replies ? delivery : recipients.find(({ state }) => state === "live");
  const mayBeLive = delivery.doubt !== undefined || recipients.length > 0;
  const isInDoubt =
    delivery.doubt !== undefined ||
    doubted.length > 0 ||
    known.some(({ state }) => state === "maybe_live");
  const unsent = standing === "pending" ? "planned" : "not_sent";
  const isWorthRepeating = status === "failed" && delivery.doubt?.accepted && !reached;
  return {
    format: FORMAT,
    id: delivery.shareId ?? firstShareIdOf(id),
    ...{ postId, eventType, connectionId, integrationId, standing },
    deliveryId: id,
    keyId: delivery.by?.keyId,
    state: status === "delivered" || reached ? "live" : mayBeLive ? "maybe_live" : unsent,
    isWorthRepeating: isWorthRepeating || undefined,
    staysInDoubt: (isInDoubt && ["cancelled", "failed"].includes(status)) || undefined,
    mayHaveCopy: delivery.possibleDuplicate || (reached && isInDoubt) || undefined,
    isIncomplete: delivery.isIncomplete,
    leftOut: delivery.leftOut,
    isSuspended: delivery.suspended && true,
    externalRef: delivery.externalRef ?? reached?.externalRef,
    externalUrl: delivery.externalUrl ?? reached?.externalUrl,
    recipients: recipients.length > 0 ? recipients : undefined,
    replies: delivery.replies,
    link: delivery.replies && version?.replies?.link,
    awaitsModeration: delivery.awaitsModeration,
    isInDigest: delivery.digestId ? true : undefined,
    ownWords:
      delivery.editorsChoice ?? (delivery.reshare ? { text: delivery.customText } : undefined),
    ownPicture: delivery.picture,
    retelling: delivery.plan?.repeat?.number ?? delivery.retelling,
    fingerprint: standing === "pending" ? undefined : (version?.textFingerprint ?? version?.source),
    origin: standing === "pending" || !delivery.target ? undefined : originOf(delivery),
    createdAt: delivery.createdAt,
    at: timeOf(delivery, standing),
    sentAt: delivery.sentAt,
    isPlanned: isExtraShare(delivery) || undefined,
    isEvergreen:
      (delivery.plan?.isPick && !(status === "cancelled" && standing === "owed")) || undefined,
    isCalledOff: isCalledOff(delivery) || undefined,
    settledAt: settledAtOf(delivery, standing, reached !== undefined),
  };
}

/** To cancel what may be out, or to vouch for the rest of it, changes nothing for readers, so it does not undo a removal. */
function settledAtOf(
  { status, statusSince, attempts }: Delivery,
  standing: Share["standing"],
  isPartlyOut: boolean,
): number | undefined {
  if (standing === "pending") return undefined;
  const last = attempts.at(-1);
  const isLeftInDoubt = status === "cancelled" && standing === "done";
  const isVouchedFor = status === "delivered" && isPartlyOut && last?.outcome !== "delivered";
  return ((isLeftInDoubt || isVouchedFor) && last?.sentAt) || statusSince;
}

function timeOf(delivery: Delivery, standing: Share["standing"]): number {
  const { sentAt, doubt, attempts, plan, timedFor, createdAt } = delivery;
  const triedAt = standing === "pending" ? undefined : (doubt?.since ?? attempts.at(-1)?.sentAt);
  return sentAt ?? triedAt ?? plan?.at ?? timedFor ?? createdAt;
}

function originOf(delivery: Delivery): Share["origin"] {
  const { version, target, reshare, shareId, needsUpkeep } = delivery;
  // An edit would squeeze the text into the parts that are out, and a retry then add the rest again.
  const isBroken = missingReplies(delivery) > 0 && version?.replies?.link !== "alone";
  return {
    shown: version?.shown,
    words: isBroken ? "fixed" : (version?.words ?? "fixed"),
    target,
    isFirst: !reshare && !shareId,
    isFollowed: needsUpkeep,
  };
}

function standingOf(delivery: Delivery): Share["standing"] {
  const { status, doubt, replies } = delivery;
  if (status === "sending" || WAITING.includes(status)) return "pending";
  if (status === "delivered" || doubt || replies) return "done";
  return isCalledOff(delivery) ? "declined" : "owed";
}

function isCalledOff({ status, reason }: Delivery): boolean {
  return status === "cancelled" && PERSONS_CHOICE.includes(reason?.code ?? "");
}

/** Those of several recipients who have the message, or may. */
export function recipientsOf({ recipients, progress }: Delivery): NonNullable<Share["recipients"]> {
  if (recipients) return recipients.map((recipient) => ({ ...recipient, state: "live" }));
  return Object.entries(progress ? marksIn(progress) : {})
    .filter(([, { state }]) => state === "reached" || state === "unknown")
    .map(([id, { state, externalRef, externalUrl, refScope, albumRefs }]) => ({
      ...{ id, externalRef, externalUrl, refScope, albumRefs },
      state: state === "reached" ? "live" : "maybe_live",
    }));
}

/** A list without them would say that they lack the message, and a sync would send it again. */
function doubtedBeside(
  known: NonNullable<Share["recipients"]>,
  { status, recipients, progress }: Delivery,
): NonNullable<Share["recipients"]> {
  if (recipients || known.length === 0) return [];
  return doubtedIn(progress)
    .filter((id) => !known.some((each) => each.id === id))
    .map((id) => ({ id, state: status === "delivered" ? "live" : "maybe_live" }));
}

/** Progress for a delivery that takes over what is known of these recipients. */
export function progressPast(recipients: NonNullable<Share["recipients"]>): JsonObject | undefined {
  const marks = recipients.map(({ id, state, ...refs }) => [
    id,
    {
      ...refs,
      key: "",
      ...(state === "live" ? { state: "reached" } : { state: "unknown", code: "unclear_reply" }),
    },
  ]);
  return marks.length > 0 ? { recipients: Object.fromEntries(marks) } : undefined;
}

/** The delivery as it would be if nobody had refused it yet, so that its next attempt tries them again. */
export function withoutRefusals(delivery: Delivery): Delivery {
  const marks = Object.entries(marksIn(delivery.progress));
  const kept = marks.filter(([, { state }]) => state === "reached" || state === "unknown");
  if (kept.length === marks.length) return delivery;
  return { ...delivery, progress: { ...delivery.progress, recipients: Object.fromEntries(kept) } };
}
