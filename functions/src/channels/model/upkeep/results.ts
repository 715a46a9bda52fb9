// What a step's beginning and its result make of a share's upkeep.

import { SECOND } from "../../../platform/time.ts";
import { MESSAGE_GONE } from "../../contracts/after.ts";
import { admitChange, type ShareSnapshot, type Step, upkeepReason } from "../admission/changes.ts";
import type { SentReply } from "../delivery/delivery.ts";
import type { Failed, Outcome } from "../delivery/outcome.ts";
import { MAX_FREE_WAITS, MAX_STATED_WAIT_MS, RETRY_DELAYS } from "../delivery/retry-policy.ts";
import type { Removal, Share, Upkeep } from "../delivery/share.ts";
import { changeOwed, editOwed, removalOf, shownOn } from "../owed/changes.ts";
import type { Reason } from "../reasons.ts";

export const FRESH_START = {
  failures: undefined,
  waits: undefined,
  notBefore: undefined,
  hasFaulted: undefined,
};

/** What is to be done about a share now, and its upkeep with that noted. */
export function nextStep(share: Share, snapshot: ShareSnapshot): { step: Step; upkeep: Upkeep } {
  const first = admitChange(changeOwed(share, snapshot), share, snapshot);
  const upkeep = noted(first, share, snapshot);
  const endsRemoval = first.kind === "drop" || (first.kind === "refuse" && first.of === "removal");
  if (!endsRemoval) return { step: first, upkeep };
  // An edit stands back for a removal, and nothing else would wake it when that has come to nothing.
  const kept = { ...share, upkeep };
  const step = admitChange(editOwed(kept, snapshot), kept, snapshot);
  return { step, upkeep: noted(step, kept, snapshot) };
}

/** The upkeep once a step has been noted: refused, waiting, or about to be done. */
function noted(step: Step, share: Share, snapshot: ShareSnapshot): Upkeep {
  const { now, shown } = snapshot;
  const isOver =
    share.upkeep?.update &&
    (step.kind === "none" || (step.kind === "refuse" && step.of === "edit"));
  const upkeep: Upkeep = { ...share.upkeep, ...(isOver && { update: "done" }) };
  if (step.kind === "none") {
    const { status } = upkeep.edit ?? {};
    const isMoot =
      status === "waiting" || (status === "not_edited" && shown && shown === shownOn(share));
    return isMoot ? { ...upkeep, edit: undefined } : upkeep;
  }
  if (step.kind === "drop") return { ...upkeep, ...FRESH_START, removal: undefined };
  const why = "reason" in step ? step.reason : undefined;

  if (step.of === "edit") {
    if (step.kind === "refuse")
      return { ...upkeep, ...FRESH_START, edit: { status: "not_edited", at: now, reason: why } };
    const earlier = upkeep.edit?.status === "waiting" ? upkeep.edit : undefined;
    const edit = {
      status: "waiting",
      at: earlier?.at ?? now,
      reason: why ?? earlier?.reason,
    } as const;
    return {
      ...upkeep,
      edit,
      ...(step.kind === "do" && shown && { shown: "", shownBefore: shownOn(share) }),
    };
  }
  const removal = removalOf(share, snapshot);
  if (!removal) return upkeep;
  if (step.kind === "refuse")
    return {
      ...upkeep,
      ...FRESH_START,
      removal: notRemoved(removal, share, step.reason, now, removal.hasBegun),
    };
  return {
    ...upkeep,
    ...(!removal.hasBegun && FRESH_START),
    removal: {
      ...removal,
      reason: why ?? removal.reason,
      ...(step.kind === "do" && { hasBegun: true }),
    },
  };
}

/** The upkeep after the provider has answered. `shown` is what an edit sent. */
export function afterStep(
  of: "edit" | "removal",
  share: Share,
  {
    outcome,
    hasFaulted,
    replies,
  }: { outcome: Outcome; hasFaulted?: boolean; replies?: SentReply[] },
  { shown, now }: { shown?: string; now: number },
): Upkeep {
  const { claim: _, shownBefore, ...upkeep } = share.upkeep ?? {};
  const { removal = { by: "owner", askedAt: now } } = upkeep;
  const ended = { ...upkeep, ...FRESH_START };
  if (outcome.kind === "delivered" ? of === "removal" : outcome.error.code === MESSAGE_GONE) {
    // A message that an edit finds gone was removed by a person, at the provider.
    const by = of === "edit" ? "owner" : removal.by;
    const edit = upkeep.edit?.status === "waiting" ? undefined : upkeep.edit;
    const [left] = (outcome.kind === "delivered" && outcome.warnings) || [];
    const reason =
      of === "removal" && share.mayHaveCopy
        ? upkeepReason("copy_may_remain")
        : left
          ? { code: "part_remains", message: left }
          : undefined;
    return {
      ...ended,
      edit,
      removal: { by, askedAt: removal.askedAt, status: "removed", endedAt: now, reason },
    };
  }
  if (outcome.kind === "delivered") {
    const { externalRef, externalUrl } = outcome;
    const reference =
      externalRef && !share.recipients ? { externalRef, externalUrl } : upkeep.reference;
    return {
      ...ended,
      shown,
      reference,
      replies: replies ?? upkeep.replies,
      edit: { status: "edited", at: now },
    };
  }

  const reason = outcome.error;
  // Only a clear refusal says that the message is as it was.
  const isUntouched =
    of === "edit" && outcome.kind !== "unknown" && !share.recipients?.[1] && !share.replies;
  const left = isUntouched ? { ...upkeep, shown: shownBefore } : upkeep;
  const retry = retryAfter(outcome, hasFaulted, upkeep, now);
  if (retry)
    return of === "edit"
      ? { ...left, ...retry, edit: { status: "waiting", at: upkeep.edit?.at ?? now, reason } }
      : { ...left, ...retry, removal: { ...removal, status: "waiting", reason } };
  const isUnanswered = outcome.kind === "unknown" || outcome.kind === "transient";
  return of === "edit"
    ? { ...left, ...FRESH_START, edit: { status: "not_edited", at: now, reason, shown } }
    : { ...ended, removal: notRemoved(removal, share, reason, now, isUnanswered) };
}

/** Undefined if there is to be no other try. A fault and a stated wait use up none, as for a send. */
function retryAfter(
  { kind, retryAfterMs }: Failed,
  hasFaulted: boolean | undefined,
  { failures = 0, waits = 0 }: Upkeep,
  now: number,
): Upkeep | undefined {
  if (hasFaulted) return { hasFaulted };
  if (!["transient", "unknown", "credentials"].includes(kind)) return undefined;
  if ((retryAfterMs ?? 0) > MAX_STATED_WAIT_MS) return undefined;
  if (retryAfterMs !== undefined && waits < MAX_FREE_WAITS)
    return { waits: waits + 1, notBefore: now + Math.max(retryAfterMs, SECOND) };
  const delay = RETRY_DELAYS[failures];
  return delay === undefined
    ? undefined
    : { failures: failures + 1, notBefore: now + Math.max(delay, retryAfterMs ?? 0) };
}

function notRemoved(
  { by, askedAt }: Pick<Removal, "by" | "askedAt">,
  { externalUrl }: Share,
  why: Reason,
  now: number,
  mayBeGone = false,
): Removal {
  const remedy = externalUrl ? `Remove it by hand at ${externalUrl}` : "Remove it by hand.";
  const doubt = mayBeGone ? "An earlier try may have removed it, so look first. " : "";
  return {
    by,
    askedAt,
    status: "not_removed",
    endedAt: now,
    reason: { ...why, message: `${why.message} ${doubt}${remedy}` },
  };
}
