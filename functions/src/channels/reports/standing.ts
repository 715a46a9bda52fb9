// How a post stands on each connection. The editor's panel and the list of posts show just this.

import type { PictureChoice } from "../contracts/post.ts";
import { typedTextOf } from "../model/delivery/message-context.ts";
import type { Share } from "../model/delivery/share.ts";
import type { PostRecord } from "../model/post/post-record.ts";
import type { Reason } from "../model/reasons.ts";
import type { Site } from "../model/site/site.ts";
import { type TracedShare, withProgress } from "./share-progress.ts";
import { sharesOfPost } from "./shares.ts";
import { skipsOf } from "./skips.ts";

export type ChosenShare = TracedShare & { text?: string; picture?: PictureChoice };

export interface Standing {
  connectionId: string;
  /** Newest first. */
  shares: ChosenShare[];
  /** Why it has none. */
  skipped?: Reason;
}

export async function standingOf(site: Site, record: PostRecord): Promise<Standing[]> {
  const [all, skips = []] = await Promise.all([
    sharesOfPost(site, record),
    skipsOf(site, { postId: record.id, eventType: "post.published" }),
  ]);
  const telling = all
    .filter((share) => !isSuperseded(share, all))
    .sort((a, b) => (b.at ?? b.createdAt) - (a.at ?? a.createdAt));
  const shares = (await withProgress(site, telling)).map((share) => ({
    ...share,
    text: typedTextOf(share, record),
    picture: share.ownPicture ?? record.post?.pictures?.[share.connectionId],
  }));
  const byConnection = Map.groupBy(shares, ({ connectionId }) => connectionId);
  return [
    ...[...byConnection].map(([connectionId, own]) => ({ connectionId, shares: own })),
    ...skips
      .filter(({ connectionId }) => !byConnection.has(connectionId))
      .map(({ connectionId, reason }) => ({ connectionId, shares: [], skipped: reason })),
  ];
}

/** A share that never went says nothing more once there is a later one, or if it was only an extra that somebody called off. */
function isSuperseded(share: Share, all: Share[]): boolean {
  if (share.state !== "not_sent") return false;
  const isCalledOff = ({ isPlanned, standing }: Share): boolean =>
    isPlanned === true && standing === "declined";
  return all.some(
    (other) =>
      other.connectionId === share.connectionId &&
      !isCalledOff(other) &&
      (other.createdAt > share.createdAt || isCalledOff(share)),
  );
}
