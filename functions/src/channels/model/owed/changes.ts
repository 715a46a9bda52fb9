// What is owed to those who have a post: an edit, a removal or nothing. It goes by one share, so that
// the post's others need not be read. Admission then says when.

import type { Connection } from "../connection/connection.ts";
import type { Removal, Share } from "../delivery/share.ts";
import { isOfFormerPost, isPublic, type PostRecord } from "../post/post-record.ts";

/** What a message is compared with. */
export interface Wanted {
  record: PostRecord;
  /** The share's connection, or the one that now leads to its target. */
  connection?: Connection;
  /** Identifies what the message would show now. Absent unless the connection follows edits. */
  shown?: string;
  now: number;
}

export type OwedChange =
  | { kind: "nothing" }
  | { kind: "edit" }
  | { kind: "remove"; removal: Removal }
  /** Its removal is called off, since the post came back first or the message never arrived. */
  | { kind: "keep" };

export function changeOwed(share: Share, wanted: Wanted): OwedChange {
  const { record, connection } = wanted;
  if (share.standing === "pending" || share.state === "removed") return { kind: "nothing" };
  const removal = removalOf(share, wanted);
  if (!removal) return editOwed(share, wanted);
  const isStillWanted =
    (!isPublic(record) || isOfFormerPost(record, share)) &&
    (!connection || connection.settings.onWithdraw === "remove");
  const isUndone = removal.by === "withdrawal" && !removal.hasBegun && !isStillWanted;
  return share.state === "not_sent" || isUndone ? { kind: "keep" } : { kind: "remove", removal };
}

/** What is owed to a message that stays up. */
export function editOwed(share: Share, { record, connection, shown }: Wanted): OwedChange {
  const { edit } = share.upkeep ?? {};
  if (!connection && edit?.status === "waiting") return { kind: "edit" };
  const isStale =
    share.state === "live" && !share.isInDigest && shown !== undefined && shown !== shownOn(share);
  // An edit that has been given up on is tried again when the post is next saved.
  const isGivenUp =
    edit?.status === "not_edited" &&
    edit.shown === shown &&
    edit.at >= (record.postAsOf?.createdAt ?? 0);
  return { kind: isStale && !isGivenUp ? "edit" : "nothing" };
}

/** The removal that is under way or that a withdrawal calls for, if any. */
export function removalOf(share: Share, { record, connection, now }: Wanted): Removal | undefined {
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

/** Identifies what the provider shows. Empty if that is not known. */
export function shownOn({ upkeep, origin }: Share): string | undefined {
  return upkeep?.shown ?? origin?.shown;
}
