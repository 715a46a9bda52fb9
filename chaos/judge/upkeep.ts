// Once faults stop, each provider holds what the shares say, as the post now is.
import { is, isFlagged, isOwed, isPublic, OUTAGE_CODES } from "./once.ts";
import { asked, type Case, type Copy, type Share } from "./record.ts";

const count = ({ shares }: Case, state: Share["state"]): number =>
  shares.filter((share) => share.state === state).length;
/** The answer to its removal was lost, Crier can no longer ask, and the owner has been told so. */
const mayBeGone = ({ removal }: Share): boolean =>
  removal?.status === "not_removed" && /may have removed it/.test(removal.reason?.message ?? "");
/** Discourse answers a further share with the topic that it has, so two shares can name one. */
const liveMessages = ({ shares }: Case): number =>
  new Set(
    shares
      .filter((share) => share.state === "live" && !mayBeGone(share))
      .map(({ id, externalRef = id }) => externalRef),
  ).size;
/** A digest is neither edited nor removed. */
const stillUp = ({ copies }: Case): Copy[] =>
  copies.filter(({ removedAt, isDigest }) => !removedAt && !isDigest);
const visible = ({ copies }: Case): number => copies.filter(({ removedAt }) => !removedAt).length;

const isInDoubt = (share: Share): boolean =>
  [share, ...(share.recipients ?? [])].some(({ state }) => state === "maybe_live");

const warnsOfCopy = ({ shares }: Case): boolean =>
  shares.some(({ removal }) => removal?.reason?.code === "copy_may_remain");

/** The owners mend refused credentials, and only an outage lasts longer than the retries. */
const isPassing = ({ wasDown }: Case, { code = "" }: { code?: string } = {}): boolean =>
  ["unauthorized", "rate_limited", ...(wasDown ? [] : OUTAGE_CODES)].includes(code);

/** An unpublished post has a minute in which to come back. */
const GRACE_MS = 60_000;

const mayRemove = (each: Case, at: number): boolean =>
  asked(each, "remove", "go private").some(({ askedAt }) => askedAt <= at) ||
  asked(each, "withdraw").some(({ askedAt }) => askedAt + GRACE_MS <= at);

function isStale(each: Case, { marks }: Copy): boolean {
  const latest = each.acts.findLast(({ edition }) => edition)?.edition;
  return marks.some((mark) => mark.startsWith("Edition") && mark !== latest);
}

export const UPKEEP_RULES: Record<string, (each: Case) => boolean> = {
  // Not reader by reader: a share that reached only some recipients is live, and so is the one for the rest.
  "live, but not at the provider": (each) =>
    visible(each) < liveMessages(each) - asked(each, "mark sent").length,
  "removed, but still at the provider": (each) =>
    count(each, "removed") > 0 &&
    !is(each, "unknown") &&
    each.shares.every(({ state }) => state === "removed" || state === "not_sent") &&
    !warnsOfCopy(each) &&
    stillUp(each).length > 0,
  "not removed, and nobody was told": (each) =>
    each.removes &&
    asked(each, "publish").length > 0 &&
    !isPublic(each) &&
    stillUp(each).length > 0 &&
    !is(each, "unknown") &&
    !warnsOfCopy(each) &&
    !each.shares.some(({ removal }) => removal?.status === "not_removed"),
  "edit or removal given up too soon": (each) =>
    each.shares.some(
      ({ edit, removal }) =>
        removal?.status === "kept" ||
        (removal?.status === "not_removed" && isPassing(each, removal.reason)) ||
        (edit?.status === "not_edited" && isPassing(each, edit.reason)),
    ),
  "removed before an undo could come": (each) =>
    each.copies.some(({ removedAt }) => removedAt !== undefined && !mayRemove(each, removedAt)),
  "taken down, though public": (each) =>
    isOwed(each) &&
    each.copies.length > 0 &&
    each.copies.every(({ removedAt }) => removedAt) &&
    !is(each, "unknown"),
  // Crier has no id for a copy whose answer was lost, and so cannot edit it.
  "stale edit": (each) =>
    each.followsEdits &&
    !each.needsApproval &&
    isPublic(each) &&
    !is(each, "unknown") &&
    !each.shares.some(isInDoubt) &&
    !isFlagged(each) &&
    asked(each, "mark sent").length === 0 &&
    !each.shares.some(({ edit }) => edit?.status === "not_edited") &&
    stillUp(each).some((copy) => isStale(each, copy)),
  // Only an unknown outcome is still for a person to settle.
  "edit or removal still waiting": ({ shares, logged }) =>
    shares.some(
      ({ state, edit, removal, deliveryId }) =>
        (state === "live" || state === "maybe_live") &&
        !logged.some(({ id, status }) => id === deliveryId && status === "unknown") &&
        [edit?.status, removal?.status].includes("waiting"),
    ),
};
