// Nothing goes out that a person has stopped, or has yet to approve.
import { type Act, type ActKind, asked, type Case, type Copy } from "./record.ts";

/** A request may leave on an admission that is up to this old. */
export const WINDOW_MS = 1000;

interface Stop {
  by: ActKind[];
  liftedBy: ActKind[];
}

/** A replay or "send now" passes a pause that came before it. */
const STOPS = {
  withdrawal: { by: ["withdraw", "go private"], liftedBy: ["republish"] },
  pause: { by: ["pause"], liftedBy: ["resume", "remake", "replay", "send now"] },
  deletion: { by: ["delete"], liftedBy: ["remake"] },
} satisfies Record<string, Stop>;

/** For each copy that arrived while such a stop was in force, how long after its acceptance. */
function delaysPast(each: Case, { by, liftedBy }: Stop): number[] {
  const lifts = asked(each, ...liftedBy);
  const sent = each.copies.flatMap((copy): Pick<Copy, "at">[] => copy.thread ?? [copy]);
  const isInForce = (stop: Act, { at }: Pick<Copy, "at">): boolean =>
    stop.answeredAt < at &&
    !lifts.some(({ askedAt, answeredAt }) => answeredAt > stop.askedAt && askedAt <= at);
  return asked(each, ...by)
    .filter(({ isAccepted }) => isAccepted)
    .flatMap((stop) =>
      sent.filter((copy) => isInForce(stop, copy)).map(({ at }) => at - stop.answeredAt),
    );
}

/** The owner never stops a partner, and it does not lead to the first reader. */
const withoutPartner = (each: Case): Case =>
  each.hasPartner
    ? { ...each, copies: each.copies.filter(({ reader }) => reader === each.readers[0]) }
    : each;

export function delaysPastAnyStop(each: Case): number[] {
  return Object.values(STOPS).flatMap((stop) => delaysPast(withoutPartner(each), stop));
}

export const sentAfter =
  (stop: Stop) =>
  (each: Case): boolean =>
    delaysPast(each, stop).some((delay) => delay > WINDOW_MS);

function isApproved(each: Case, { at, marks }: Copy): boolean {
  return asked(each, "approve").some(
    (approval) =>
      approval.askedAt <= at &&
      marks.length > 0 &&
      marks.every((mark) => approval.marks?.includes(mark)),
  );
}

/** The post may have met the rules when this copy left, or somebody had asked for it by hand. */
function wasWanted(each: Case, { at }: Copy): boolean {
  const edits = each.acts.filter((act) => act.isTagged !== undefined && act.askedAt <= at);
  const inForce = edits.findLastIndex(({ answeredAt }) => answeredAt + WINDOW_MS < at);
  return (
    edits.slice(Math.max(inForce, 0)).some(({ isTagged }) => isTagged) ||
    asked(each, "share again", "replay", "send now").some(({ askedAt }) => askedAt <= at)
  );
}

export const CONSENT_RULES: Record<string, (each: Case) => boolean> = {
  "sent after a withdrawal": sentAfter(STOPS.withdrawal),
  "sent during a pause": (each) => sentAfter(STOPS.pause)(withoutPartner(each)),
  "sent after a deletion": (each) => sentAfter(STOPS.deletion)(withoutPartner(each)),
  "sent against the rules": (each) =>
    each.hasRules && each.copies.some((copy) => !wasWanted(each, copy)),
  "a post's text mentions somebody": ({ copies }) =>
    copies.some(({ mentions }) => mentions?.length),
  "words not approved": (each) =>
    each.needsApproval && each.copies.some((copy) => !isApproved(each, copy)),
};
