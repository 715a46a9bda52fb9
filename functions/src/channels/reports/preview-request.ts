import { z } from "zod";
import { clock } from "../../platform/clock.ts";
import { invalidField } from "../../platform/errors.ts";
import { OpenObject } from "../../platform/input.ts";
import type { AdaptablePost } from "../contracts/Integration.ts";
import { isCustomEvent, SentEventType } from "../contracts/post.ts";
import { SettingsInput } from "../model/connection/settings.ts";
import { subjectOfCustomEvent } from "../model/post/custom-event.ts";
import { CustomText, PostId, PostInput, SendAt } from "../model/post/event-input.ts";
import { NoteImages, noteOf } from "../model/post/note.ts";
import { postFrom } from "../model/post/post-from-input.ts";
import { Moment } from "../model/site/moment.ts";
import type { Site } from "../model/site/site.ts";
import { knownPost } from "../store/current-post.ts";

export const PreviewRequest = z.object({
  type: SentEventType.default("post.published"),
  post: PostInput.optional(),
  postId: PostId.optional().describe("In place of `post`: one that the site has already sent."),
  note: z
    .strictObject({ text: z.string().min(1).max(8000), images: NoteImages.optional() })
    .optional()
    .describe("In place of `post`: a share that is about no post."),
  data: OpenObject.optional().describe("For a custom event."),
  connections: z.array(z.string().max(64)).max(2000).optional(),
  customText: CustomText.optional(),
  withPictures: z.boolean().default(true).describe("False is quicker."),
  shareId: z
    .string()
    .max(64)
    .optional()
    .describe("Previews a change to this share: if it is live, what an update would replace."),
  forecast: z
    .strictObject({
      of: z
        .enum(["publication", "share", "queued"])
        .describe("Publishing the post, or a further share, at a time or in the next free slot."),
      from: Moment.optional().describe("When the post will be published. Now, if left out."),
      sendAt: SendAt.optional(),
      importing: z.boolean().default(false),
    })
    .optional()
    .describe("Also says what would become of the message."),
  settings: SettingsInput.optional().describe(
    "Unsaved settings to try over each connection's own.",
  ),
});
export type PreviewRequest = z.output<typeof PreviewRequest>;

export async function postOf(
  site: Site,
  {
    type,
    post,
    postId,
    note,
    data = {},
  }: Pick<PreviewRequest, "type" | "post" | "postId" | "note" | "data">,
): Promise<AdaptablePost> {
  if (isCustomEvent(type)) return subjectOfCustomEvent("preview", type, data, clock.now());
  if (post) return postFrom({ url: site.url, ...post }, site);
  if (note) return noteOf(site, note);
  if (postId) return knownPost(site, postId);
  throw invalidField("post", "is required. Send a post, or the postId of one that Crier knows.");
}
