import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { notFound } from "../../../platform/errors.ts";
import { change } from "../../../platform/store/writes.ts";
import { reviewWaiting } from "../../dispatch/waiting/review.ts";
import type { PostRecord } from "../../model/post/post-record.ts";
import type { Site } from "../../model/site/site.ts";
import { type PostSummary, summarizePosts } from "../../reports/posts.ts";
import { connectionsOf } from "../../store/connection-cache.ts";
import { postRef } from "../../store/refs.ts";
import { reviewSlots } from "../../store/slots.ts";

export const PostEdit = z.strictObject({
  evergreen: z.boolean().optional().describe("False excludes it from every connection's picks."),
});

export async function editPost(
  site: Site,
  postId: string,
  { evergreen }: z.output<typeof PostEdit>,
): Promise<PostSummary> {
  const changed = await change(
    postRef(site.id, postId),
    (record): PostRecord =>
      evergreen === undefined ? record : { ...record, isExcluded: evergreen ? undefined : true },
  );
  if (!changed) throw notFound("post");
  if (evergreen) await searchArchiveAgain(site);
  else await reviewWaiting(site.id, { postId });
  const [summary = { postId, deliveries: [], connections: [] }] = await summarizePosts(site, [
    postId,
  ]);
  return summary;
}

/** For when the archive has posts that the connections' searches for picks may have passed. */
export async function searchArchiveAgain(site: Site): Promise<void> {
  const picking = [...(await connectionsOf(site)).values()].filter(
    ({ settings }) => settings.evergreen,
  );
  await Promise.all(picking.map((each) => reviewSlots(each, { importedAt: clock.now() })));
}
