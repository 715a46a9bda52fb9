// What the judge is given. Every time is in milliseconds on the stack's clock.
import type { OutputOf } from "../../client/index.ts";

export type ActKind =
  | "publish"
  | "report late"
  | "edit"
  | "withdraw"
  | "go private"
  | "republish"
  | "schedule"
  | "share again"
  | "ask twice"
  | "sync"
  | "pause"
  | "resume"
  | "correct credentials"
  | "delete"
  | "remake"
  | "bulk replay"
  | "approve"
  | "reject"
  | "reword"
  | "replay"
  | "send now"
  | "cancel"
  | "mark sent"
  | "dismiss"
  | "move"
  | "reorder"
  | "exclude"
  | "update"
  | "remove"
  | "release"
  | "discard"
  | "check"
  | "test"
  | "preview"
  | "set up"
  | "change plan"
  | "custom event";

/**
 * One call that a person made. A call can take effect and still get an error, so what permits a
 * send counts from when it was asked, and what forbids one only from when it was accepted.
 */
export interface Act {
  kind: ActKind;
  askedAt: number;
  answeredAt: number;
  isAccepted: boolean;
  /** Absent if it concerns every post. */
  postId?: string;
  /** The name of a target, or the id of a connection to it. Absent if it concerns all of the site's. */
  target?: string;
  /** The text that was approved, as `marksOf` gives it. */
  marks?: string[];
  deliveryId?: string;
  /** For a request that was sent twice: the delivery that each reply named. */
  made?: string[];
  /** The time that was chosen for the message. */
  dueAt?: number;
  /** For an event about a post: the mark in its title, and whether it meets the connections' rules. */
  edition?: string;
  isTagged?: boolean;
  /** The post went private, or came back, by an edit of its password. */
  isPassword?: boolean;
}

/** A message that a provider has taken. A digest is one for each of its posts. */
export interface Copy {
  postId: string;
  reader: string;
  at: number;
  marks: string[];
  /** Those that it had before any edit. */
  firstMarks?: string[];
  /** Whom the provider notified because of the words. */
  mentions?: string[];
  isDigest?: boolean;
  /** Where a connection asks for replies: the post and all that hangs below it, in order. */
  thread?: ThreadPart[];
  removedAt?: number;
  /** Where the receiver is promised the same body on every retry of an event. */
  repeat?: { eventId: string; body: string };
}

export interface ThreadPart {
  at: number;
  text: string;
  /** Which part it answers. */
  parent?: number;
  removedAt?: number;
}

/** A request to send that reached a provider, whatever became of it. */
export interface Call {
  at: number;
  /** The wait that the provider asked for in its answer. */
  waitMs?: number;
  /** The posts of other sites that it named. */
  foreignPosts?: string[];
}

/** When Crier expected a waiting delivery to go. */
export interface Forecast {
  deliveryId: string;
  postId?: string;
  connectionId: string;
  madeAt: number;
  /** How many attempts it had had by then. */
  attemptCount: number;
  expectedAt: number;
  /** From `madeAt` until then, nothing failed and nobody acted. */
  until: number;
}

type Delivery = OutputOf<"GET /v1/deliveries">["data"][number];
export type Entry = Pick<
  Delivery,
  | "id"
  | "postId"
  | "status"
  | "reason"
  | "possibleDuplicate"
  | "createdAt"
  | "sentAt"
  | "attemptCount"
  | "warnings"
  | "slotAt"
  | "connectionId"
  | "digestId"
>;

export type Share = Pick<
  OutputOf<"GET /v1/shares">["data"][number],
  | "id"
  | "externalRef"
  | "postId"
  | "state"
  | "edit"
  | "removal"
  | "at"
  | "sentAt"
  | "deliveryId"
  | "recipients"
  | "isEvergreen"
>;

/** All that is known of one account at a provider, through every connection that led to it. */
export interface Trail {
  name: string;
  connectionIds: string[];
  holds: boolean;
  isFeed: boolean;
  /** A further share leads to the message that the post already has. */
  sharesOnce: boolean;
  needsApproval: boolean;
  sendsVideo?: boolean;
  gapMs: number;
  delayMs: number;
  /** The hours of the day, in UTC, from which and until which nothing goes. They span midnight. */
  quietHours?: { start: number; end: number };
  /** It has a slot at each multiple of this. */
  slotMs?: number;
  /** It fills empty slots from the archive. */
  cooldownMs?: number;
  hasRules: boolean;
  /** It takes only every Nth post. */
  skipsSome: boolean;
  repeats: number;
  followsEdits: boolean;
  removes: boolean;
  /** Whether the provider ever failed every request for a time, which may use up a message's retries. */
  wasDown: boolean;
  /** Whether one of the readers ever refused every message for a time. */
  hadRefusal: boolean;
  /** Whether a second connection leads to some of its readers. The acts and the log are those of both. */
  hasPartner: boolean;
  readers: string[];
  /** In the order in which they were asked. */
  acts: Act[];
  /** In the order of their arrival, as are `calls`. */
  copies: Copy[];
  calls: Call[];
  /** Crier's log at the end. */
  logged: Entry[];
  /** Each state in which a delivery was ever seen, the last included. */
  seen: Entry[];
  /** The digests that were ever seen cancelled. */
  cancelledDigestIds: string[];
  shares: Share[];
  forecasts: Forecast[];
}

/** A trail with only what concerns one post. */
export type Case = Trail & { postId: string };

export function casesOf(trail: Trail): Case[] {
  const postIds = new Set(trail.acts.flatMap(({ postId }) => postId ?? []));
  return [...postIds].map((postId) => {
    const own = <T extends { postId?: string }>(items: T[]): T[] =>
      items.filter((item) => (item.postId ?? postId) === postId);
    const { acts, copies, logged, seen, shares, forecasts } = trail;
    return {
      ...trail,
      postId,
      acts: own(acts),
      copies: own(copies),
      logged: own(logged),
      seen: own(seen),
      shares: own(shares),
      forecasts: own(forecasts),
    };
  });
}

export function asked({ acts }: Trail, ...kinds: ActKind[]): Act[] {
  return acts.filter(({ kind }) => kinds.includes(kind));
}

/**
 * Every title, custom text and answer of the model has a numbered mark, which stands for its words.
 * The title's counts only in a template's text: beside another, it is a heading that Crier adds.
 */
export function marksOf(text: string): string[] {
  return [...new Set(text.match(/(Note|Wording) \d+/g) ?? text.match(/Edition \d+/g))];
}
