// What a chore's beginning and its result make of a share's upkeep.

import { MESSAGE_GONE } from "../contracts/after.ts";
import type { PublishResult } from "../contracts/Integration.ts";
import { outcomeOf } from "./outcome.ts";
import type { Reason } from "./reasons.ts";
import { MAX_STATED_WAIT_MS, RETRY_DELAYS } from "./retry-policy.ts";
import type { Removal, Share, Upkeep } from "./share.ts";
import { type Chore, choreFor, editChoreFor, removalOf, type UpkeepSituation } from "./upkeep.ts";

const FRESH_START = { failures: undefined, notBefore: undefined };

/** What is to be done about a share now, and its upkeep with that noted. */
export function nextChore(
  share: Share,
  situation: UpkeepSituation,
): { chore: Chore; upkeep: Upkeep } {
  const first = choreFor(share, situation);
  const upkeep = noted(first, share, situation);
  const endsRemoval = first.kind === "drop" || (first.kind === "refuse" && first.of === "removal");
  if (!endsRemoval) return { chore: first, upkeep };
  // An edit stands back for a removal, and nothing else would wake it when that has come to nothing.
  const kept = { ...share, upkeep };
  const chore = editChoreFor(kept, situation);
  return { chore, upkeep: noted(chore, kept, situation) };
}

/** The upkeep once a chore has been noted: refused, waiting, or about to be done. */
function noted(chore: Chore, share: Share, situation: UpkeepSituation): Upkeep {
  const { now, shown } = situation;
  const isOver =
    share.upkeep?.update &&
    (chore.kind === "none" || (chore.kind === "refuse" && chore.of === "edit"));
  const upkeep: Upkeep = { ...share.upkeep, ...(isOver && { update: "done" }) };
  if (chore.kind === "none")
    return upkeep.edit?.status === "waiting" ? { ...upkeep, edit: undefined } : upkeep;
  if (chore.kind === "drop") return { ...upkeep, ...FRESH_START, removal: undefined };
  const why = "reason" in chore ? chore.reason : undefined;

  if (chore.of === "edit") {
    if (chore.kind === "refuse")
      return { ...upkeep, ...FRESH_START, edit: { status: "not_edited", at: now, reason: why } };
    const earlier = upkeep.edit?.status === "waiting" ? upkeep.edit : undefined;
    const edit = {
      status: "waiting",
      at: earlier?.at ?? now,
      reason: why ?? earlier?.reason,
    } as const;
    return { ...upkeep, edit, ...(chore.kind === "do" && shown && { shown: "" }) };
  }
  const removal = removalOf(share, situation);
  if (!removal) return upkeep;
  if (chore.kind === "refuse")
    return { ...upkeep, ...FRESH_START, removal: notRemoved(removal, share, chore.reason, now) };
  return {
    ...upkeep,
    ...(!removal.hasBegun && FRESH_START),
    removal: {
      ...removal,
      reason: why ?? removal.reason,
      ...(chore.kind === "do" && { hasBegun: true }),
    },
  };
}

/** The upkeep after the provider has answered. `shown` is what an edit sent. */
export function afterChore(
  of: "edit" | "removal",
  share: Share,
  result: PublishResult,
  { shown, now }: { shown?: string; now: number },
): Upkeep {
  const { claim: _, ...upkeep } = share.upkeep ?? {};
  const { removal = { by: "owner", askedAt: now } } = upkeep;
  const ended = { ...upkeep, ...FRESH_START };
  const outcome = outcomeOf(result, String);
  if (result.code === MESSAGE_GONE || (outcome.kind === "delivered" && of === "removal")) {
    // A message that an edit finds gone was removed by a person, at the provider.
    const by = of === "edit" ? "owner" : removal.by;
    const edit = upkeep.edit?.status === "waiting" ? undefined : upkeep.edit;
    return {
      ...ended,
      edit,
      removal: { by, askedAt: removal.askedAt, status: "removed", endedAt: now },
    };
  }
  if (outcome.kind === "delivered") {
    const { externalRef, externalUrl } = outcome;
    const reference =
      externalRef && !share.recipients ? { externalRef, externalUrl } : upkeep.reference;
    return { ...ended, shown, reference, edit: { status: "edited", at: now } };
  }

  const reason = outcome.error;
  const { failures = 0 } = upkeep;
  const delay = RETRY_DELAYS[failures];
  const mayPass = ["transient", "unknown", "credentials"].includes(outcome.kind);
  const { retryAfterMs = 0 } = outcome;
  if (mayPass && delay !== undefined && retryAfterMs <= MAX_STATED_WAIT_MS) {
    const retry = {
      ...upkeep,
      failures: failures + 1,
      notBefore: now + Math.max(delay, retryAfterMs),
    };
    return of === "edit"
      ? { ...retry, edit: { status: "waiting", at: upkeep.edit?.at ?? now, reason } }
      : { ...retry, removal: { ...removal, status: "waiting", reason } };
  }
  return of === "edit"
    ? { ...ended, shown, edit: { status: "not_edited", at: now, reason } }
    : { ...ended, removal: notRemoved(removal, share, reason, now) };
}

function notRemoved(
  { by, askedAt }: Pick<Removal, "by" | "askedAt">,
  { externalUrl }: Share,
  why: Reason,
  now: number,
): Removal {
  const remedy = externalUrl ? `Remove it by hand at ${externalUrl}` : "Remove it by hand.";
  return {
    by,
    askedAt,
    status: "not_removed",
    endedAt: now,
    reason: { ...why, message: `${why.message} ${remedy}` },
  };
}
