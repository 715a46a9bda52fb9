// When an edit or a removal that is owed may be made, and why not if it cannot.

import { MINUTE } from "../../../platform/time.ts";
import { isEditableIntegration, isRemovableIntegration } from "../../contracts/after.ts";
import type { Integration, MessageContext } from "../../contracts/Integration.ts";
import { textForEdits } from "../delivery/message-context.ts";
import { isRevoked } from "../delivery/revoked-keys.ts";
import { messagesOf } from "../delivery/sent-messages.ts";
import type { Removal, Share } from "../delivery/share.ts";
import type { OwedChange, Wanted } from "../owed/changes.ts";
import { isPrivate, UNDO_GRACE_MS } from "../post/post-record.ts";
import type { Reason } from "../reasons.ts";
import type { Site } from "../site/site.ts";
import { whyStopped } from "./admission.ts";
import { type Lane, waitFor } from "./lane.ts";

/**
 * An edit waits until the post has been unchanged for this long, so that a run of saves makes one
 * edit.
 */
const QUIET_MS = MINUTE;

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

export interface ShareSnapshot extends Wanted {
  site: Site;
  integration?: Integration;
  /** What an edit would send. */
  message?: MessageContext;
  /** The post's other shares that name the same message. */
  sameMessage: Share[];
  lane?: Lane;
  /** No call is made before this, since many are under way on the connection. */
  busyUntil?: number;
  /** Nothing in it is older than this. */
  at: number;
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

export function admitChange(owed: OwedChange, share: Share, snapshot: ShareSnapshot): Step {
  switch (owed.kind) {
    case "nothing":
      return { kind: "none" };
    case "keep":
      return { kind: "drop", of: "removal" };
    case "edit":
      return admitEdit(share, snapshot);
    case "remove":
      return admitRemoval(owed.removal, share, snapshot);
  }
}

function admitRemoval({ by, status }: Removal, share: Share, snapshot: ShareSnapshot): Step {
  const { record, now } = snapshot;
  if (status === "held") return { kind: "wait", of: "removal", reason: upkeepReason("flood") };
  const undoEndsAt = (record.withdrawnAt ?? 0) + UNDO_GRACE_MS;
  if (by === "withdrawal" && !isPrivate(record) && undoEndsAt > now)
    return { kind: "wait", of: "removal", until: undoEndsAt };
  if (share.state === "maybe_live")
    return share.staysInDoubt
      ? refusal("removal", "never_settled")
      : { kind: "wait", of: "removal", reason: upkeepReason("unsettled") };
  return asAllowed("removal", share, snapshot, by === "owner");
}

function admitEdit(share: Share, snapshot: ShareSnapshot): Step {
  const { site, record, connection, now } = snapshot;
  if (!connection) return refusal("edit", "connection_deleted");
  const hasTypedWords = textForEdits(share, record) !== undefined;
  const { update } = share.upkeep ?? {};
  const words = update ? "template" : (share.origin?.words ?? "fixed");
  if (connection.settings.approval || words === "fixed" || (words === "ai" && !hasTypedWords))
    return refusal("edit", "words_kept");
  if (update === "asked") return asAllowed("edit", share, snapshot, true);
  if (isRevoked(site, record.postAsOf?.keyId)) return refusal("edit", "key_revoked");
  const quietAt = (record.postAsOf?.createdAt ?? 0) + QUIET_MS;
  return quietAt > now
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
  if (!connection || !integration) return refusal(of, "connection_deleted");
  if (!(of === "edit" ? isEditableIntegration : isRemovableIntegration)(integration))
    return refusal(of, "not_possible");
  if (share.isInDigest) return refusal(of, "in_digest");
  if (messagesOf(share).length === 0) return refusal(of, "no_reference");
  // Asked of another account, "no such message" would read as success. A recipient's id says where its copy is.
  const { target = connection.target } = share.origin ?? {};
  if (target !== connection.target && !share.recipients) return refusal(of, "target_changed");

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

function refusal(of: "edit" | "removal", code: UpkeepCode): Step {
  return { kind: "refuse", of, reason: upkeepReason(code) };
}
