// A slot holds one post, and a post from the archive goes only when it has rested and nobody objects.
import { WINDOW_MS } from "./consent.ts";
import { asked, type Case, type Entry, type Trail } from "./record.ts";

const slotOf = ({ slotAt }: Entry): number => Date.parse(slotAt ?? "");

/** Describes each slot that a connection gave to more than one delivery. */
export function crowdedSlots({ name, logged }: Trail): string[] {
  const given = logged.filter(({ slotAt }) => slotAt);
  const bySlot = Map.groupBy(given, ({ connectionId, slotAt }) => `${slotAt} of ${connectionId}`);
  return [...bySlot]
    .filter(([, { length }]) => length > 1)
    .map(([slot, all]) => `${name}: ${all.map(({ postId }) => postId).join(" and ")} took ${slot}`);
}

/** The picks that went by themselves. */
function picksSent(each: Case): Entry[] {
  const hurried = asked(each, "send now", "replay", "mark sent").map(
    ({ deliveryId }) => deliveryId,
  );
  return each.shares
    .filter(
      ({ isEvergreen, sentAt, deliveryId }) =>
        isEvergreen && sentAt && !hurried.includes(deliveryId),
    )
    .flatMap(({ deliveryId }) => each.logged.filter(({ id }) => id === deliveryId));
}

/** What is tried again after a doubt finishes without a slot. */
function wentOutsideSlot({ slotMs = 0 }: Case, entry: Entry): boolean {
  const { status, sentAt = "", slotAt, attemptCount } = entry;
  if (status !== "delivered") return false;
  return slotAt
    ? slotOf(entry) % slotMs !== 0 || Date.parse(sentAt) < slotOf(entry)
    : attemptCount === 1;
}

export const QUEUE_RULES: Record<string, (each: Case) => boolean> = {
  "sent outside a slot": (each) =>
    each.slotMs !== undefined &&
    each.repeats === 0 &&
    asked(each, "send now", "replay", "mark sent", "schedule", "move", "share again").length ===
      0 &&
    each.logged.some((entry) => wentOutsideSlot(each, entry)),
  "cool-down not kept": (each) =>
    picksSent(each).some((pick) => {
      const since = Date.parse(pick.sentAt ?? "") - (each.cooldownMs ?? 0);
      return each.copies.some(
        ({ at, reader }) => reader === each.readers[0] && at > since && at < slotOf(pick),
      );
    }),
  "picked after it was excluded": (each) =>
    asked(each, "exclude").some(
      ({ isAccepted, answeredAt }) =>
        isAccepted && picksSent(each).some((pick) => slotOf(pick) > answeredAt + WINDOW_MS),
    ),
};
