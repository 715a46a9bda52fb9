// What every store indexes. `npm run docs` writes firestore.indexes.json from this.

import type { Index } from "../../platform/store/port.ts";

const within = (collection: string, ...lists: string[]): Index[] =>
  lists.map((list) => ({ collection, fields: list.split(" ") }));
const across = (collection: string, ...lists: string[]): Index[] =>
  within(collection, ...lists).map((index) => ({ ...index, acrossSites: true }));

const LOG_FILTERS = ["eventId", "connectionId", "postId", "status", "integrationId", "eventType"];

export const INDEXES: Index[] = [
  ...within("sites", "createdAt", "format", "countAt"),
  ...within("sites", "capsEndAt", "getsAllAlerts"),
  ...within("operations", "checkAt"),
  ...within("apps", "ownerSiteId -createdAt", "ownerSiteId", "-createdAt"),
  ...within("audit", "-createdAt"),
  ...within("bodies", "postId", "eventId"),
  ...within("counts", "-day"),
  ...within("pictures", "postId"),

  ...within("connections", "createdAt", "integrationId", "target"),
  ...within("connections", "account.id", "settings.alerts", "fault.postId"),
  ...across("connections", "account.id", "dueAt", "checkAt"),

  ...within("events", "postId -createdAt", "-createdAt", "pendingFor", "leasedFor", "isParked"),
  ...across("events", "wakeShard wakeAt", "dueAt"),
  ...within("posts", "lockedAt", "listedAt", "-listedAt"),
  ...across("posts", "forgetAt"),

  ...within("deliveries", ...LOG_FILTERS.map((field) => `${field} -createdAt`), "-createdAt"),
  ...within("deliveries", "eventId", "connectionId", "postId", "status", "reason.code"),
  ...within("deliveries", "queuedFor createdAt", "queuedFor", "notableIn", "aboutPostId"),
  ...within("deliveries", "eventType", "statusSince", "reopenedAt", "slotFor place", "plan.isPick"),
  ...across("deliveries", "wakeShard wakeAt", "dueAt"),
  ...across("queues", "wakeShard wakeAt"),
  ...across("slots", "wakeShard wakeAt"),
  ...across("sources", "wakeShard wakeAt"),

  ...within("shares", "postId", "parkedFor", "upkeep.removal.status", "connectionId figuresAt"),
  ...within("shares", "upkeep.removal.status -upkeep.removal.askedAt"),
  ...within("shares", "eventType at", "eventType connectionId at"),
  ...within("shares", "eventType -at", "eventType connectionId -at", "eventType state -at"),
  ...across("shares", "wakeShard wakeAt", "figuresAt"),
];

/** The collections whose documents are deleted at their `expireAt`. */
export const EXPIRING: string[] = [
  "audit",
  "bodies",
  "connectLinks",
  "consents",
  "deliveries",
  "events",
  "messages",
  "pictures",
  "sessions",
];
