import type { Arrival } from "../delivery/outcome.ts";
// What is to be done about a message that is already out. Pure, like admission.

import { DateTime } from "luxon";
import { DAY, HOUR, MINUTE } from "../../../platform/time.ts";
import {
  isEditableIntegration,
  isRemovableIntegration,
  type SentMessage,
} from "../../contracts/after.ts";
import type { Integration, MessageContext } from "../../contracts/Integration.ts";
import { whyStopped } from "../admission/admission.ts";
import type { Lane } from "../admission/lane.ts";
import { waitFor } from "../admission/lane.ts";
import type { Connection } from "../connection/connection.ts";
import type { Settings } from "../connection/settings.ts";
import { textForEdits } from "../delivery/message-context.ts";
import { isRevoked } from "../delivery/revoked-keys.ts";
import type { Removal, Share } from "../delivery/share.ts";
import {
  isOfFormerPost,
  isPrivate,
  isPublic,
  type PostRecord,
  UNDO_GRACE_MS,
} from "../post/post-record.ts";
import type { Reason } from "../reasons.ts";
import type { Site } from "../site/site.ts";

/**
 * An edit waits until the post has been unchanged for this long, so that a run of saves makes one
 * edit.
 */
const QUIET_MS = MINUTE;
/** How long after a share its figures are read. */
const FIGURE_AGES = [
  HOUR,
  4 * HOUR,
  12 * HOUR,
  DAY,
  2 * DAY,
  3 * DAY,
  5 * DAY,
  7 * DAY,
  14 * DAY,
  30 * DAY,
];

const REASONS = {
  connection_deleted: "The connection has been deleted.",
  target_changed: "The connection now leads somewhere else.",
  not_possible: "The channel has no way to do this.",
  in_digest: "It went out in a digest, which may hold other posts too.",
  no_reference: "The provider gave no id for the message.",
  words_kept:
    "The words were written by AI, approved, or typed for this share, so they stay as they are.",
  unsettled: "It is not known whether the message arrived. Resend it or mark it as sent first.",
  never_settled: "It is not known whether the message arrived.",
  copy_may_remain:
    "An attempt whose answer was lost may have posted another copy, which Crier cannot remove. Look for it there.",
  key_revoked: "The post was last changed with a key that has been revoked.",
  connection_stopped: "It waits until the connection is back in service.",
  flood:
    "Many posts were withdrawn at once. Release the held removals, or discard them to keep the messages.",
};

export type UpkeepCode = keyof typeof REASONS;

export function upkeepReason(code: UpkeepCode): Reason {
  return { code, message: REASONS[code] };
}

export interface ShareSnapshot {
  site: Site;
  record: PostRecord;
  /** The share's connection, or the one that now leads to its target. */
  connection?: Connection;
  integration?: Integration;
  /** Identifies what the message would show now. Absent unless the connection follows edits. */
  shown?: string;
  /** What an edit would send. */
  message?: MessageContext;
  /** The post's other shares that name the same message. */
  sameMessage: Share[];
  lane?: Lane;
  /** No call is made before this, since many are under way on the connection. */
  busyUntil?: number;
  /** Nothing in it is older than this. */
  at: number;
  now: number;
}

export type Step =
  | { kind: "none" }
  /** Only for a removal: the post came back first. */
  | { kind: "drop"; of: "removal" }
  | { kind: "do"; of: "edit" | "removal" }
  /** Without `until`, it waits until the share's delivery or a person sets the share's alarm. */
  | { kind: "wait"; of: "edit" | "removal"; until?: number; reason?: Reason }
  /** It waits with no alarm, until the connection is back in service. */
  | { kind: "park"; of: "edit" | "removal"; reason: Reason }
  | { kind: "refuse"; of: "edit" | "removal"; reason: Reason };

/** Whether a connection asks for anything after a post has gone out. */
export function wantsUpkeep({
  followEdits,
  onWithdraw,
  repeatAfterDays,
  engagement,
}: Settings): boolean {
  return Boolean(followEdits || onWithdraw === "remove" || repeatAfterDays?.length || engagement);
}

/** The removal that is under way or that a withdrawal calls for, if any. */
export function removalOf(
  share: Share,
  { record, connection, now }: ShareSnapshot,
): Removal | undefined {
  const { removal } = share.upkeep ?? {};
  if (removal?.status === "waiting" || removal?.status === "held") return removal;
  const { withdrawnAt = 0 } = record;
  const isCalledFor =
    connection?.settings.onWithdraw === "remove" &&
    !isPublic(record) &&
    !isOfFormerPost(record, share);
  // One that has been given up on, or declined, is not begun again for the same withdrawal.
  const isNews = !removal || removal.status === "removed" || removal.askedAt < withdrawnAt;
  return isCalledFor && isNews ? { by: "withdrawal", status: "waiting", askedAt: now } : undefined;
}

export function stepFor(share: Share, snapshot: ShareSnapshot): Step {
  const { record, connection } = snapshot;
  if (share.standing === "pending" || share.state === "removed") return { kind: "none" };
  const removal = removalOf(share, snapshot);
  if (removal) {
    const isStillWanted =
      (!isPublic(record) || isOfFormerPost(record, share)) &&
      (!connection || connection.settings.onWithdraw === "remove");
    if (
      share.state === "not_sent" ||
      (removal.by === "withdrawal" && !removal.hasBegun && !isStillWanted)
    )
      return { kind: "drop", of: "removal" };
    if (removal.status === "held")
      return { kind: "wait", of: "removal", reason: upkeepReason("flood") };
    const undoEndsAt = (record.withdrawnAt ?? 0) + UNDO_GRACE_MS;
    if (removal.by === "withdrawal" && !isPrivate(record) && undoEndsAt > snapshot.now)
      return { kind: "wait", of: "removal", until: undoEndsAt };
    if (share.state === "maybe_live")
      return share.staysInDoubt
        ? { kind: "refuse", of: "removal", reason: upkeepReason("never_settled") }
        : { kind: "wait", of: "removal", reason: upkeepReason("unsettled") };
    return asAllowed("removal", share, snapshot, removal.by === "owner");
  }
  return editStepFor(share, snapshot);
}

