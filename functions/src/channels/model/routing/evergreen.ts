// Which posts of the archive may fill a connection's empty slots, and which of them first.

import { DAY } from "../../../platform/time.ts";
import { isPickable, type Rest } from "../admission/queue.ts";
import type { Destination } from "../connection/connection.ts";
import type { Delivery } from "../delivery/delivery.ts";
import type { Share } from "../delivery/share.ts";
import { WAITING } from "../delivery/transitions.ts";
import type { PostRecord } from "../post/post-record.ts";
import { postToSend } from "../post/post-to-send.ts";

/** A post with its shares. `own` are those on the connection, and on others that lead or led to its account. */
export interface ArchivedPost {
  record: PostRecord;
  shares: Share[];
  own: Share[];
}

/** Undefined if the post is not to be picked for this connection, however long it rests. */
export function restOf(
  destination: Destination,
  { record, shares, own }: ArchivedPost,
  now: number,
): Rest | undefined {
  const { listedAt = 0, sharedBefore = [] } = record;
  const { site, connection } = destination;
  const post = postToSend(site, record, { eventType: "post.published", createdAt: now });
  if (typeof post === "string" || !isPickable(destination, post, record, now)) return undefined;
  if (isTurnedDown(destination, record, own)) return undefined;
  const uses = [
    ...own.flatMap((share) => usedAt(share, now) ?? []),
    ...sharedBefore
      .filter(({ integrationId }) => integrationId === connection.integrationId)
      .map(({ at = listedAt }) => at),
  ];
  const since = Math.max(listedAt, ...uses);
  const cooldown = (connection.settings.evergreen?.cooldownDays ?? 0) * DAY;
  const reactions = shares.map(
    ({ engagement: { likes = 0, reposts = 0, replies = 0 } = {} }) => likes + reposts + replies,
  );
  return {
    postId: record.id,
    since,
    readyAt: uses.length > 0 ? Math.max(...uses) + cooldown : 0,
    reactions: Math.max(0, ...reactions),
  };
}

/** A pick that waits, which nobody has asked for and no reader can have yet. */
export function isDroppable({ plan, status, askedAt, doubt, sentAt }: Delivery): boolean {
  return plan?.isPick === true && WAITING.includes(status) && !(askedAt || doubt || sentAt);
}

/** Whether the post could be picked now, were it not for this pick of it. */
export function isStillRested(
  destination: Destination,
  post: ArchivedPost,
  pick: Delivery,
  now: number,
): boolean {
  const own = post.own.filter(({ deliveryId }) => deliveryId !== pick.id);
  const { readyAt = Infinity } = restOf(destination, { ...post, own }, now) ?? {};
  return readyAt <= now;
}

/** A pick that was skipped, or that failed, counts as if it had gone. */
function usedAt(share: Share, now: number): number | undefined {
  const { standing, state, isEvergreen, settledAt = 0, sentAt = 0, createdAt } = share;
  if (standing === "pending") return now;
  return state !== "not_sent" || isEvergreen ? Math.max(settledAt, sentAt, createdAt) : undefined;
}

/** Whether a person kept the post from this connection or took it down there, and nobody has shared it there since. */
function isTurnedDown({ connection }: Destination, { chosen }: PostRecord, own: Share[]): boolean {
  const { id, createdAt, predecessors = [] } = connection;
  const wasOffered = chosen && (createdAt <= chosen.at || predecessors.length > 0);
  const ids = [id, ...predecessors.map((each) => each.id)];
  const wasLeftOut = wasOffered && !ids.some((each) => chosen.connections.includes(each));
  const refusals = own.flatMap(({ standing, isPlanned, settledAt = 0, upkeep }) => {
    if (upkeep?.removal?.by === "owner") return upkeep.removal.askedAt;
    return standing === "declined" && !isPlanned ? settledAt : [];
  });
  const refusedAt = Math.max(wasLeftOut ? chosen.at : 0, ...refusals);
  return refusedAt > 0 && !own.some(({ sentAt = 0 }) => sentAt > refusedAt);
}

/** By the length of each one's rest, which counts double after 9 reactions and treble after 99. */
export function bestFirst(rests: Rest[], now: number): Rest[] {
  const score = ({ since, reactions }: Rest): number =>
    (now - since) * (1 + Math.log10(1 + reactions));
  return rests.toSorted((a, b) => score(b) - score(a));
}
