import type { StoredDocument } from "../../platform/format.ts";
import { FORMAT } from "../../platform/format.ts";
import { DAY, SECOND } from "../../platform/time.ts";
import type { AdaptablePost, EventType } from "../contracts/Integration.ts";
import type { StoredEvent } from "./event.ts";
import type { SkipCode } from "./reasons.ts";

type Stamp = Pick<StoredEvent, "type" | "occurredAt" | "createdAt"> & {
  eventId?: string;
  isWithdrawal?: boolean;
};
/** The latest of the announcements of one type to one connection. They are counted in rounds. */
export interface Round {
  /** 0 for a post that `everyNth` passed over. */
  round: number;
  at: number;
  /** Identifies the last re-share, whose own event may have expired when it is sent again. */
  reshare?: string;
}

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
  /** The last few public addresses that it has left, and when. */
  moves?: { url: string; at: number }[];
  /** When it last stopped being public. */
  withdrawnAt?: number;
  /** When it last became public again. */
  returnedAt?: number;
  /** By `roundKey`. Each round is a share, which says how it went. */
  announced: Record<string, Round>;
  /** It has planned shares, which are in no round. */
  hasPlans?: true;
  /** Written by whoever begins or reopens a share, so that of two who do at once, one tries again. */
  lockedAt?: number;
  /** Only from format 1: by delivery id, the rounds that a withdrawal stopped before they arrived. */
  calledOff?: Record<string, true>;
}

/** A post with no history is taken to be an old one, published before Crier knew the site. */
export function emptyRecord(postId: string): PostRecord {
  return { format: FORMAT, id: postId, status: "published", announced: {} };
}

export function isPublic({ status, post }: PostRecord): boolean {
  return status === "published" && post !== undefined;
}

/** Made private or given a password, as opposed to unpublished or never heard of. */
export function isPrivate({ post, postAsOf }: PostRecord): boolean {
  return !post && postAsOf !== undefined;
}

/** Takes an event into account. Applying events late, twice or out of order gives the same post. */
export function applyEvent(record: PostRecord, event: StoredEvent): PostRecord {
  const { id: eventId, type, occurredAt, createdAt } = event;
  if (event.isCommand) return record;
  const isWithdrawal =
    !event.subject || type === "post.unpublished" || type === "post.awaiting_review";
  const stamp = { eventId, type, occurredAt, createdAt, isWithdrawal };
  const next = { ...record };

  const status = statusAfter(event);
  if (status && !precedes(stamp, record.statusAsOf))
    Object.assign(next, { status, statusAsOf: stamp });

  // A withdrawal brings no new version, though it can say that the post is now private.
  const hasVersion = event.type !== "post.unpublished" || !event.subject;
  if (hasVersion && !precedes(stamp, record.postAsOf) && !isLatePublication(event, record)) {
    Object.assign(next, { post: event.subject, postAsOf: stamp });
    if (!event.subject) next.customText = undefined;
    if (event.customText && !event.reshare)
      next.customText = { texts: event.customText, at: event.createdAt };
  }

  if (isPublic(record) && !isPublic(next)) next.withdrawnAt = event.createdAt;
  if (record.withdrawnAt && !isPublic(record) && isPublic(next)) next.returnedAt = event.createdAt;
  const lastPublic = lastPublicAfter(record, next, event);
  return { ...next, lastPublic, moves: movesAfter(record, lastPublic?.url, createdAt) };
}

const MAX_MOVES = 5;

function movesAfter(
  { moves, lastPublic }: PostRecord,
  url: string | undefined,
  at: number,
): PostRecord["moves"] {
  if (!lastPublic?.url || lastPublic.url === url) return moves;
  return [...(moves ?? []), { url: lastPublic.url, at }].slice(-MAX_MOVES);
}

function statusAfter({ type, subject, createdAt }: StoredEvent): Status | undefined {
  if (type === "post.awaiting_review") return "draft";
  if (type === "post.unpublished") return "unpublished";
  if (type !== "post.published") return undefined;
  // Less than a day ahead may be no more than a sender's mistake about time zones.
  return Date.parse(subject?.publishedAt ?? "") > createdAt + DAY ? "scheduled" : "published";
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
    : (before.lastPublic ?? (wasPublicThen ? event.subject : undefined));
  if (!known) return undefined;
  const { id, url, postType } = known;
  const addressOnly = { id, url, postType, title: "", categories: [], tags: [], keywords: [] };
  return {
    ...(isPrivate(after) ? addressOnly : known),
    excerpt: "",
    body: "",
    image: undefined,
    pictures: undefined,
  };
}

/** How near to its arrival an event must be dated to show that the sender's clock is right. */
const TIMELY_MS = 5 * SECOND;

/** By the sender's clock, however far that is from ours, and else by the order of arrival. */
function precedes(stamp: Stamp, other: Stamp | undefined): boolean {
  if (!other) return false;
  return stamp.createdAt < other.createdAt ? !isOvertaken(stamp, other) : isOvertaken(other, stamp);
}

/** Whether the event that arrived second happened before the one that arrived first. */
function isOvertaken(first: Stamp, second: Stamp): boolean {
  if (!first.occurredAt || !second.occurredAt || second.occurredAt > first.occurredAt) return false;
  // A clock of whole seconds cannot order these. One that comes much later is a retry.
  if (second.occurredAt === first.occurredAt)
    return (
      first.isWithdrawal === true &&
      !second.isWithdrawal &&
      second.createdAt - first.createdAt > TIMELY_MS
    );
  // A date far in the future would make every later change look stale.
  if (first.occurredAt > Math.max(first.createdAt, second.occurredAt) + DAY) return false;
  // A fast clock that has just been put right must not cost a withdrawal.
  const isTimely = Math.abs(second.occurredAt - second.createdAt) < TIMELY_MS;
  return !(second.isWithdrawal && isTimely && second.occurredAt > first.createdAt);
}

// Without times to go by, an edit is still newer than the publication that it edits.
function isLatePublication(event: StoredEvent, record: PostRecord): boolean {
  return (
    event.type === "post.published" &&
    !event.reshare &&
    event.occurredAt === undefined &&
    isPublic(record) &&
    record.postAsOf?.type === "post.updated" &&
    event.subject !== undefined &&
    event.subject.publishedAt === record.post?.publishedAt
  );
}

/** The post that a message of this type should now carry, or why there should be no message. */
export function postToSend(record: PostRecord, type: EventType): AdaptablePost | SkipCode {
  const { post, status, lastPublic } = record;
  if (type === "post.unpublished")
    return isPublic(record) ? "post_republished" : (lastPublic ?? "post_never_public");
  if (isPrivate(record)) return "post_private";
  if (!post || status === "unpublished") return "post_unpublished";
  if (status === "published" || type === "post.awaiting_review") return post;
  return status === "scheduled" ? "post_not_yet_published" : "post_unpublished";
}
