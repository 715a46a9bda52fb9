import type { StoredDocument } from "../../../platform/format.ts";
import type { JsonObject } from "../../../platform/json.ts";
import type {
  AdaptablePost,
  AdaptedContent,
  EventType,
  ResultDetails,
} from "../../contracts/Integration.ts";
import type { PictureChoice } from "../../contracts/post.ts";
import type { Receipt } from "../../contracts/receipts.ts";
import type { Alarm } from "../alarm.ts";
import type { Reason } from "../reasons.ts";
import type { DeliveryStatus, Standing } from "./status.ts";

export interface Attempt {
  /** Sorts by time. It is also the id of the claim that the attempt ran under. */
  id: string;
  /** From 1, and from 1 again after a replay. */
  number: number;
  /** When its last request left, or else when it began. */
  sentAt: number;
  latencyMs?: number;
  outcome: "delivered" | "failed" | "unknown";
  error?: Reason;
  response?: { status: number; body: string; headers: Record<string, string> };
  nextRetryAt?: number;
}

/** Which version of a post a delivery's message stands for. */
export interface Version {
  /** Identifies the words that the message was made from. */
  source?: string;
  /** The event that brought those words. A signed request in doubt is made from it again. */
  eventId?: string;
  customText?: string;
  /** Identifies the rewritten text, and outlasts it. */
  textFingerprint?: string;
  /** On a channel that can edit: identifies what the message showed. Empty if that is not known. */
  shown?: string;
  /** Whether the words follow from the post, or are a model's, or were approved or typed for this one share. */
  words?: "template" | "ai" | "fixed";
  replies?: ReplyPlan;
}

/** The replies that follow a post. Their words are in the delivery's `content`. */
export interface ReplyPlan {
  /** One for each. They outlast the words. */
  fingerprints: string[];
  /** The post's link is in the first reply. */
  link?: "alone" | "after_text";
}

/** It has no id if a person vouched for it. */
export type SentReply = Pick<ResultDetails, "externalRef" | "externalUrl">;

/** When a planned share is to go. */
export interface Plan {
  at: number;
  /** The time that its event named. A person may have moved it since. */
  sendAt?: number;
  /** A repeat has its number, and the days that it is after the first share. */
  repeat?: { number: number; days: number };
  /** It takes the next free slot from `at` on, which then becomes `at`. */
  inSlot?: true;
  /** Crier picked the post from the archive, to fill a slot. */
  isPick?: true;
}

/** How a delivery had ended before it was replayed. */
export interface FormerEnd {
  status: DeliveryStatus;
  statusSince: number;
  createdAt: number;
  sentAt?: number;
  latencyMs?: number;
  aiTokens?: number;
  reopenedAt: number;
}

/** One message for one connection, with every attempt to send it. */
export type Delivery = StoredDocument & About & Standing & DeliveryState;

/** What a worker, a person or an event may change without a move. What a delivery is about never changes. */
export type DeliveryState = Envelope & Choices & Waits & Draft & Result & Log;

/** A site's post, which is looked up afresh for each attempt. */
interface AboutPost {
  postId: string;
}

/** A digest, with the deliveries that it carries. */
interface AboutPosts {
  members: { deliveryId: string; postId: string }[];
}

/** A custom event, or what Crier says on its own account. */
interface AboutSubject {
  /** Absent once it is erased, or while its event has the only copy. */
  subject?: AdaptablePost;
  /** The post that an alert speaks of. */
  aboutPostId?: string;
}

/** It has the fields of one kind, and may be asked for those of the others. */
type Only<Kind> = Kind & {
  [Field in Exclude<keyof (AboutPost & AboutPosts & AboutSubject), keyof Kind>]?: undefined;
};

export type About = Only<AboutPost> | Only<AboutPosts> | Only<AboutSubject>;

interface Envelope {
  id: string;
  siteId: string;
  eventId: string;
  eventType: EventType;
  connectionId: string;
  integrationId: string;
  /** The site's key that made it, or that last changed it or let it go. */
  by?: { keyId: string; at: number };
  /** Those on its connection's list who get the post through another share. */
  leftOut?: string[];
  /** When its event was accepted, which is its place in the lane and the log. A plan moves up to its time as it goes. */
  createdAt: number;
  /** How long it stays in the log once it is settled. Until then it never expires. */
  retentionDays: number;
  /**
   * Its event's id, by which a report on the event finds it. Absent for a plain success under a
   * lease, which the report derives from the event without a read.
   */
  notableIn?: string;
}

