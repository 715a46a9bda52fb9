// A post's record counts its announcements on each connection in rounds, which name their deliveries.

import { FORMAT } from "../../../platform/format.ts";
import { derivedId } from "../../../platform/ids.ts";
import type { EventType } from "../../contracts/post.ts";
import type { StoredEvent } from "../post/event.ts";
import type { PostRecord } from "../post/post-record.ts";
import type { Share } from "./share.ts";
import { firstShareIdOf } from "./share-of.ts";

export function roundKey(type: EventType, connectionId: string): string {
  return `${type.replace("post.", "")}_${connectionId}`;
}

/** `occasion` is the round of an announcement, or else what identifies the event. */
export function deliveryIdOf(
  { siteId, postId = "", type }: Pick<StoredEvent, "siteId" | "postId" | "type">,
  connectionId: string,
  occasion: number | string,
): string {
  return `dlv_${derivedId(siteId, postId, type, connectionId, occasion)}`;
}

/** A post that has taken over an id counts its rounds afresh, under ids of its own. */
export function occasionOf({ beganAt }: PostRecord, round: number): number | string {
  return beganAt ? `${round}@${beganAt}` : round;
}

/**
 * An announcement that the post's record has counted (a round), but for which no share is stored.
 */
export interface UnstoredRound {
  eventType: EventType;
  connectionId: string;
  deliveryId: string;
  isLatest: boolean;
  at: number;
}

export function unstoredRounds(
  siteId: string,
  record: PostRecord,
  stored: Share[],
  connectionIds?: string[],
): UnstoredRound[] {
  const known = new Set(stored.map(({ id }) => id));
  return Object.entries(record.announced).flatMap(([key, { round, at, earlierAt = [] }]) => {
    const cut = key.indexOf("_con_");
    const [eventType, connectionId] = [`post.${key.slice(0, cut)}`, key.slice(cut + 1)];
    if (connectionIds && !connectionIds.includes(connectionId)) return [];
    const event = { siteId, postId: record.id, type: eventType };
    return Array.from({ length: round }, (_, index) => ({
      ...{ eventType, connectionId },
      deliveryId: deliveryIdOf(event, connectionId, occasionOf(record, index + 1)),
      isLatest: index + 1 === round,
      // A round whose time is not kept is put just before the first whose time is.
      at: [...earlierAt, at].at(index - round) ?? (earlierAt[0] ?? at) - (round - index - 1),
    })).filter(({ deliveryId }) => !known.has(firstShareIdOf(deliveryId)));
  });
}

/** The share of a round that has left no other trace, as does a feed's that arrives at once. */
export function presumedShare(record: PostRecord, round: UnstoredRound): Share {
  const { eventType, connectionId, deliveryId, at } = round;
  return {
    format: FORMAT,
    id: firstShareIdOf(deliveryId),
    ...{ postId: record.id, eventType, connectionId, deliveryId },
    ...({ state: "live", standing: "done" } as const),
    createdAt: at,
    sentAt: at,
  };
}
