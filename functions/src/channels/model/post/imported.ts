// An import is an old picture of a site, so whatever an event has said of a post outranks it.

import { FORMAT } from "../../../platform/format.ts";
import { LOCK_MS } from "../../../platform/time.ts";
import type { AdaptablePost } from "../../contracts/Integration.ts";
import type { StoredEvent } from "./event.ts";
import { applyEvent, type FormerShare, type PostRecord } from "./post-record.ts";

export interface ImportedPost {
  post: AdaptablePost;
  uid?: string;
  sharedBefore: FormerShare[];
}

const EVENT_ID = "import";

/** Whether a post's status or version is from an import, and not from an event. */
export function isImported({ eventId }: { eventId?: string }): boolean {
  return eventId === EVENT_ID;
}

/**
 * The record with an imported post. `current` also has the events that are yet to be dispatched, of
 * which only their dispatch may store anything.
 */
export function withImport(
  stored: PostRecord,
  current: PostRecord,
  { post, uid, sharedBefore }: ImportedPost,
  { siteId, keyId, now }: { siteId: string; keyId?: string; now: number },
): PostRecord {
  const event: StoredEvent = {
    ...{ format: FORMAT, id: EVENT_ID, siteId, keyId, type: "post.published" },
    ...{ postId: post.id, postUid: uid, subject: post, reshare: false, importing: true },
    // An event that is being stored at this moment must count as the later of the two.
    createdAt: now - LOCK_MS,
  };
  const isOtherPost = Boolean(uid && current.uid && uid !== current.uid);
  const isOnlyImported = [current.statusAsOf, current.postAsOf].every(
    (stamp) => !stamp || isImported(stamp),
  );
  const next = isOtherPost || isOnlyImported ? applyEvent(stored, event) : stored;
  if (sharedBefore.length === 0 || (uid && next.uid && uid !== next.uid)) return next;
  const latest = [...(next.sharedBefore ?? []), ...sharedBefore].sort(
    (a, b) => (a.at ?? 0) - (b.at ?? 0),
  );
  const byChannel = new Map(latest.map((share) => [share.integrationId, share]));
  return { ...next, sharedBefore: [...byChannel.values()] };
}
