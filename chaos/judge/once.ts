// Each post reaches each reader once, and no delivery comes to an end that nobody chose.
import { RETRY_DELAYS } from "../../functions/src/channels/model/delivery/retry-policy.ts";
import { type Act, type ActKind, asked, type Case, type Copy, type Entry } from "./record.ts";

const ENDED = ["delivered", "unknown", "failed", "cancelled"];
const WITHDRAWALS: ActKind[] = ["withdraw", "go private"];

/** An outage uses up retries, so any passing failure may be the last. */
export const OUTAGE_CODES: string[] = [
  ...["provider_unavailable", "http_error"],
  ...["unclear_reply", "timeout", "connection_reset"],
];

/** For each reason that may end a delivery unsent, the acts that give cause for it. */
const CAUSES: Record<string, ActKind[]> = {
  post_unpublished: WITHDRAWALS,
  post_private: ["go private"],
  words_erased: ["go private"],
  connection_deleted: ["delete"],
  rejected_by_editor: ["reject"],
  cancelled_by_user: ["cancel", "remove"],
  discarded: ["discard"],
  rules_not_met: ["edit"],
  // X, LinkedIn and Facebook refuse words that they have just had.
  duplicate: ["share again", "replay"],
  same_text: ["share again", "replay"],
};

export const isWaiting = ({ status }: Entry): boolean => !ENDED.includes(status);
export const is = ({ logged }: Case, status: Entry["status"]): boolean =>
  logged.some((entry) => entry.status === status);
export const copiesByReader = ({ readers, copies }: Case): Copy[][] =>
  readers.map((reader) => copies.filter((copy) => copy.reader === reader));
export const reachedAll = (each: Case): boolean =>
  copiesByReader(each).every(({ length }) => length > 0);
export const isFlagged = ({ seen }: Case): boolean => seen.some((entry) => entry.possibleDuplicate);
export const isDoubled = (each: Case): boolean =>
  copiesByReader(each).some(({ length }) => length > timesAllowed(each));

/** A feed hears of every return of a post. Anything else gets it again only on request. */
function timesAllowed(each: Case): number {
  const returns = each.isFeed ? asked(each, "republish").length : 0;
  const isNote = asked(each, "publish").length === 0;
  const firsts = isNote ? 0 : 1 + Math.max(returns, returnsAfterRemoval(each));
  const picks = each.cooldownMs
    ? each.shares.filter(({ isEvergreen, state }) => isEvergreen && state !== "not_sent")
    : [];
  const askedFor = asked(each, "share again", "ask twice", "replay");
  return firsts * (1 + each.repeats) + picks.length + askedFor.length;
}

/** Whether several deliveries may divide the post's readers between them, as after one was stopped half way. */
function isDivided(each: Case): boolean {
  const { hadRefusal, hasPartner, readers, shares, seen, cancelledDigestIds } = each;
  const wasStopped = (deliveryId: string): boolean =>
    seen.some(({ id, status }) => id === deliveryId && status === "cancelled");
  const isHalfSent = shares.some(({ sentAt, deliveryId }) => sentAt && wasStopped(deliveryId));
  // The posts of a digest that is cancelled half way are delivered, to those whom it reached.
  const isHalfDigest = seen.some(
    ({ digestId }) => digestId && cancelledDigestIds.includes(digestId),
  );
  return hadRefusal || hasPartner || (readers.length > 1 && (isHalfSent || isHalfDigest));
}

/** A request for a share that is sent again gives the same share, unless that one has come to nothing. */
function isSharedTwice(each: Case): boolean {
  const isDelivered = (id: string): boolean =>
    each.logged.some((entry) => entry.id === id && entry.status === "delivered");
  return (
    asked(each, "move", "replay", "mark sent").length === 0 &&
    asked(each, "ask twice").some(({ made = [] }) => new Set(made.filter(isDelivered)).size > 1)
  );
}

/** A post that was removed for its withdrawal is announced again when it comes back. */
function returnsAfterRemoval(each: Case): number {
  if (!each.removes) return 0;
  // Where the outcome was unknown, there may have been nothing to remove.
  const removed = Math.max(
    each.copies.filter(({ removedAt }) => removedAt).length,
    each.shares.filter(({ state }) => state === "removed").length,
  );
  return Math.min(asked(each, "republish").length, removed);
}

const lastChange = (each: Case): Act | undefined =>
  asked(each, "publish", "republish", ...WITHDRAWALS).at(-1);

export function isPublic(each: Case): boolean {
  const last = lastChange(each);
  return last !== undefined && !WITHDRAWALS.includes(last.kind);
}

/** The post is public at the end, the connection takes it, and nobody has turned it down here. */
export function isOwed(each: Case): boolean {
  if (!isPublic(each) || each.skipsSome) return false;
  if (each.hasRules && each.acts.some(({ isTagged }) => isTagged === false)) return false;
  if (asked(each, "cancel", "reject", "remove", "mark sent").length > 0) return false;
  return !each.seen.some(({ reason }) => reason?.code === "discarded");
}

function endedWithoutCause(each: Case, { status, reason, attemptCount = 0 }: Entry): boolean {
  if (status !== "failed" && status !== "cancelled") return false;
  const code = reason?.code ?? "";
  if (each.cooldownMs && code === "pick_dropped") return false;
  if (each.wasDown && OUTAGE_CODES.includes(code)) return false;
  // The last retry may also meet a commit that fails.
  if (attemptCount > RETRY_DELAYS.length && [...OUTAGE_CODES, "internal_error"].includes(code))
    return false;
  return asked(each, ...(CAUSES[code] ?? [])).length === 0;
}

export const ONCE_RULES: Record<string, (each: Case) => boolean> = {
  lost: (each) => isOwed(each) && !reachedAll(each) && !is(each, "unknown"),
  stuck: ({ logged }) => logged.some(isWaiting),
  // Every state that was seen counts, since a later replay would cover the damage up.
  "delivery destroyed": (each) =>
    each.seen.some(
      (entry) => endedWithoutCause(each, entry) || !each.logged.some(({ id }) => id === entry.id),
    ),
  "announced twice in the log": (each) =>
    each.logged.filter(({ status }) => status === "delivered").length >
    timesAllowed(each) * (isDivided(each) ? each.readers.length : 1),
  "one request shared twice": isSharedTwice,
  "duplicate on a hold channel": (each) => each.holds && isDoubled(each),
  "duplicate not flagged": (each) => !each.holds && isDoubled(each) && !isFlagged(each),
  "delivered, but not at the provider": (each) =>
    is(each, "delivered") &&
    (isDivided(each) ? each.copies.length === 0 : !reachedAll(each)) &&
    asked(each, "mark sent").length === 0,
  "body changed on a retry": (each) => {
    const repeats = each.copies.flatMap(({ repeat }) => repeat ?? []);
    const count = (field: "eventId" | "body"): number =>
      new Set(repeats.map((repeat) => repeat[field])).size;
    // The first body is erased when its post goes private, and cannot be repeated if the post returns.
    return count("body") > count("eventId") + asked(each, "replay", "go private").length;
  },
};
