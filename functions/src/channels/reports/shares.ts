import type { z } from "zod";
import { read } from "../../platform/firestore.ts";
import type { Page } from "../../platform/paging.ts";
import { PageRequest, pageOf } from "../../platform/paging.ts";
import { PostId } from "../model/event-input.ts";
import type { Share } from "../model/share.ts";
import type { Site } from "../model/site.ts";
import { connectionsOf } from "../store/connection-cache.ts";
import { postRef } from "../store/refs.ts";
import { NO_HISTORY, readHistory } from "../store/shares.ts";
import { Id } from "./log.ts";

export const ShareQuery = PageRequest.extend({ postId: PostId, connectionId: Id });

/** Where a post has been shared, newest first. A notice that it awaits review is no share to readers. */
export async function listShares(
  site: Site,
  { postId, connectionId, ...page }: z.output<typeof ShareQuery>,
): Promise<Page<Share>> {
  const record = (await read(postRef(site.id, postId)))?.data;
  const { shares } = record ? await readHistory(site.id, record) : NO_HISTORY;
  const matches = shares.filter(
    (share) =>
      share.eventType === "post.published" &&
      (connectionId ?? share.connectionId) === share.connectionId,
  );
  const { data, nextCursor } = pageOf(matches, "desc", page);
  const connections = data.some(({ integrationId }) => !integrationId)
    ? await connectionsOf(site)
    : undefined;
  const named = data.map((share) => ({
    ...share,
    integrationId: share.integrationId ?? connections?.get(share.connectionId)?.integrationId,
  }));
  return { data: named, nextCursor };
}
