import type { ToolAnnotations } from "@modelcontextprotocol/sdk/types.js";
import { z } from "zod";
import { PostEdit } from "../../channels/actions/posts/edit.ts";
import { PlanEdit, PlanRequest } from "../../channels/actions/shares/plan-input.ts";
import { SyncRequest } from "../../channels/actions/shares/sync.ts";
import { AnalyticsQuery } from "../../channels/reports/analytics.ts";
import { ExportQuery } from "../../channels/reports/export.ts";
import { DeliveryQuery } from "../../channels/reports/log.ts";
import { PostsQuery } from "../../channels/reports/posts.ts";
import { PreviewRequest } from "../../channels/reports/preview-request.ts";
import { ShareQuery } from "../../channels/reports/shares.ts";
import { SlotQuery } from "../../channels/reports/slots.ts";
import { PageRequest } from "../../platform/store/paging.ts";
import type { AnyRoute } from "../routes/all.ts";

export interface Tool {
  description: string;
  /** The REST route that does the work, with its own checks. An `id` argument fills its path. */
  route: AnyRoute["signature"];
  input: z.ZodObject;
  annotations: ToolAnnotations;
}

const READS: ToolAnnotations = { readOnlyHint: true, destructiveHint: false, openWorldHint: false };
// A message that has been sent cannot be called back.
const SENDS: ToolAnnotations = {
  readOnlyHint: false,
  destructiveHint: true,
  idempotentHint: false,
  openWorldHint: true,
};

const ConnectionId = z.object({
  id: z.string().describe("A connection's id, from list_integrations."),
});
const ShareId = z.object({ id: z.string().describe("A share's id, from list_shares.") });
const DeliveryId = z.object({ id: z.string().describe("A delivery's id, from list_deliveries.") });

/**
 * No tool changes configuration, shows a secret or takes words to publish, so text that an agent
 * has been tricked by cannot retarget a channel or speak under the owner's name.
 */
export const TOOLS: Record<string, Tool> = {
  list_integration_types: {
    description: "Lists the kinds of channel that Crier has, and whether this site can use each.",
    route: "GET /v1/catalog",
    input: z.object({}),
    annotations: READS,
  },
  list_integrations: {
    description: "Lists this site's connected channels, each with its status and last delivery.",
    route: "GET /v1/connections",
    input: PageRequest,
    annotations: READS,
  },
  get_integration_status: {
    description: "Gets one connection's status, settings, last health check and last delivery.",
    route: "GET /v1/connections/:id",
    input: ConnectionId,
    annotations: READS,
  },
  test_integration: {
    description: "Asks the provider whether a connection works. Posts nothing.",
    route: "GET /v1/connections/:id/health",
    input: ConnectionId,
    annotations: { ...READS, openWorldHint: true },
  },
  trigger_sync: {
    description:
      "Announces a post that the site has already sent to Crier, on the connections where it has not arrived. Needs an admin key.",
    route: "POST /v1/sync",
    input: SyncRequest,
    annotations: SENDS,
  },
  list_attention: {
    description:
      "Lists what needs a person: failed, unknown and held messages, stuck removals, broken or expiring connections, parked events and texts to approve.",
    route: "GET /v1/attention",
    input: z.object({}),
    annotations: READS,
  },
  list_deliveries: {
    description:
      "Lists deliveries, newest first. Filter by postId to see what happened to a post, and in `skipped` why a connection did not get it.",
    route: "GET /v1/deliveries",
    input: DeliveryQuery,
    annotations: READS,
  },
  get_delivery: {
    description: "Gets a delivery with every attempt, the provider's replies and what was sent.",
    route: "GET /v1/deliveries/:id",
    input: DeliveryId,
    annotations: READS,
  },
  replay_delivery: {
    description:
      "Sends one delivery again, on its own channel only. A broken thread goes on from its missing part. Needs an admin key.",
    route: "POST /v1/deliveries/:id/replay",
    input: DeliveryId,
    annotations: SENDS,
  },
  send_delivery_now: {
    description:
      "Sends a scheduled, retrying or held delivery without further wait. It passes no withdrawal and no approval. Needs an admin key.",
    route: "POST /v1/deliveries/:id/send-now",
    input: DeliveryId,
    annotations: SENDS,
  },
  list_shares: {
    description:
      "Lists where a post is live, with links, also after its deliveries have left the log. With since and until, lists a period's shares and plans.",
    route: "GET /v1/shares",
    input: ShareQuery,
    annotations: READS,
  },
  list_posts: {
    description:
      "Lists or searches the site's public posts, newest first, with where each is shared.",
    route: "GET /v1/posts",
    input: PostsQuery,
    annotations: READS,
  },
  exclude_post: {
    description:
      "With evergreen: false, keeps a post from ever being picked for an empty slot. With true, lets it back in. Needs an admin key.",
    route: "PATCH /v1/posts/:id",
    input: PostEdit.extend({ id: z.string().describe("A post's id, from list_posts.") }),
    annotations: { ...SENDS, idempotentHint: true, openWorldHint: false },
  },
  list_slots: {
    description:
      "Lists the coming posting slots, each with the queued post or the pick from the archive that takes it.",
    route: "GET /v1/slots",
    input: SlotQuery,
    annotations: READS,
  },
  plan_share: {
    description:
      "Shares a public post on one connection, now, at a time or in the next free slot, in the connection's usual words. Needs an admin key.",
    route: "POST /v1/shares",
    input: PlanRequest.omit({ text: true, images: true }).required({ postId: true }),
    annotations: SENDS,
  },
  move_share: {
    description:
      "Gives a share that has yet to go another time, or another position in its queue. Needs an admin key.",
    route: "PATCH /v1/shares/:id",
    input: PlanEdit.pick({ at: true, position: true }).extend(ShareId.shape),
    annotations: SENDS,
  },
  cancel_share: {
    description:
      "Cancels a share that has yet to go, which is also how a pick is skipped. Needs an admin key.",
    route: "POST /v1/shares/:id/cancel",
    input: ShareId,
    annotations: { ...SENDS, idempotentHint: true, openWorldHint: false },
  },
  update_share: {
    description: "Edits a share's message to match the post as it now is. Needs an admin key.",
    route: "POST /v1/shares/:id/update",
    input: ShareId,
    annotations: { ...SENDS, idempotentHint: true },
  },
  remove_share: {
    description:
      "Removes a share's message from its channel, with every part of its thread, its likes and its replies. Needs an admin key.",
    route: "POST /v1/shares/:id/remove",
    input: ShareId,
    annotations: { ...SENDS, idempotentHint: true },
  },
  preview_digest: {
    description: "Shows when a connection's next digest goes, and what it would say.",
    route: "GET /v1/connections/:id/digest",
    input: z.object({ id: z.string().describe("A connection's id.") }),
    annotations: READS,
  },
  get_analytics: {
    description:
      "Gets a period's totals, and its posts and channels ranked by likes, reposts, replies and views.",
    route: "GET /v1/analytics",
    input: AnalyticsQuery,
    annotations: READS,
  },
  export_log: {
    description: "Gets a period's report as a PDF file, or its deliveries as CSV, JSON or XLSX.",
    route: "GET /v1/deliveries/export",
    input: ExportQuery,
    annotations: READS,
  },
  preview_post: {
    description:
      "Shows what each connection would receive for a post, given as post or postId, with any thread, gallery or video. Sends nothing.",
    route: "POST /v1/preview",
    input: PreviewRequest,
    annotations: READS,
  },
};
