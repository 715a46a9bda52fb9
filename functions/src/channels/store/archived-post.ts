import type { Destination } from "../model/connection/connection.ts";
import type { PostRecord } from "../model/post/post-record.ts";
import type { ArchivedPost } from "../model/routing/evergreen.ts";
import { readHistory } from "./shares.ts";
import { audienceOf } from "./twins.ts";

/** A post with the shares that decide whether it may be picked for this connection. */
export async function withShares(
  { site, connection }: Destination,
  record: PostRecord,
): Promise<ArchivedPost> {
  const { related } = await audienceOf(site, connection);
  const ids = [connection, ...related].map(({ id }) => id);
  const { shares } = await readHistory(site.id, record, ids);
  const own = shares.filter(
    ({ connectionId, eventType }) => eventType === "post.published" && ids.includes(connectionId),
  );
  return { record, shares, own };
}
