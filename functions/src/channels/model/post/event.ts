import type { StoredDocument } from "../../../platform/format.ts";
import type { AdaptablePost, EventType } from "../../contracts/Integration.ts";
import type { Alarm } from "../alarm.ts";
import type { Lock } from "../lock.ts";
import type { Reason } from "../reasons.ts";

/** What dispatch decided for one connection: a delivery, or the reason for none. */
export interface Routing {
  connectionId: string;
  integrationId?: string;
  deliveryId?: string;
  skipped?: Reason;
  /** The event's lease claimed the delivery, which has no document until it has something to say. */
  isLeased?: boolean;
}

/** One claim on all of an event's first attempts, with what their deliveries have in common. */
export interface Lease extends Lock {
  retentionDays: number;
  postTitle?: string;
  /** The event that brought the version of the post being sent. */
  versionEventId?: string;
}

export interface StoredEvent extends StoredDocument, Alarm {
  /** The sender's id. */
  id: string;
  siteId: string;
  type: EventType;
  /** Absent for a custom event. */
  postId?: string;
  /** Tells the post from an earlier one with the same id. */
  postUid?: string;
  /** The site's key that sent it. */
  keyId?: string;
  /** The post as the event reported it, or a custom event's data. Absent for a private post. */
  subject?: AdaptablePost;
  /** It came with its post, which has since been erased from it. */
  wasScrubbed?: true;
  /** A person's request to share a post. It is logged as an event, but says nothing about the post. */
  isCommand?: boolean;
  /** By the sender's clock, if it said. */
  occurredAt?: number;
  /** When Crier accepted it. */
  createdAt: number;
  /** The only connections that may receive it, if the sender chose. */
  connections?: string[];
  /** By connection id. An empty one says that the text has been cleared. */
  customText?: Record<string, string>;
  /** By connection id, when an announcement is to go. */
  sendAt?: Record<string, number>;
  reshare: boolean;
  importing: boolean;
  /** The post's id, until its record has taken this event into account. */
  pendingFor?: string;
  /** Dispatches that threw. */
  failures?: { count: number; since: number };
  /** It comes from a backup, and may have been dispatched since that was taken. */
  isRestored?: true;
  /** It may be an old post that only looks new, and so is held as one of a flood. */
  isSuspect?: true;
  /** Dispatch has given up on it. */
  isParked?: boolean;
  /** The first parts of a route that is too large for one commit. */
  routedSoFar?: Routing[];
  /** Present after dispatch. */
  routings?: Routing[];
  lease?: Lease;
  /** While a leased delivery may still lack its document: the post's id, or empty with no post. */
  leasedFor?: string;
  erased?: boolean;
}

/** A time that had passed when the event came means now. */
export function planIn(
  { sendAt, createdAt }: StoredEvent,
  connectionId: string,
): { at: number; sendAt: number } | undefined {
  const at = sendAt?.[connectionId] ?? 0;
  return at > createdAt ? { at, sendAt: at } : undefined;
}

export function customTextIn(
  { customText }: StoredEvent,
  connectionId: string,
): string | undefined {
  return customText?.[connectionId] || undefined;
}

/** These happen to a post once. Updates and withdrawals are news every time. */
export function isAnnouncement(type: EventType): boolean {
  return type === "post.published" || type === "post.awaiting_review";
}
