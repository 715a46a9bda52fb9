import type { CollectionReference, DocumentReference, Query } from "firebase-admin/firestore";
import { db } from "../../platform/firestore.ts";
import { derivedId } from "../../platform/ids.ts";
import type { StoredConsent } from "../actions/connections/oauth/state.ts";
import type { AiUsage } from "../dispatch/write-content.ts";
import type { Connection } from "../model/connection.ts";
import type { Delivery } from "../model/delivery.ts";
import type { StoredEvent } from "../model/event.ts";
import type { PostRecord } from "../model/post-record.ts";
import { siteRef } from "../model/site.ts";

/** Everything of a site's is stored below it, so no query can cross from one site to another. */
interface Collections {
  aiUsage: AiUsage;
  connections: Connection;
  consents: StoredConsent;
  deliveries: Delivery;
  events: StoredEvent;
  posts: PostRecord;
}

export function collectionOf<K extends keyof Collections>(
  siteId: string,
  name: K,
): CollectionReference<Collections[K]> {
  return siteRef(siteId).collection(name) as CollectionReference<Collections[K]>;
}

/** For the sweep alone. */
export function acrossSites<K extends keyof Collections>(name: K): Query<Collections[K]> {
  return db().collectionGroup(name) as unknown as Query<Collections[K]>;
}

// An id from outside is hashed unless it has our own form, so no id can break or escape a path.
const ownId = (id: string): string => (/^[a-z]+_[0-9a-f]{1,64}$/.test(id) ? id : derivedId(id));

export function connectionRef(siteId: string, id: string): DocumentReference<Connection> {
  return collectionOf(siteId, "connections").doc(ownId(id));
}

export function deliveryRef(siteId: string, id: string): DocumentReference<Delivery> {
  return collectionOf(siteId, "deliveries").doc(ownId(id));
}

export function eventRef(siteId: string, eventId: string): DocumentReference<StoredEvent> {
  return collectionOf(siteId, "events").doc(derivedId(eventId));
}

export function postRef(siteId: string, postId: string): DocumentReference<PostRecord> {
  return collectionOf(siteId, "posts").doc(derivedId(postId));
}
