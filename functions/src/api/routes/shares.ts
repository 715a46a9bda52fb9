import { z } from "zod";
import { getConnection } from "../../channels/actions/connections/lifecycle.ts";
import { cancelPlan, movePlan } from "../../channels/actions/shares/edit-plan.ts";
import { PlanEdit, PlanRequest } from "../../channels/actions/shares/plan-input.ts";
import { planShare } from "../../channels/actions/shares/plans.ts";
import { removeShare, ShareUpdate, updateShare } from "../../channels/actions/shares/upkeep.ts";
import type { Share } from "../../channels/model/delivery/share.ts";
import type { Site } from "../../channels/model/site/site.ts";
import { DigestPreview, previewDigest } from "../../channels/reports/digest-preview.ts";
import { withProgress } from "../../channels/reports/share-progress.ts";
import { getShare, listShares, ShareQuery } from "../../channels/reports/shares.ts";
import { skipsOf } from "../../channels/reports/skips.ts";
import { listSlots, SlotQuery } from "../../channels/reports/slots.ts";
import { route } from "../route.ts";
import { SkipsView } from "../views/deliveries.ts";
import { PageOf, pageView, wholeList } from "../views/page.ts";
import { ShareView, SlotView, shareView, slotView } from "../views/shares.ts";

const one = { access: "editor", output: z.object({ share: ShareView }) } as const;

async function viewOf(site: Site, found: Promise<Share>): Promise<z.output<typeof one.output>> {
  const share = await found;
  const [traced = share] = await withProgress(site, [share]);
  return { share: shareView(traced) };
}

export const shareRoutes = [
  route(
    "GET /v1/shares",
    {
      id: "listShares",
      summary: "List where a post is live, or a period's shares, also after the log has expired",
      access: "editor",
      input: ShareQuery,
      output: PageOf(ShareView).extend({ skipped: SkipsView }),
    },
    async ({ site, input }) => {
      const { data, nextCursor } = await listShares(site, input);
      return {
        ...pageView({ data: await withProgress(site, data), nextCursor }, shareView),
        skipped: await skipsOf(site, { ...input, eventType: "post.published" }),
      };
    },
  ),
  route(
    "POST /v1/shares",
    {
      id: "planShare",
      summary: "Share a post or a note now, at a time or in the next free slot",
      input: PlanRequest,
      status: 201,
      ...one,
    },
    ({ site, input, actor: { keyId }, idempotencyKey }) =>
      viewOf(site, planShare(site, input, { keyId, idempotencyKey })),
  ),
  route(
    "GET /v1/shares/:id",
    { id: "getShare", summary: "Get a share", ...one },
    ({ site, params }) => viewOf(site, getShare(site, params.id)),
  ),
  route(
    "PATCH /v1/shares/:id",
    {
      id: "moveShare",
      summary: "Give a share that waits another time, place in the queue, picture or words",
      input: PlanEdit,
      ...one,
    },
    ({ site, params, input, actor }) => viewOf(site, movePlan(site, params.id, input, actor.keyId)),
  ),
  route(
    "POST /v1/shares/:id/cancel",
    { id: "cancelShare", summary: "Cancel a share that waits", ...one },
    ({ site, params }) => viewOf(site, cancelPlan(site, params.id)),
  ),
  route(
    "POST /v1/shares/:id/update",
    {
      id: "updateShare",
      summary: "Edit a share's message to match its post",
      input: ShareUpdate,
      ...one,
      status: 202,
    },
    ({ site, params, input }) => viewOf(site, updateShare(site, params.id, input)),
  ),
  route(
    "POST /v1/shares/:id/remove",
    {
      id: "removeShare",
      summary: "Remove a share's message from its channel",
      ...one,
      access: "admin",
      status: 202,
    },
    ({ site, params }) => viewOf(site, removeShare(site, params.id)),
  ),
  route(
    "GET /v1/slots",
    {
      id: "listSlots",
      summary: "List the coming slots, each with the share that takes it",
      access: "editor",
      input: SlotQuery,
      output: PageOf(SlotView),
    },
    async ({ site, input }) => wholeList((await listSlots(site, input)).map(slotView)),
  ),
  route(
    "GET /v1/connections/:id/digest",
    {
      id: "previewDigest",
      summary: "Preview a connection's next digest",
      access: "editor",
      output: DigestPreview,
    },
    async ({ site, params }) => previewDigest(site, await getConnection(site, params.id)),
  ),
];
