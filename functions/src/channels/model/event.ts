import type { StoredDocument } from "../../platform/firestore.ts";
import type { AdaptablePost, EventType } from "../contracts/Integration.ts";
import type { Reason } from "./reasons.ts";

/** What dispatch decided for one connection: a delivery, or the reason for none. */
export interface Routing {
  connectionId: string;
  integrationId?: string;
  deliveryId?: string;
  skipped?: Reason;
}

export interface StoredEvent extends StoredDocument {
  /** The sender's id. */
  id: string;
  siteId: string;
  type: EventType;
  /** Absent for a custom event, whose `post` then stands for its data. */
  postId?: string;
  /** Absent for a private or password-protected post, of which only the id is kept. */
  post?: AdaptablePost;
  /** By the sender's clock, if it said. */
  occurredAt?: number;
  /** When Crier accepted it. */
  createdAt: number;
  /** The only connections that may receive it, if the sender chose. */
  connections?: string[];
  customText?: Record<string, string>;
  reshare: boolean;
  importing: boolean;
  /** Present until dispatch: the post's id, and when the sweep should step in. */
  pendingFor?: string;
  dueAt?: number;
  /** Present after dispatch. */
  routings?: Routing[];
  erased?: boolean;
}