/** What people and settings have chosen for a post's message. */
interface Choices {
  postTitle?: string;
  customText?: string;
  reshare?: boolean;
  plan?: Plan;
  /** A planned share that must not have the usual words takes those of the repeat with this number. */
  retelling?: number;
  /** An editor's choice during approval, over any custom text: their own words, or none for the model's. */
  editorsChoice?: { text?: string };
  /** Chosen for this share alone, in place of the post's. */
  picture?: PictureChoice;
  /** The share that it makes, if a replay has begun another than its first. */
  shareId?: string;
  /** The digest that carries it, in which case it sends nothing itself. */
  digestId?: string;
  /** The digests that carried it before a replay. They still have its words. */
  formerDigestIds?: string[];
  /** That digest has failed, so a sync may take the post out of it. */
  isDigestFailed?: true;
}

/** What bears on when it goes, whatever its status. */
interface Waits extends Alarm {
  /** Orders those that wait for a slot. */
  place?: number;
  /** The slot that it has been given. */
  slotAt?: number;
  /** The time for which its connection's delay or digest last had it wait. */
  timedFor?: number;
  /** It has been held, so even a feed gets it in its turn, and not together with later ones. */
  wasHeld?: true;
  /** When the owner released it from a flood, and so chose to send it with many others. */
  releasedAt?: number;
  /** When it was found to be discarded, while a doubt had yet to be settled. */
  discardedAt?: number;
  /** When a later event was last skipped in its favour. */
  reliedOnAt?: number;
  /** When a person asked for the next attempt, which then passes most reasons to wait. */
  askedAt?: number;
}

/** The message, as far as attempts have made it. */
interface Draft {
  version?: Version;
  content?: AdaptedContent;
  approved?: boolean;
  /** Spent on all of this delivery's texts, discarded ones too. */
  aiTokens?: number;
  /** What the provider has billed for all of its attempts, in US dollars. */
  chargedUsd?: number;
  progress?: JsonObject;
  /** The connection's target as of the last attempt, on a channel that can change what it has sent. */
  target?: string;
  /** Its share is to be looked after whenever this changes what readers can see. */
  needsUpkeep?: true;
  /** The post went private, so nothing that quotes it may be stored here. */
  isScrubbed?: boolean;
}

/** What has arrived, or may have. */
interface Result {
  /** When its message went to the first of its recipients. */
  sentAt?: number;
  /** An attempt may have posted. `accepted` means that sending again is worth the risk. */
  doubt?: {
    since: number;
    accepted: boolean;
    /** The last attempt that got past asking about it, and went on to send. */
    resentBy?: string;
    /** It comes from a backup, which lacks what later attempts saved. A read-back cannot prove it absent. */
    isRestored?: true;
  };
  possibleDuplicate?: boolean;
  externalRef?: string;
  externalUrl?: string;
  recipients?: ResultDetails["recipients"];
  /** For a message with replies, once its post is out: those that are out too. */
  replies?: SentReply[];
  /** What the provider has since said of each recipient's copy. */
  receipts?: Receipt[];
  awaitsModeration?: true;
  isIncomplete?: true;
  warnings?: string[];
}

interface Log {
  /** Counters for the retry policy. A replay starts a new run. */
  run: {
    number: number;
    attempts: number;
    failures: number;
    waits: number;
    stalls?: number;
    /** When it began to wait for the provider to process its video. */
    pendingSince?: number;
  };
  attemptCount: number;
  attempts: Attempt[];
  /** Of the latest attempt, where analytics can read it without the rest. */
  latencyMs?: number;
  /** The latest request body, redacted. */
  sent?: string;
  /** In place of `sent`: the stored body that it shares with others of its event. */
  bodyId?: string;
  /** How it had ended before each replay, which the counts need. */
  formerEnds?: FormerEnd[];
  /** That of the last of `formerEnds`, by which a query finds it. */
  reopenedAt?: number;
}

/** A share that a person or a repeat has added, as opposed to an announcement that has been given a time. */
export function isExtraShare({ plan, reshare }: Delivery): boolean {
  return plan !== undefined && reshare === true;
}
