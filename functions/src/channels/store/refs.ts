import { derivedId } from "../../platform/ids.ts";
import { type Collection, type Query, type Ref, refIn } from "../../platform/store/refs.ts";
import type { Lane, Queue } from "../model/admission/lane.ts";
import type { SlotState } from "../model/admission/queue.ts";
import type { Connection } from "../model/connection/connection.ts";
import type { Counter } from "../model/connection/tickets.ts";
import type { DayCounts } from "../model/delivery/counts.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import { type Share, withUpkeep } from "../model/delivery/share.ts";
import type { StoredEvent } from "../model/post/event.ts";
import type { PostRecord } from "../model/post/post-record.ts";
import type { Usage } from "../model/site/limits.ts";
import type { Site } from "../model/site/site.ts";
import type { SeenItems } from "../model/source/seen-items.ts";
import type { Source } from "../model/source/source.ts";
import {
  migrateConnection,
  migrateDelivery,
  migrateEvent,
  migratePost,
  migrateShare,
} from "./migrations/documents.ts";
import type {
  AuditEntry,
  ConnectLink,
  FormerTarget,
  MessageIndex,
  Session,
  SharedBody,
  SiteRemoval,
  StoredConsent,
  StoredPicture,
} from "./records.ts";

/** Everything of a site's is stored below it, so no query can cross from one site to another. */
export interface Collections {
  aiUsage: Usage;
  audit: AuditEntry;
  bodies: SharedBody;
  connections: Connection;
  connectLinks: ConnectLink;
  consents: StoredConsent;
  counters: Counter;
  counts: DayCounts;
  deliveries: Delivery;
  events: StoredEvent;
  lanes: Lane;
  messages: MessageIndex;
  pictures: StoredPicture;
  posts: PostRecord;
  queues: Queue;
  seenItems: SeenItems;
  sessions: Session;
  shares: Share;
  slots: SlotState;
  sources: Source;
  targets: FormerTarget;
}

/** Those of `Collections`, for code that goes through them all. */
export const SITE_COLLECTIONS = [
  ...(["aiUsage", "audit", "bodies", "connections", "consents", "counters", "counts"] as const),
  ...(["connectLinks", "sessions"] as const),
  ...(["seenItems", "sources"] as const),
  ...([
    "deliveries",
    "events",
    "lanes",
    "messages",
    "pictures",
    "posts",
    "queues",
    "shares",
    "slots",
    "targets",
  ] as const),
] satisfies (keyof Collections)[];

export const COLLECTIONS: string[] = ["apps", "operations", "sites", ...SITE_COLLECTIONS];

const MIGRATIONS: { [K in keyof Collections]?: (stored: Collections[K]) => Collections[K] } = {
  connections: migrateConnection,
  deliveries: migrateDelivery,
  events: migrateEvent,
  posts: migratePost,
  shares: (stored) => withUpkeep(migrateShare(stored)),
};

export const SITES: Collection<Site> = { parent: "", collection: "sites" };

/** Each is named by its site's id. */
export const REMOVALS: Collection<SiteRemoval> = { parent: "", collection: "operations" };

export function siteRef(siteId: string): Ref<Site> {
  return refIn(SITES, siteId);
}

export function collectionOf<K extends keyof Collections>(
  siteId: string,
  collection: K,
): Collection<Collections[K]> {
  return { parent: `sites/${siteId}`, collection, migrate: MIGRATIONS[collection] };
}

export function refOf<K extends keyof Collections>(
  siteId: string,
  collection: K,
  id: string,
): Ref<Collections[K]> {
  return refIn(collectionOf(siteId, collection), id);
}

/** For the sweep and for key rotation. It migrates nothing. */
export function acrossSites<K extends keyof Collections>(collection: K): Query<Collections[K]> {
  return { collection };
}

// An id from outside is hashed unless it has our own form, so no id can break or escape a path.
const ownId = (id: string): string => (/^[a-z]+_[0-9a-f]{1,64}$/.test(id) ? id : derivedId(id));

export function connectionRef(siteId: string, id: string): Ref<Connection> {
  return refOf(siteId, "connections", ownId(id));
}

export function deliveryRef(siteId: string, id: string): Ref<Delivery> {
  return refOf(siteId, "deliveries", ownId(id));
}

export function eventRef(siteId: string, eventId: string): Ref<StoredEvent> {
  return refOf(siteId, "events", derivedId(eventId));
}

export function postRef(siteId: string, postId: string): Ref<PostRecord> {
  return refOf(siteId, "posts", derivedId(postId));
}

export function laneRef(siteId: string, connectionId: string): Ref<Lane> {
  return refOf(siteId, "lanes", connectionId);
}

export function queueRef(siteId: string, connectionId: string): Ref<Queue> {
  return refOf(siteId, "queues", connectionId);
}

export function slotsRef(siteId: string, connectionId: string): Ref<SlotState> {
  return refOf(siteId, "slots", connectionId);
}

export function shareRef(siteId: string, id: string): Ref<Share> {
  return refOf(siteId, "shares", ownId(id));
}

export function sourceRef(siteId: string, id: string): Ref<Source> {
  return refOf(siteId, "sources", ownId(id));
}

export function messageRef(
  siteId: string,
  connectionId: string,
  externalRef: string,
): Ref<MessageIndex> {
  return refOf(siteId, "messages", derivedId(connectionId, externalRef));
}

export function nthCounterRef({ siteId, id, settings }: Connection): Ref<Counter> {
  return refOf(siteId, "counters", `${id}_${settings.everyNth}`);
}