/** Identifies what the provider shows. Empty if that is not known. */
export function shownOn({ upkeep, origin }: Share): string | undefined {
  return upkeep?.shown ?? origin?.shown;
}

export function editStepFor(share: Share, snapshot: ShareSnapshot): Step {
  const { site, record, connection, shown } = snapshot;
  if (!connection && share.upkeep?.edit?.status === "waiting")
    return { kind: "refuse", of: "edit", reason: upkeepReason("connection_deleted") };
  if (share.state !== "live" || share.isInDigest || shown === undefined || shown === shownOn(share))
    return { kind: "none" };
  // An edit that has been given up on is tried again when the post is next saved.
  const { edit } = share.upkeep ?? {};
  const isGivenUp = edit?.status === "not_edited" && edit.at >= (record.postAsOf?.createdAt ?? 0);
  if (isGivenUp && edit.shown === shown) return { kind: "none" };
  const hasTypedWords = textForEdits(share, record) !== undefined;
  const { update } = share.upkeep ?? {};
  const words = update ? "template" : (share.origin?.words ?? "fixed");
  if (connection?.settings.approval || words === "fixed" || (words === "ai" && !hasTypedWords))
    return { kind: "refuse", of: "edit", reason: upkeepReason("words_kept") };
  if (update === "asked") return asAllowed("edit", share, snapshot, true);
  if (isRevoked(site, record.postAsOf?.keyId))
    return { kind: "refuse", of: "edit", reason: upkeepReason("key_revoked") };
  const quietAt = (record.postAsOf?.createdAt ?? 0) + QUIET_MS;
  return quietAt > snapshot.now
    ? { kind: "wait", of: "edit", until: quietAt }
    : asAllowed("edit", share, snapshot, false);
}

function asAllowed(
  of: "edit" | "removal",
  share: Share,
  snapshot: ShareSnapshot,
  isAskedFor: boolean,
): Step {
  const { site, connection, integration, lane, busyUntil = 0, now } = snapshot;
  const refuse = (code: UpkeepCode): Step => ({
    kind: "refuse",
    of,
    reason: upkeepReason(code),
  });
  if (!connection || !integration) return refuse("connection_deleted");
  if (!(of === "edit" ? isEditableIntegration : isRemovableIntegration)(integration))
    return refuse("not_possible");
  if (share.isInDigest) return refuse("in_digest");
  if (messagesOf(share).length === 0) return refuse("no_reference");
  // Asked of another account, "no such message" would read as success. A recipient's id says where its copy is.
  const { target = connection.target } = share.origin ?? {};
  if (target !== connection.target && !share.recipients) return refuse("target_changed");

  // What a person asks for is tried in spite of a fault, once.
  const isForced = isAskedFor && !share.upkeep?.hasFaulted;
  // A pause or a smaller plan stops new words, and not their removal.
  const isStopped =
    of === "removal"
      ? connection.fault && !isForced
      : whyStopped({ site, connection, integration }, isForced ? now : undefined, "upkeep");
  if (isStopped) return { kind: "park", of, reason: upkeepReason("connection_stopped") };
  // Until a removal has been tried, any back-off is that of an edit.
  const isOwnBackOff = of === "edit" || share.upkeep?.removal?.hasBegun;
  const until = Math.max(
    busyUntil,
    lane ? waitFor(of, lane) : 0,
    (isOwnBackOff && share.upkeep?.notBefore) || 0,
  );
  return until > now ? { kind: "wait", of, until } : { kind: "do", of };
}

/** Each copy of a share's message that the provider has named. */
export function messagesOf({
  recipients,
  externalRef,
  externalUrl,
  settledAt,
  createdAt,
}: Pick<Arrival, "recipients"> &
  Pick<Share, "externalRef" | "externalUrl" | "settledAt" | "createdAt">): SentMessage[] {
  const sentAt = settledAt ?? createdAt;
  // One email has several recipients and one id.
  const copies = recipients?.some((each) => each.externalRef)
    ? recipients.map(({ id, ...each }) => ({ ...each, recipientId: id }))
    : [{ externalRef, externalUrl, recipientId: undefined }];
  return copies.flatMap((copy) =>
    copy.externalRef ? { ...copy, externalRef: copy.externalRef, sentAt } : [],
  );
}

/** On the hour, so that a connection's shares fall due together. Undefined once the schedule has run out. */
export function nextFiguresAt(
  { settledAt, createdAt, figureReads = 0 }: Share,
  now: number,
): number | undefined {
  const times = FIGURE_AGES.map((age) => Math.ceil(((settledAt ?? createdAt) + age) / HOUR) * HOUR);
  return figureReads < times.length ? times.find((time) => time > now) : undefined;
}

/** So many days on, at the same time on the site's wall clock. */
export function repeatTime(from: number, days: number, timeZone: string): number {
  return DateTime.fromMillis(from, { zone: timeZone }).plus({ days }).toMillis();
}
