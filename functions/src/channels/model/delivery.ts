import type { StoredDocument } from "../../platform/firestore.ts";
import type { JsonObject } from "../../platform/json.ts";
import type { AdaptablePost, AdaptedContent, EventType } from "../contracts/Integration.ts";
import type { Reason } from "./reasons.ts";

export const DELIVERY_STATUSES = [
  "scheduled",
  "awaiting_approval",
  "sending",
  "retrying",
  "held",
  "unknown",
  "delivered",
  "failed",
  "cancelled",
] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

export interface Attempt {
  /** Sorts by time. It is also the id of the claim that the attempt ran under. */
  id: string;
  /** From 1, and from 1 again after a replay. */
  number: number;
  sentAt: number;
  latencyMs?: number;
  outcome: "delivered" | "failed" | "unknown";
  error?: Reason;
  response?: { status: number; body: string; headers: Record<string, string> };
  nextRetryAt?: number;
}

/** One message for one connection, with every attempt to send it. */
export interface Delivery extends StoredDocument {
  id: string;
  siteId: string;
  eventId: string;
  eventType: EventType;
  connectionId: string;
  integrationId: string;
  /** A site's post, which is looked up afresh for each attempt. */
  postId?: string;
  postTitle?: string;
  /** In place of `postId`: a custom event, or what Crier says on its own account. */
  subject?: AdaptablePost;
  customText?: string;
  reshare?: boolean;
  createdAt: number;
  /** How long it stays in the log once it is settled. Until then it never expires. */
  retentionDays: number;

  status: DeliveryStatus;
  statusSince: number;
  reason?: Reason;
  /** When a worker should next look at it: to try it, to review a hold, or as its claim expires. */
  dueAt?: number;
  claim?: { id: string; at: number };
  /** A person asked for the next attempt, so a pause, a fault or quiet hours do not stop it. */
  byHand?: boolean;

  /** Counters for the retry policy. A replay starts a new run. */
  run: { number: number; attempts: number; failures: number; waits: number };
  attemptCount: number;
  attempts: Attempt[];
  /** Of the latest attempt, where analytics can read it without the rest. */
  latencyMs?: number;
  /** The latest request body, redacted. */
  sent?: string;

  /** An attempt may have posted. `accepted` means that sending again is worth the risk. */
  doubt?: { since: number; accepted: boolean };
  possibleDuplicate?: boolean;
  /** The event that brought the version of the post in doubt, and the custom text sent with it. */
  pinned?: { eventId: string; customText?: string };

  content?: AdaptedContent;
  /** Identifies the version of the post that `content` was written from. */
  contentSource?: string;
  /** Spent on all of this delivery's texts, discarded ones too. */
  aiTokens?: number;
  /** An editor's choice during approval, over any custom text: their own words, or none for the model's. */
  editorsChoice?: { text?: string };
  approved?: boolean;
  progress?: JsonObject;
  externalRef?: string;
  externalUrl?: string;
  warnings?: string[];
}
