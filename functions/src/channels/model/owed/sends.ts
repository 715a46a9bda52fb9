// What is owed to those who lack a post: which of a connection's recipients should have it? Whatever
// would send a post asks this, and admission then says when.

import { recipientKey } from "../../toolkit/recipients.ts";
import type { Delivery } from "../delivery/delivery.ts";
import { customTextFor } from "../delivery/message-context.ts";
import type { Share } from "../delivery/share.ts";
import { progressPast, shareOf } from "../delivery/share-of.ts";
import { canGoOn } from "../delivery/thread.ts";
import type { PostRecord } from "../post/post-record.ts";
import type { Announcement, History, Precedent } from "./history.ts";
import { precedentsOf } from "./history.ts";

/** They differ only in which earlier shares answer them. */
export type Asker =
  | { kind: "publication" }
  /** Also makes up for a share that failed in doubt, and for the recipients who refused one. */
  | { kind: "sync" }
  /** Repeats a post that has gone out, and does not double one that has yet to. */
  | { kind: "reshare"; customText?: string }
  /** A person sends this one delivery again. */
  | { kind: "replay"; delivery: Delivery }
  /** A bulk replay, for a delivery that never arrived. */
  | { kind: "missed"; delivery: Delivery }
  /** The post is back, for a delivery that its withdrawal cancelled. */
  | { kind: "resume"; delivery: Delivery };

/** What a delivery takes over from the shares before it. */
export type Start = Pick<Delivery, "progress" | "possibleDuplicate" | "leftOut">;

export type Owed =
  | { kind: "send"; start?: Start }
  /** `waiting` is the pending delivery that stands for this one, if that is the reason. */
  | { kind: "nothing"; waiting?: Delivery };

export function whatIsOwed(announcement: Announcement, history: History, asker: Asker): Owed {
  const all = precedentsOf(announcement, history.shares);
  if (isCalledOff(asker, all, history)) return { kind: "nothing" };
  const precedents = all.filter(bearsOn(asker, announcement, history));
  const isSync = asker.kind === "sync";
  const standing = precedents.filter(
    (share) => stands(share) && !(isSync && share.isWorthRepeating),
  );
  const copies = precedents.flatMap(({ state, recipients = [] }) =>
    state === "removed" ? [] : recipients,
  );
  // A replay goes on leaving out those whom its delivery left to others, and so does a repeat.
  const own = "delivery" in asker ? asker.delivery : undefined;
  const spared =
    asker.kind === "replay" || own?.plan?.repeat ? own?.leftOut?.map((id) => ({ id })) : undefined;

  const isServed = (recipient?: string): boolean =>
    standing.some((share) => serves(share, recipient, isSync)) ||
    hasRecipient([...copies, ...(spared ?? [])], recipient);
  const { recipients } = announcement;
  if (recipients ? recipients.every(isServed) : isServed()) {
    const waiting = history.pending
      .filter(({ id }) => standing.some(({ deliveryId }) => deliveryId === id))
      .sort((a, b) => a.createdAt - b.createdAt);
    return { kind: "nothing", waiting: waiting.at(-1) };
  }
  // A doubt about a recipient passes to the new delivery, where a person can settle it.
  const live = copies.filter(({ state }) => state === "live");
  const inDoubt = "delivery" in asker ? [] : copies.filter(({ id }) => !hasRecipient(live, id));
  const leftOut =
    recipients?.filter((each) => isServed(each) && !hasRecipient(inDoubt, each)) ?? [];
  const start = {
    leftOut: leftOut.length > 0 ? leftOut : undefined,
    progress: progressPast(inDoubt),
    possibleDuplicate: (isSync && precedents.some((share) => share.isWorthRepeating)) || undefined,
  };
  return { kind: "send", start: Object.values(start).some(Boolean) ? start : undefined };
}

/** Whether a share that never arrived, or that a withdrawal removed, is to be made up for now that its post is back. */
export function isOwedOnReturn({ eventType, state, standing, isPlanned }: Share): boolean {
  return (
    eventType === "post.published" && standing === "owed" && (state === "removed" || !isPlanned)
  );
}

