import { z } from "zod";
import type { Share } from "../../channels/model/share.ts";
import { SHARE_STATES } from "../../channels/model/share.ts";
import { iso } from "../../platform/time.ts";
import { Time } from "./page.ts";

const Reference = z.object({
  externalRef: z.string().optional(),
  externalUrl: z.string().optional(),
});

export const ShareView = z
  .object({
    id: z.string(),
    postId: z.string(),
    connectionId: z.string(),
    integrationId: z.string().optional(),
    state: z.enum(SHARE_STATES),
    ...Reference.shape,
    recipients: z
      .array(Reference.extend({ id: z.string(), state: z.enum(["live", "maybe_live"]) }))
      .optional()
      .describe("On a channel that sends to several in turn: those who have it, or may."),
    awaitsModeration: z.boolean().optional().describe("The provider has held it for a moderator."),
    deliveryId: z.string().describe("The delivery expires with the log. The share does not."),
    createdAt: Time,
  })
  .meta({ id: "Share" });

export function shareView(share: Share): z.output<typeof ShareView> {
  return ShareView.parse({ ...share, createdAt: iso(share.createdAt) });
}
