import type { StoredDocument } from "../../../platform/format.ts";
import { FORMAT } from "../../../platform/format.ts";
import { DAY, MINUTE, SECOND } from "../../../platform/time.ts";
import type { AdaptablePost } from "../../contracts/Integration.ts";
import { isAnnouncement, type StoredEvent } from "./event.ts";

type Stamp = Pick<StoredEvent, "type" | "occurredAt" | "createdAt" | "keyId"> & {
  eventId?: string;
  isWithdrawal?: boolean;
};
/** The latest of the announcements of one type to one connection. They are counted in rounds. */
export interface Round {
  /** 0 for a post that `everyNth` passed over. */
  round: number;
  at: number;
  /** The times of the last few rounds before it, for those whose shares have no document. */
  earlierAt?: number[];
  /** Identifies the last re-share, whose own event may have expired when it is sent again. */
  reshare?: string;
}

type Status = "published" | "scheduled" | "draft" | "unpublished";

/** A message that another tool sent before Crier knew the post. */
export interface FormerShare {
  integrationId: string;
  at?: number;
  url?: string;
}

/** A post as it now is, and where it has been announced. Outlives the events that it came from. */
export interface PostRecord extends StoredDocument {
  id: string;
  uid?: string;
  /** When it took its id over from an earlier post. Whatever is older belongs to that one. */
  beganAt?: number;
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
  /** Its place in the archive, which is when it was published. Only a public post has one. */
  listedAt?: number;
  sharedBefore?: FormerShare[];
  /** The only connections, of those that there were then, that its last publication named. */
  chosen?: { connections: string[]; at: number };
  /** A person has said that it is never to be picked from the archive. */
  isExcluded?: true;
  /** By `roundKey`. Each round is a share, which says how it went. */
  announced: Record<string, Round>;
  /** When its words are to be erased, since it is not public. The sweep finds it by this. */
  forgetAt?: number;
  /** When the last pass erased any of its words. Another follows, until one finds none. */
  erasedAt?: number;
  siteId?: string;
  /** It has planned shares, which are in no round. */
  hasPlans?: true;
  /** Written by whoever begins or reopens a share, so that of two who do at once, one tries again. */
  lockedAt?: number;
}

/** A post with no history is taken to be an old one, published before Crier knew the site. */
export function emptyRecord(postId: string): PostRecord {
  return { format: FORMAT, id: postId, status: "published", announced: {} };
}

/** A post that is unpublished and back within this time, as by Undo after Trash, loses nothing by it. */
export const UNDO_GRACE_MS: number = MINUTE;

export function isPublic({ status, post }: PostRecord): boolean {
  return status === "published" && post !== undefined;
}

export function isReturn(
  { returnedAt }: PostRecord,
  { createdAt, isCommand }: StoredEvent,
): boolean {
  return returnedAt === createdAt && !isCommand;
}

/** The record as written by whoever begins or reopens a share. Its version changes even within a millisecond. */
export function locked(record: PostRecord, now: number): PostRecord {
  return { ...record, format: FORMAT, lockedAt: Math.max(now, (record.lockedAt ?? 0) + 1) };
}

/** Made private or given a password, as opposed to unpublished or never heard of. */
export function isPrivate({ post, postAsOf }: PostRecord): boolean {
  return !post && postAsOf !== undefined;
}

