// What a person has cancelled, rejected, removed, discarded, timed or typed stays so.
import { sentAfter, WINDOW_MS } from "./consent.ts";
import { type Act, type ActKind, asked, type Case, type Entry } from "./record.ts";

const TURNED_DOWN = ["cancelled_by_user", "rejected_by_editor", "discarded"];

/** With several shares of a post, a copy cannot be told from that of one which nobody stopped. */
const hasOneShare = (each: Case): boolean =>
  !each.hasPartner &&
  each.repeats === 0 &&
  !each.seen.some(({ reason }) => reason?.code === "pick_dropped") &&
  !each.shares.some(({ isEvergreen }) => isEvergreen) &&
  asked(each, "share again").length === 0 &&
  !(each.isFeed && asked(each, "republish").length > 0);

/** To cancel or remove what had already ended for another reason is accepted, and decides nothing. */
function isIdle({ seen, shares }: Case, { kind, deliveryId, answeredAt }: Act): boolean {
  const wasWithdrawn = shares.some(
    (share) => share.deliveryId === deliveryId && share.removal?.by === "withdrawal",
  );
  if (kind !== "cancel") return kind === "remove" && wasWithdrawn;
  // The post's return has a delivery of its own, which this one's cancellation does not touch.
  const hasSuccessor = seen.some(
    ({ id, createdAt, sentAt = "" }) =>
      id !== deliveryId && Date.parse(createdAt) <= answeredAt && Date.parse(sentAt) > answeredAt,
  );
  const ends = seen.filter(({ id, status }) => id === deliveryId && status === "cancelled");
  return (
    (wasWithdrawn && hasSuccessor) ||
    ends.some(({ reason }) => reason?.code !== "cancelled_by_user")
  );
}

/** Only a replay undoes such a decision. A sync, a return and a new connection do not. */
function isSentAfter(kind: ActKind, each: Case): boolean {
  const acts = each.acts.filter((act) => !isIdle(each, act));
  return hasOneShare(each) && sentAfter({ by: [kind], liftedBy: ["replay"] })({ ...each, acts });
}

/** Goes by the delivery's id, and so holds however many shares the post has. */
function isRevived(each: Case, { id, reason }: Entry): boolean {
  return (
    TURNED_DOWN.includes(reason?.code ?? "") &&
    each.logged.some((entry) => entry.id === id && entry.status === "delivered") &&
    !asked(each, "replay", "mark sent").some(({ deliveryId }) => deliveryId === id)
  );
}

/** A later choice of time takes its place, and so does a call that asks for the post anew. */
function wentEarly(each: Case, choice: Act): boolean {
  const { dueAt = 0, isAccepted, askedAt, answeredAt, deliveryId } = choice;
  // A post that comes back keeps a time that it was moved to, and not the one that it first came with.
  const afresh: ActKind[] = choice.kind === "move" ? [] : ["republish", "sync"];
  const overruling = asked(each, "move", "send now", "replay", "remake", ...afresh).filter(
    (act) => act !== choice && act.answeredAt >= askedAt,
  );
  const times = hasOneShare(each)
    ? each.copies.map(({ at }) => at)
    : each.logged.flatMap(({ id, sentAt }) =>
        id === deliveryId && sentAt ? Date.parse(sentAt) : [],
      );
  return (
    isAccepted &&
    times.some(
      (at) =>
        at > answeredAt + WINDOW_MS && at < dueAt && !overruling.some((act) => act.askedAt <= at),
    )
  );
}

export const DECISION_RULES: Record<string, (each: Case) => boolean> = {
  "sent after it was cancelled": (each) => isSentAfter("cancel", each),
  "sent after it was rejected": (each) => isSentAfter("reject", each),
  // A replay asks for another message, also if it came just before the first was removed.
  "sent after it was removed": (each) =>
    asked(each, "replay").length === 0 && isSentAfter("remove", each),
  "turned down, and then delivered": (each) => each.seen.some((entry) => isRevived(each, entry)),
  "chosen time not kept": (each) =>
    asked(each, "schedule", "move").some((choice) => wentEarly(each, choice)),
  "typed words replaced": (each) =>
    asked(each, "update").length === 0 &&
    each.copies.some(
      ({ firstMarks = [], marks }) =>
        firstMarks.some((mark) => mark.startsWith("Note")) &&
        !marks.some((mark) => mark.startsWith("Note")),
    ),
};
