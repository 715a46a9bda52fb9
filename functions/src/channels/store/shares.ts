import { readEach, readWhere } from "../../platform/store/reads.ts";
import type { Seen } from "../../platform/store/refs.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import type { Share } from "../model/delivery/share.ts";
import { withUpkeep } from "../model/delivery/share.ts";
import { shareOf } from "../model/delivery/share-of.ts";
import { presumedShare, unstoredRounds } from "../model/delivery/unstored-rounds.ts";
import type { History } from "../model/owed/history.ts";
import { isOfFormerPost, type PostRecord } from "../model/post/post-record.ts";
import { readLeased } from "./leases.ts";
import { withCallOff } from "./migrations/documents.ts";
import { collectionOf, deliveryRef } from "./refs.ts";

export interface StoredHistory extends History {
  /** By id, the pending and suspended deliveries that have a document. */
  seen: Map<string, Seen<Delivery>>;
}

export const NO_HISTORY: StoredHistory = {
  shares: [],
  pending: [],
  suspended: [],
  seen: new Map(),
};

export async function readStoredShares(siteId: string, postId: string): Promise<Share[]> {
  const found = await readWhere(collectionOf(siteId, "shares"), "postId", postId);
  return found.map(({ data }) => data);
}

/**
 * Every share of a post: stored, under a lease, or known only by its round. Given `connectionIds`, those of
 * other connections are only as they are stored, which spares reading their deliveries.
 */
export async function readHistory(
  siteId: string,
  record: PostRecord,
  connectionIds?: string[],
): Promise<StoredHistory> {
  if (Object.keys(record.announced).length === 0 && !record.hasPlans) return NO_HISTORY;
  const [leased, found] = await Promise.all([
    readLeased(siteId, record.id),
    readStoredShares(siteId, record.id),
  ]);
  const stored = found.filter((share) => !isOfFormerPost(record, share));
  const unstored = unstoredRounds(siteId, record, stored, connectionIds);
  const ids = new Set([
    ...stored
      .filter(({ connectionId }) => connectionIds?.includes(connectionId) ?? true)
      .filter(({ standing, isSuspended }) => standing === "pending" || isSuspended)
      .map(({ deliveryId }) => deliveryId),
    ...unstored.filter(({ isLatest }) => isLatest).map(({ deliveryId }) => deliveryId),
  ]);
  const documents = await readEach([...ids].map((id) => deliveryRef(siteId, id)));
  const seen = new Map(documents.map((each) => [each.data.id, each]));
  const deliveries = [
    ...leased.filter(({ id }) => ids.has(id) && !seen.has(id)),
    ...documents.map(({ data }) => data),
  ];

  const withStoredUpkeep = (share: Share): Share =>
    withUpkeep({ ...share, upkeep: stored.find(({ id }) => id === share.id)?.upkeep });
  // Each source is newer or surer than the one before.
  const shares = [
    ...unstored.map((round) => withCallOff(record, presumedShare(record, round))),
    ...stored,
    ...deliveries.flatMap((delivery) => shareOf(delivery) ?? []).map(withStoredUpkeep),
  ];
  return {
    shares: [...new Map(shares.map((share) => [share.id, share])).values()],
    pending: deliveries.filter((delivery) => shareOf(delivery)?.standing === "pending"),
    suspended: deliveries.filter(({ suspended }) => suspended),
    seen,
  };
}