/** Takes an event into account. Applying events late, twice or out of order gives the same post. */
export function applyEvent(known: PostRecord, event: StoredEvent): PostRecord {
  const { id: eventId, type, occurredAt, createdAt, keyId } = event;
  if (event.isCommand) return known;
  const isWithdrawal =
    !event.subject || type === "post.unpublished" || type === "post.awaiting_review";
  const stamp = { eventId, type, occurredAt, createdAt, keyId, isWithdrawal };
  const record = isSuccessor(known, event, stamp) ? successorOf(known, event) : known;
  if (isOfFormerPost(record, event)) return record;
  const next = { ...record, uid: event.postUid ?? record.uid };

  const status = statusAfter(event);
  if (status && !precedes(stamp, record.statusAsOf))
    Object.assign(next, { status, statusAsOf: stamp, chosen: chosenAfter(record, event) });

  // A withdrawal brings no new version, though it can say that the post is now private.
  const hasVersion = event.type !== "post.unpublished" || !event.subject;
  if (hasVersion && !precedes(stamp, record.postAsOf) && !isLatePublication(event, record)) {
    Object.assign(next, { post: event.subject, postAsOf: stamp });
    if (!event.subject) next.customText = undefined;
    if (event.customText && !event.reshare)
      next.customText = { texts: textsAfter(record, event), at: event.createdAt };
  }

  // A publication may lose its words before it is applied, and the post was public all the same.
  const wasPublic = isPublic(record) || (event.wasScrubbed && type === "post.published");
  if (wasPublic && !isPublic(next)) next.withdrawnAt = event.createdAt;
  if (record.withdrawnAt && !isPublic(record) && isPublic(next)) next.returnedAt = event.createdAt;
  const lastPublic = lastPublicAfter(record, next, event);
  return listed({ ...next, lastPublic, moves: movesAfter(record, lastPublic?.url, createdAt) });
}

/** The record with its place in the archive. A post with no date goes by when Crier heard of it. */
export function listed(record: PostRecord): PostRecord {
  const { post, listedAt, statusAsOf, postAsOf } = record;
  const knownAt = listedAt ?? (statusAsOf ?? postAsOf)?.createdAt ?? 0;
  const at = post?.publishedAt ? Math.max(Date.parse(post.publishedAt), 0) : knownAt;
  return { ...record, listedAt: isPublic(record) ? at : undefined };
}

function chosenAfter(
  { chosen }: PostRecord,
  { type, reshare, connections, createdAt }: StoredEvent,
): PostRecord["chosen"] {
  if (type !== "post.published" || reshare) return chosen;
  return connections && { connections, at: createdAt };
}

/** An edit or a withdrawal that brings a post's first uid only names the post that Crier knows. */
function isSuccessor(known: PostRecord, event: StoredEvent, stamp: Stamp): boolean {
  const last = known.statusAsOf ?? known.postAsOf;
  if (!last || !event.postUid || event.postUid === known.uid || precedes(stamp, last)) return false;
  return known.uid !== undefined || isAnnouncement(event.type);
}

function successorOf({ id }: PostRecord, { postUid, createdAt }: StoredEvent): PostRecord {
  return { ...emptyRecord(id), uid: postUid, beganAt: createdAt };
}

/** Whether an event, a delivery or a share is about an earlier post that had the same id. */
export function isOfFormerPost(
  { uid, beganAt = 0 }: PostRecord,
  { createdAt, postUid }: Pick<StoredEvent, "createdAt" | "postUid">,
): boolean {
  return createdAt < beganAt || Boolean(uid && postUid && postUid !== uid);
}

/** An event for some connections says nothing of the others' texts. */
function textsAfter(
  record: PostRecord,
  { customText, connections }: StoredEvent,
): Record<string, string> {
  const others = Object.entries(record.customText?.texts ?? {}).filter(
    ([id]) => connections && !connections.includes(id),
  );
  return { ...Object.fromEntries(others), ...customText };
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

export const NO_MEDIA = {
  image: undefined,
  images: undefined,
  video: undefined,
  pictures: undefined,
};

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
  return isPrivate(after)
    ? addressOf(known)
    : { ...known, ...NO_MEDIA, excerpt: "", body: "", html: undefined };
}

export function addressOf({ id, url, postType }: AdaptablePost): AdaptablePost {
  const words = { title: "", excerpt: "", body: "", categories: [], tags: [], keywords: [] };
  return { id, url, postType, ...words };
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
  if (!second.occurredAt) return false;
  // A withdrawal with no date had happened when it arrived, so it stands against what is dated well before.
  if (!first.occurredAt)
    return (
      first.isWithdrawal === true &&
      !second.isWithdrawal &&
      second.occurredAt < first.createdAt - TIMELY_MS
    );
  if (second.occurredAt > first.occurredAt) return false;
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
