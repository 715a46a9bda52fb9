import { z } from "zod";

const KINDS = [
  "connection",
  "parked",
  "unknown",
  "failed",
  "held",
  "removal",
  "approval",
  "source",
] as const;

export const AttentionItem = z
  .object({
    siteId: z.string(),
    kind: z.enum(KINDS),
    code: z.string().describe("The cause, such as `flood` or `needs_reconnect`."),
    message: z.string().describe("What happened and what to do."),
    detail: z
      .string()
      .optional()
      .describe("The cause alone, in the channel's words if it had any."),
    connectionId: z.string().optional(),
    integrationId: z.string().optional(),
    postId: z.string().optional(),
    postTitle: z.string().optional().describe("Absent once the post's words have been erased."),
    deliveryId: z.string().optional(),
    shareId: z.string().optional(),
    sourceId: z.string().optional(),
    sourceName: z.string().optional(),
    eventId: z.string().optional(),
    eventType: z.string().optional(),
    removal: z
      .enum(["waiting", "held", "not_removed"])
      .optional()
      .describe("How a removal stands."),
    externalUrl: z.string().optional().describe("The message that is to be removed."),
    expiresAt: z.iso.datetime().optional().describe("When a connection's access ends."),
    since: z.iso.datetime().optional(),
  })
  .meta({ id: "AttentionItem" });
export type AttentionItem = z.output<typeof AttentionItem>;