/** Whether repeats follow from a share. They would put back what has been taken down. */
export function isRepeated({ state, origin, upkeep }: Share): boolean {
  const { by, hasBegun } = upkeep?.removal ?? {};
  return state === "live" && origin?.isFirst === true && by !== "owner" && !hasBegun;
}

/** What a person has cancelled, rejected, discarded or removed stays so, however often the post returns. */
function stands({ standing, upkeep }: Share): boolean {
  return standing !== "owed" || upkeep?.removal?.by === "owner";
}

function isCalledOff(asker: Asker, precedents: Precedent[], { shares }: History): boolean {
  if ("delivery" in asker && isThreadTakenDown(asker.delivery, shares)) return true;
  if (asker.kind === "resume" && asker.delivery.plan?.repeat)
    return !precedents.some(
      (share) => isRepeated(share) && share.createdAt <= asker.delivery.createdAt,
    );
  const ownId = asker.kind === "missed" ? shareOf(asker.delivery)?.id : undefined;
  return shares.some(({ id, upkeep }) => id === ownId && upkeep?.removal?.by === "owner");
}

/** The missing parts of a thread would answer posts that are gone. */
function isThreadTakenDown(delivery: Delivery, shares: Share[]): boolean {
  const ownId = shareOf(delivery)?.id;
  const { by, status, hasBegun } = shares.find(({ id }) => id === ownId)?.upkeep?.removal ?? {};
  const isTakenDown = hasBegun || status === "removed" || (by === "owner" && status === "waiting");
  return isTakenDown && canGoOn(delivery);
}

/** Which earlier shares can answer this asker. */
function bearsOn(
  asker: Asker,
  { record }: Announcement,
  { pending }: History,
): (share: Share) => boolean {
  if (asker.kind === "publication" || asker.kind === "sync") return () => true;
  if (asker.kind === "reshare") {
    const same = pending.filter((earlier) => canStandFor(earlier, asker.customText, record));
    return ({ deliveryId, standing }) =>
      standing === "pending" && same.some(({ id }) => id === deliveryId);
  }
  const { kind, delivery } = asker;
  if (kind === "resume" && delivery.reshare) return () => false;
  const ownId = shareOf(delivery)?.id;
  // A share that was meant to repeat an earlier one is made up for only by a later one.
  const since = delivery.reshare || delivery.shareId ? delivery.createdAt : -Infinity;
  return ({ id, standing, createdAt }) =>
    id !== ownId && (standing === "pending" || (kind !== "replay" && createdAt > since));
}

/**
 * A re-share with other words is a share of its own if the earlier one waits for a set time, or is
 * already being sent and so can no longer take them.
 */
function canStandFor(
  earlier: Delivery,
  customText: string | undefined,
  record: PostRecord,
): boolean {
  // Only its digest can send it, and that may have failed.
  if (earlier.digestId) return false;
  const isTimed =
    ["delayed", "planned", "in_queue"].includes(earlier.reason?.code ?? "") && !earlier.content;
  const isTooLate = earlier.status === "sending" && customText !== undefined;
  return !(isTimed || isTooLate) || customText === customTextFor(earlier, record);
}

/** Whether a share that stands was meant for a recipient. Given none, for the connection as a whole. */
function serves(share: Precedent, recipient: string | undefined, isSync: boolean): boolean {
  const { onlyFor, leftOut = [], isIncomplete, upkeep, recipients } = share;
  const { by, status = "" } = upkeep?.removal ?? {};
  const isTakenDown = by === "owner" || ["waiting", "held"].includes(status);
  if (isSync && isIncomplete && !isTakenDown) return false;
  if (recipient === undefined) return !onlyFor;
  const isIn = (ids: string[]): boolean => ids.map(recipientKey).includes(recipientKey(recipient));
  if (isIn(leftOut)) return false;
  // Once another connection's share has ended, it knows whom it reached better than today's list does.
  const isListed = recipients && share.standing === "done";
  return !onlyFor || (!isListed && isIn(onlyFor)) || hasRecipient(recipients ?? [], recipient);
}

export function hasRecipient(copies: { id: string }[], recipient: string | undefined): boolean {
  return (
    recipient !== undefined && copies.some(({ id }) => recipientKey(id) === recipientKey(recipient))
  );
}
