// Documents of an older format are brought up to date as they are read, and stored so at their next write.
// Those not named here kept their shape. A field set to undefined is deleted by that write.

import { FORMAT } from "../../../platform/format.ts";
import { isRecord } from "../../../platform/json.ts";
import { LOCK_MS } from "../../../platform/time.ts";
import type { AdaptablePost } from "../../contracts/Integration.ts";
import { alarmAt } from "../../model/alarm.ts";
import type { Connection } from "../../model/connection/connection.ts";
import type { Delivery, DeliveryState } from "../../model/delivery/delivery.ts";
import type { Share } from "../../model/delivery/share.ts";
import { fingerprintOf } from "../../model/delivery/version.ts";
import type { Lock } from "../../model/lock.ts";
import type { StoredEvent } from "../../model/post/event.ts";
import type { PostRecord } from "../../model/post/post-record.ts";
import { isPrivate } from "../../model/post/post-record.ts";
import type { Reason } from "../../model/reasons.ts";

type Format1Delivery = Delivery & {
  dueAt?: number;
  byHand?: boolean;
  pinned?: { eventId: string; customText?: string };
  contentSource?: string;
};

type Format1Event = StoredEvent & { dueAt?: number; post?: AdaptablePost };

/** The fields that the sweep must look in. Format 1 kept its alarms in the second. */
export const WAKE_FIELDS: string[] = ["wakeAt", "dueAt"];

const SYNC_ID = /^sync_[0-9a-f]{20}$/;

export function migrateDelivery(stored: Format1Delivery): Delivery {
  if (stored.format >= 3) return stored;
  const sentAt = stored.status === "delivered" ? stored.statusSince : undefined;
  const claim = stored.claim && withEnd(stored.claim);
  const reason = stored.status === "cancelled" ? markedIfMissed(stored.reason) : stored.reason;
  const progress = withJointEmail(stored.progress);
  return {
    ...fromFormat1(stored),
    format: FORMAT,
    sentAt,
    claim,
    reason,
    progress,
    ...formerEndsOf(stored),
  } as Delivery;
}

/** Before format 3, a post was dropped for these reasons, and not held. */
const NOW_HELD = ["connection_paused", "connection_disabled", "plan_required"];

function markedIfMissed(reason: Reason | undefined): Reason | undefined {
  return reason && NOW_HELD.includes(reason.code) ? { ...reason, isMissed: true } : reason;
}

/** Before format 3, Resend got one request for all of an email's recipients. */
function withJointEmail(progress: Delivery["progress"]): Delivery["progress"] {
  const resend = progress?.resend;
  return isRecord(resend) ? { ...progress, resend: { ...resend, isJoint: true } } : progress;
}

/** Before format 3, a claim and a lease said when they began. */
function withEnd<T extends Lock>({ at = 0, ...lock }: T & { at?: number }): T {
  return { ...lock, until: at + LOCK_MS } as T;
}

/** Before format 3, only its attempts showed that a delivery had been sent again. */
function formerEndsOf({
  attempts = [],
  status,
  statusSince,
  createdAt,
}: Delivery): Partial<DeliveryState> {
  const earlier = status === "delivered" ? attempts.slice(0, -1) : attempts;
  const times = { createdAt, statusSince, reopenedAt: statusSince };
  const formerEnds = earlier
    .filter(({ outcome }) => outcome === "delivered")
    .map(({ sentAt, latencyMs }) => ({
      status: "delivered" as const,
      sentAt,
      latencyMs,
      ...times,
    }));
  return formerEnds.length > 0 ? { formerEnds, reopenedAt: statusSince } : {};
}

/** Before format 3, a share's time stayed the one that it was planned for. */
export function migrateShare(stored: Share): Share {
  const { format, state, standing, settledAt } = stored;
  if (format >= 3 || standing !== "done") return stored;
  return {
    ...stored,
    at: settledAt ?? stored.at,
    sentAt: state === "live" ? settledAt : undefined,
  };
}

function fromFormat1(stored: Format1Delivery): Format1Delivery {
  if (stored.format !== 1) return stored;
  const { id, status, statusSince, dueAt, byHand, pinned, contentSource, content } = stored;
  const version = {
    ...pinned,
    source: contentSource,
    textFingerprint: content && fingerprintOf(content),
  };
  return {
    ...stored,
    ...{ dueAt: undefined, byHand: undefined, pinned: undefined, contentSource: undefined },
    format: FORMAT,
    ...alarmAt(dueAt, id),
    retryAt: status === "retrying" ? dueAt : undefined,
    askedAt: byHand ? statusSince : undefined,
    version: pinned || content ? version : undefined,
  } as Format1Delivery;
}

export function migrateEvent(stored: Format1Event): Format1Event {
  if (stored.format >= 3) return stored;
  const routings = stored.routings?.map((each) => ({
    ...each,
    skipped: markedIfMissed(each.skipped),
  }));
  if (stored.format === 2)
    return { ...stored, format: FORMAT, routings, lease: stored.lease && withEnd(stored.lease) };
  const { id, dueAt, post } = stored;
  const isCommand = SYNC_ID.test(id) || undefined;
  return {
    ...stored,
    ...{ dueAt: undefined, post: undefined },
    format: FORMAT,
    ...alarmAt(dueAt, id),
    routings,
    subject: isCommand ? undefined : post,
    isCommand,
  };
}

/** Before format 3, these channels took drafts by default. Their connections keep what they had. */
const TOOK_DRAFTS = ["email", "matrix"];

export function migrateConnection(stored: Connection): Connection {
  const { format, integrationId, settings } = stored;
  if (format >= 3 || !TOOK_DRAFTS.includes(integrationId)) return stored;
  const events = settings.events ?? ["post.published", "post.awaiting_review"];
  return { ...stored, format: FORMAT, settings: { ...settings, events } };
}

/** Earlier formats could leave some of a private post's words, so its erasure is checked. */
export function migratePost(stored: PostRecord): PostRecord {
  if (stored.format >= 3 || !isPrivate(stored)) return stored;
  return { ...stored, format: FORMAT, erasedAt: stored.postAsOf?.createdAt };
}

/** Format 1 had no shares. It noted on the post which rounds a withdrawal had stopped. */
export function withCallOff(
  record: PostRecord & { calledOff?: Record<string, true> },
  share: Share,
): Share {
  return record.calledOff?.[share.deliveryId]
    ? { ...share, state: "not_sent", standing: "owed", sentAt: undefined }
    : share;
}
