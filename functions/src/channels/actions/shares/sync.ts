import { z } from "zod";
import { invalidField } from "../../../platform/errors.ts";
import { randomId } from "../../../platform/ids.ts";
import { isNote } from "../../contracts/post.ts";
import { storeEvent } from "../../dispatch/ingest.ts";
import { PostId } from "../../model/post/event-input.ts";
import type { Site } from "../../model/site/site.ts";
import { knownPost } from "../../store/current-post.ts";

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

/** Announces a known post where it has not been announced. The caller supplies none of its words. */
export async function syncPost(
  site: Site,
  { postId, ...choices }: z.output<typeof SyncRequest>,
  keyId: string | undefined,
): ReturnType<typeof storeEvent> {
  if (isNote(postId)) throw invalidField("postId", "is a note's. Share it with POST /v1/shares.");
  await knownPost(site, postId);
  return storeEvent(site, {
    id: randomId("sync"),
    type: "post.published",
    postId,
    keyId,
    isCommand: true,
    importing: false,
    ...choices,
  });
}
