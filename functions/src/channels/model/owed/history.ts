// A post's shares, and which of them bear on a connection.

import { FORMAT } from "../../../platform/format.ts";
import type { EventType } from "../../contracts/post.ts";
import type { Audience } from "../connection/targets.ts";
import type { Delivery } from "../delivery/delivery.ts";
import type { Share } from "../delivery/share.ts";
import { shareOf } from "../delivery/share-of.ts";
import { roundKey } from "../delivery/unstored-rounds.ts";
import type { PostRecord } from "../post/post-record.ts";

export interface History {
  shares: Share[];
  /** The deliveries of the shares that are still on their way. */
  pending: Delivery[];
  /** Those that the post's return would resume. */
  suspended: Delivery[];
}

/** An announcement of one type to one connection. */
export interface Announcement extends Audience {
  record: PostRecord;
  type: EventType;
  connectionId: string;
  integrationId: string;
  isFeed: boolean;
}

/** A share that bears on a connection. */
export interface Precedent extends Share {
  /** It was another connection's, which has only some of the recipients: these, if it is still there. */
  onlyFor?: string[];
}

export function precedentsOf(announcement: Announcement, shares: Share[]): Precedent[] {
  const { type, connectionId, related, isFeed, record } = announcement;
  const connections: Audience["related"] = [{ id: connectionId }, ...related];
  const byCrier = connections.flatMap(
    ({ id, until = Infinity, isDeleted, isPartial, recipients = [] }) => {
      const own = shares.filter(
        (share) =>
          share.connectionId === id &&
          share.eventType === type &&
          (isDeleted || share.createdAt <= until) &&
          // A plan is for a time of its own, and stands for no other share until it has gone.
          !(share.isPlanned && ["planned", "not_sent"].includes(share.state)),
      );
      const counted = isFeed ? sinceWithdrawal(own, record, roundKey(type, id)) : own;
      return isPartial ? counted.map((share) => ({ ...share, onlyFor: recipients })) : counted;
    },
  );
  return [...byCrier, ...byOtherTools(announcement)];
}

/** Another tool does not say which account it used, so its share counts for each on that network. */
function byOtherTools({ record, type, connectionId, integrationId }: Announcement): Precedent[] {
  const { id: postId, sharedBefore = [] } = record;
  return sharedBefore
    .filter((share) => type === "post.published" && share.integrationId === integrationId)
    .map(({ at = 0 }) => ({
      ...{ format: FORMAT, id: "", deliveryId: "", postId, eventType: type, connectionId },
      ...{ state: "live", standing: "done", createdAt: at, sentAt: at },
    }));
}

/** A feed hears of every return, unless a person stopped the last thing that it was to hear. */
function sinceWithdrawal(
  shares: Share[],
  { announced, withdrawnAt = 0 }: PostRecord,
  key: string,
): Share[] {
  const latest = Math.max(...shares.map(({ createdAt }) => createdAt));
  if ((announced[key]?.at ?? 0) > withdrawnAt)
    return shares.filter(({ createdAt }) => createdAt >= Math.min(withdrawnAt, latest));
  return shares.filter(
    ({ createdAt, standing }) => createdAt === latest && standing === "declined",
  );
}

/** The history with a delivery that has just been made or resumed. */
export function withPending(history: History, delivery: Delivery): History {
  const share = shareOf(delivery);
  if (!share) return history;
  const isOther = ({ id }: { id: string }): boolean => id !== share.id && id !== delivery.id;
  return {
    shares: [...history.shares.filter(isOther), share],
    pending: [...history.pending.filter(isOther), delivery],
    suspended: history.suspended.filter(isOther),
  };
}
