import type { StoredDocument } from "../../../platform/format.ts";
import type { Engagement } from "../../contracts/after.ts";
import type { EventType, PictureChoice } from "../../contracts/post.ts";
import type { Alarm } from "../alarm.ts";
import type { Lock } from "../lock.ts";
import type { Reason } from "../reasons.ts";
import type { ReplyPlan, SentReply } from "./delivery.ts";

export const SHARE_STATES = ["planned", "live", "maybe_live", "not_sent", "removed"] as const;

/** The lasting record of one announcement of a post on a connection. Its delivery expires; it does not. */
export interface Share extends StoredDocument, Alarm {
  id: string;
  postId: string;
  eventType: EventType;
  connectionId: string;
  integrationId?: string;
  deliveryId: string;
  keyId?: string;
  /** What readers can see. */
  state: (typeof SHARE_STATES)[number];
  /**
   * What is left to do. `owed`: it failed or was called off, so the post's next publication makes up
   * for it. `declined`: a person stopped it. `done`: it has arrived, or may have.
   */
  standing: "pending" | "owed" | "declined" | "done";
  /** It failed after an attempt that may have arrived, and its owner accepts a duplicate. */
  isWorthRepeating?: true;
  /** A person stopped its delivery, though some readers may have it. */
  isCalledOff?: true;
  /** Its delivery has ended in doubt, so nobody will say whether it arrived. */
  staysInDoubt?: true;
  /** It arrived, and a copy whose id is not known may have too. */
  mayHaveCopy?: true;
  /** Some recipients refused it, and a sync sends it to them. */
  isIncomplete?: true;
  /** Those on the list whom it left to another share. */
  leftOut?: string[];
  /** The post's return would resume its delivery. */
  isSuspended?: true;
  externalRef?: string;
  externalUrl?: string;
  /** On a channel that sends to several in turn: those who have it, or may. */
  recipients?: {
    id: string;
    state: "live" | "maybe_live";
    externalRef?: string;
    externalUrl?: string;
    refScope?: string;
    albumRefs?: string[];
  }[];
  /** The further posts of its thread, or its first comment, as far as they are out. */
  replies?: SentReply[];
  /** Its link went in the first reply. */
  link?: ReplyPlan["link"];
  /** The provider held it for a moderator, and does not say what became of it. */
  awaitsModeration?: true;
  /** It went out in a digest, and so has no message of its own. */
  isInDigest?: true;
  /** Its words, unless it has those of the post. Without `text`, they are the usual ones. */
  ownWords?: { text?: string };
  ownPicture?: PictureChoice;
  /** The number of the repeat whose opening it takes. */
  retelling?: number;
  /** Identifies the words that were sent. */
  fingerprint?: string;
  /** What an edit goes by: what the message showed, who worded it, and where it went. */
  origin?: {
    shown?: string;
    words: "template" | "ai" | "fixed";
    target?: string;
    isFirst: boolean;
    /** The connection asked for upkeep when it went out. */
    isFollowed?: true;
  };
  createdAt: number;
  /** When it went or was last tried, and else what it was planned for. Reports forecast one that waits. */
  at?: number;
  sentAt?: number;
  isPlanned?: true;
  /** Crier picked it from the archive, and has not dropped it again. */
  isEvergreen?: true;
  settledAt?: number;

  // The rest is not derived from the delivery, and outlasts any change to that.
  siteId?: string;
  upkeep?: Upkeep;
  engagement?: Engagement;
  /** How often its figures have been asked for, and when they next are. */
  figureReads?: number;
  figuresAt?: number;
  /** The connection whose return to service it waits for, and whether a reading is then due. */
  parkedFor?: string;
  isReadingDue?: true;
}

/** What has become of a share's message since it went out, and what is yet to. */
export interface Upkeep {
  /** One worker at a time changes the message, so that no edit lands on top of a newer one. */
  claim?: Lock;
  /** The tries at the present step that have failed, and when the next may be. */
  failures?: number;
  waits?: number;
  notBefore?: number;
  /** In place of `origin.shown`, once an edit has begun. Empty while it is not known what the provider shows. */
  shown?: string;
  /** For a provider at which an edit makes a new message. */
  reference?: { externalRef: string; externalUrl?: string };
  /** In place of the share's, once an edit has made its thread shorter. */
  replies?: SentReply[];
  /** What it showed before the edit that is under way, which a refusal leaves in place. */
  shownBefore?: string;
  /** `shown` is what an edit that was given up on would have shown. */
  edit?: {
    status: "waiting" | "edited" | "not_edited";
    at: number;
    reason?: Reason;
    shown?: string;
  };
  /** The last try found the credentials refused. */
  hasFaulted?: true;
  /** A person has had it updated, so its words follow the post from then on. `asked` until that is done. */
  update?: "asked" | "done";
  /** The words that an update brought. Empty for the usual ones. */
  text?: string;
  removal?: Removal;
  /** Its repeats and its figures have been planned. */
  isPlanned?: true;
}

export interface Removal {
  by: "owner" | "withdrawal";
  /** `held`: too many posts were withdrawn at once. `kept`: a person then chose to leave it. */
  status: "waiting" | "held" | "kept" | "removed" | "not_removed";
  askedAt: number;
  endedAt?: number;
  reason?: Reason;
  /** A request may have left, so it is seen through even if the post returns. */
  hasBegun?: true;
  /** It has failed, and a person has said that it needs no more attention. */
  isDismissed?: true;
}

/** A stored share as it stands after its edits and its removal. */
export function withUpkeep(share: Share): Share {
  const { removal, replies } = share.upkeep ?? {};
  const reference = { ...share.upkeep?.reference, ...(replies && { replies }) };
  // A delivery that is replayed after a removal makes the share live again.
  if (removal?.status !== "removed" || (removal.endedAt ?? 0) < (share.settledAt ?? Infinity))
    return { ...share, ...reference };
  const standing = removal.by === "owner" || share.isCalledOff ? "declined" : "owed";
  return { ...share, ...reference, state: "removed", standing, settledAt: removal.endedAt };
}
