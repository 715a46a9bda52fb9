import { z } from "zod";
import { isNote } from "../../channels/contracts/post.ts";
import { typedTextOf } from "../../channels/model/delivery/message-context.ts";
import { SHARE_STATES } from "../../channels/model/delivery/share.ts";
import { DELIVERY_STATUSES } from "../../channels/model/delivery/status.ts";
import { EngagementView } from "../../channels/reports/ranking.ts";
import type { TracedShare } from "../../channels/reports/share-progress.ts";
import type { Slot } from "../../channels/reports/slots.ts";
import { iso, optionalIso } from "../../platform/time.ts";
import { DeliveryView, KeyId, ReasonView, Reference } from "./deliveries.ts";
import { Time } from "./page.ts";

export const ShareView = z
  .object({
    id: z.string(),
    postId: z.string(),
    connectionId: z.string(),
    integrationId: z.string().optional(),
    keyId: KeyId,
    state: z.enum(SHARE_STATES),
    progress: z
      .object({
        status: z.enum(DELIVERY_STATUSES),
        reason: ReasonView.optional(),
        digestId: z.string().optional().describe("The digest whose status and reason these are."),
        canMove: z.boolean(),
        canCancel: z.boolean(),
      })
      .optional()
      .describe("Unless it has simply arrived: how its delivery stands, while the log has that."),
    isInDigest: z.boolean().optional().describe("A digest carries it, together with other posts."),
    note: z
      .string()
      .optional()
      .describe("The words of a note, whose `postId` is one of Crier's own."),
    isEvergreen: z.boolean().optional().describe("Crier picked it from the archive, for a slot."),
    isBounced: z
      .boolean()
      .optional()
      .describe("The provider has since said that it did not reach a recipient."),
    isIncomplete: z.boolean().optional().describe("Some of its recipients refused it."),
    ...Reference.shape,
    recipients: z
      .array(Reference.extend({ id: z.string(), state: z.enum(["live", "maybe_live"]) }))
      .optional()
      .describe("On a channel that sends to several in turn: those who have it, or may."),
    replies: DeliveryView.shape.replies,
    awaitsModeration: z.boolean().optional().describe("The provider has held it for a moderator."),
    edit: z
      .object({
        status: z.enum(["waiting", "edited", "not_edited"]),
        at: Time,
        reason: ReasonView.optional(),
      })
      .optional()
      .describe("What became of the latest edit to the post."),
    removal: z
      .object({
        status: z.enum(["waiting", "held", "kept", "removed", "not_removed"]),
        by: z.enum(["owner", "withdrawal"]),
        reason: ReasonView.optional(),
      })
      .optional(),
    engagement: EngagementView.optional(),
    at: Time.describe(
      "When it went, or is now expected to go. If it waits for a person, the soonest that it could.",
    ),
    sentAt: Time.optional().describe("When the message went."),
    deliveryId: z.string().describe("The delivery expires with the log. The share does not."),
    createdAt: Time,
  })
  .meta({ id: "Share" });

export function shareView(share: TracedShare): z.output<typeof ShareView> {
  const { edit, removal } = share.upkeep ?? {};
  return ShareView.parse({
    ...share,
    note: isNote(share.postId) ? typedTextOf(share, undefined) : undefined,
    removal,
    edit: edit && { ...edit, at: iso(edit.at) },
    at: iso(share.at ?? share.createdAt),
    sentAt: optionalIso(share.sentAt),
    createdAt: iso(share.createdAt),
  });
}

export const SlotView = z
  .object({
    connectionId: z.string(),
    at: Time,
    share: ShareView.extend({ title: z.string().optional() })
      .optional()
      .describe("The share that takes it, if nobody acts. An empty slot has none."),
  })
  .meta({ id: "Slot" });

export function slotView({ connectionId, at, share }: Slot): z.output<typeof SlotView> {
  return { connectionId, at: iso(at), share: share && { ...shareView(share), title: share.title } };
}
