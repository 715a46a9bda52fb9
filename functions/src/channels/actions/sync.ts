import { z } from "zod";
import { CrierError, invalidField } from "../../platform/errors.ts";
import { randomId } from "../../platform/ids.ts";
import { textOrNumber } from "../../platform/input.ts";
import type { AdaptablePost } from "../contracts/Integration.ts";
import { storeEvent } from "../dispatch/ingest.ts";
import { postToSend } from "../model/post-record.ts";
import { reason } from "../model/reasons.ts";
import type { Site } from "../model/site.ts";
import { readCurrentPost } from "../store/current-post.ts";

export const PostId = textOrNumber(z.string().min(1).max(256));

export const SyncRequest = z.object({
  postId: PostId,
  connections: z
    .array(z.string().max(64))
    .max(2000)
    .optional()
    .describe("Only these connection ids."),
  reshare: z
    .boolean()
    .default(false)
    .describe("Also send to connections that it has been announced to, whatever its age."),
});

/** A public post as the site last reported it. */
export async function knownPost(site: Site, postId: string): Promise<AdaptablePost> {
  const { record } = await readCurrentPost(site.id, postId);
  if (!record.postAsOf && !record.statusAsOf)
    throw invalidField("postId", "is not a post that this site has sent to Crier.");
  const post = postToSend(record, "post.published");
  if (typeof post === "string") throw new CrierError("conflict", reason(post).message);
  return post;
}

/** Announces a known post where it has not been announced. The caller supplies none of its words. */
export async function syncPost(
  site: Site,
  { postId, ...choices }: z.output<typeof SyncRequest>,
): ReturnType<typeof storeEvent> {
  const post = await knownPost(site, postId);
  return storeEvent(site, {
    id: randomId("sync"),
    type: "post.published",
    postId,
    post,
    importing: false,
    ...choices,
  });
}
