import { FORMAT, type StoredDocument } from "../../platform/firestore.ts";
import { DAY } from "../../platform/time.ts";
import type { AdaptablePost, EventType } from "../contracts/Integration.ts";
import type { Delivery } from "./delivery.ts";
import type { StoredEvent } from "./event.ts";
import type { SkipCode } from "./reasons.ts";

type Stamp = Pick<StoredEvent, "type" | "occurredAt" | "createdAt"> & { eventId?: string };
type Status = "published" | "scheduled" | "draft" | "unpublished";

/** A post as it now is, and where it has been announced. Outlives the events that it came from. */
export interface PostRecord extends StoredDocument {
  id: string;
  status: Status;
  statusAsOf?: Stamp;
  /** The latest version. Absent while the post is private, whatever its status. */
  post?: AdaptablePost;
  postAsOf?: Stamp;
  /** The latest custom texts that did not come with a re-share. */
  customText?: { texts: Record<string, string>; at: number };
  /** What readers last knew, without its text. WordPress reports another address after a withdrawal. */
  lastPublic?: AdaptablePost;
  /** When it last stopped being public. */
  withdrawnAt?: number;
  /** By event type and connection: how many times announced, when last, and by which re-share. */
  announced: Record<string, { round: number; at: number; reshare?: string }>;
  /** By id: the announcements that a withdrawal cancelled before they could arrive. */
  calledOff?: Record<string, true>;
}

/** A post with no history is taken to be an old one, published before Crier knew the site. */
export function emptyRecord(postId: string): PostRecord {
  return { format: FORMAT, id: postId, status: "published", announced: {} };
}

export function isPublic({ status, post }: PostRecord): boolean {
  return status === "published" && post !== undefined;
}

/** Takes an event into account. Applying events late, twice or out of order gives the same post. */
export function applyEvent(record: PostRecord, event: StoredEvent): PostRecord {
  const { id: eventId, type, occurredAt, createdAt } = event;
  const stamp = { eventId, type, occurredAt, createdAt };
  const next = { ...record };

  const status = statusAfter(event);
  if (status && !precedes(stamp, record.statusAsOf))
    Object.assign(next, { status, statusAsOf: stamp });

  // A withdrawal brings no new version, though it can say that the post is now private.
  const hasVersion = event.type !== "post.unpublished" || !event.post;
  if (hasVersion && !precedes(stamp, record.postAsOf) && !isLatePublication(event, record)) {
    Object.assign(next, { post: event.post, postAsOf: stamp });
    if (!event.post) next.customText = undefined;
    if (event.customText && !event.reshare)
      next.customText = { texts: event.customText, at: event.createdAt };
  }

  if (isPublic(record) && !isPublic(next)) next.withdrawnAt = event.createdAt;
  return { ...next, lastPublic: lastPublicAfter(record, next, event) };
}

function statusAfter({ type, post, createdAt }: StoredEvent): Status | undefined {
  if (type === "post.awaiting_review") return "draft";
  if (type === "post.unpublished") return "unpublished";
  if (type !== "post.published") return undefined;
  // Less than a day ahead may be no more than a sender's mistake about time zones.
  return Date.parse(post?.publishedAt ?? "") > createdAt + DAY ? "scheduled" : "published";
}

function lastPublicAfter(
  before: PostRecord,
  after: PostRecord,
  event: StoredEvent,
): AdaptablePost | undefined {
  const isFirstHeard = !before.statusAsOf && !before.postAsOf;
  const wasPublicThen =
    statusAfter(event) === "published" || (event.type === "post.unpublished" && isFirstHeard);
  const known = isPublic(after)
    ? after.post
    : (before.lastPublic ?? (wasPublicThen ? event.post : undefined));
  if (!known) return undefined;
  const { id, url, postType } = known;
  const addressOnly = { id, url, postType, title: "", categories: [], tags: [], keywords: [] };
  const isPrivateNow = after.postAsOf && !after.post;
  return { ...(isPrivateNow ? addressOnly : known), excerpt: "", body: "", image: undefined };
}

/** By the sender's clock when it timed both events, else by the order of arrival. */
function precedes(stamp: Stamp, other: Stamp | undefined): boolean {
  if (!other) return false;
  const bySender = stamp.occurredAt && other.occurredAt && stamp.occurredAt - other.occurredAt;
  return (bySender || stamp.createdAt - other.createdAt) < 0;
}

// Without times to go by, an edit is still newer than the publication that it edits.
function isLatePublication(event: StoredEvent, record: PostRecord): boolean {
  return (
    event.type === "post.published" &&
    !event.reshare &&
    event.occurredAt === undefined &&
    isPublic(record) &&
    record.postAsOf?.type === "post.updated" &&
    event.post !== undefined &&
    event.post.publishedAt === record.post?.publishedAt
  );
}

/** The post that a message of this type should now carry, or why there should be no message. */
export function postToSend(record: PostRecord, type: EventType): AdaptablePost | SkipCode {
  const { post, status, lastPublic } = record;
  if (type === "post.unpublished")
    return isPublic(record) ? "post_republished" : (lastPublic ?? "post_never_public");
  if (!post && record.postAsOf) return "post_private";
  if (!post || status === "unpublished") return "post_unpublished";
  if (status === "published" || type === "post.awaiting_review") return post;
  return status === "scheduled" ? "post_not_yet_published" : "post_unpublished";
}

/** `postToSend` for a delivery, which carries its own subject if that is not a site's post. */
export function subjectToSend(
  { eventType, subject }: Delivery,
  record: PostRecord | undefined,
): AdaptablePost | SkipCode {
  return record ? postToSend(record, eventType) : (subject ?? "post_unpublished");
}
