// Facebook fetches a video itself, and publishes it once it has processed it, if at all.

import { z } from "zod";
import type {
  PublishContext,
  PublishResult,
  ReconcileContext,
  Reconciliation,
} from "../../contracts/Integration.ts";
import { VIDEO_REFUSED } from "../../contracts/rich.ts";
import type { JsonApi } from "../../toolkit/json-api.ts";
import { GraphId, GraphTime, Identified } from "../../toolkit/meta/graph.ts";
import { handOver, type Progress, pendingIdOf } from "../../toolkit/pending.ts";
import { copyOf } from "../../toolkit/publishing.ts";
import { onceListed, readBack } from "../../toolkit/read-back.ts";
import { bodyOf } from "../../toolkit/results.ts";
import { videoRefused } from "../../toolkit/video.ts";

const PAGE_SIZE = 25;
const PROCESSING: Progress = { verdict: "pending", message: "Facebook is processing the video." };

const Status = z.object({
  status: z.object({ video_status: z.string() }),
  post_id: GraphId.optional(),
});
const Videos = z.object({
  data: z.array(
    Identified.extend({ description: z.string().default(""), created_time: GraphTime }),
  ),
});

export interface Page {
  id: string;
  api: JsonApi;
}

export function videoPostOf(description: string, url: string): object {
  return { description, file_url: url };
}

export function postVideo(
  { id, api }: Page,
  ctx: PublishContext,
  url: string,
): Promise<PublishResult> {
  return handOver(ctx, async () => {
    const reply = await api.call(`${id}/videos`, {
      json: videoPostOf(copyOf(ctx.content).text, url),
    });
    const video = bodyOf(Identified, reply, () => {
      const failure = api.failureOf(reply);
      const isOfVideo = failure.status === "permanent_error" && !failure.connectionFault;
      return isOfVideo ? { ...failure, code: VIDEO_REFUSED } : failure;
    });
    return { id: video.id, progress: PROCESSING };
  });
}

export async function findVideo(page: Page, ctx: ReconcileContext): Promise<Reconciliation> {
  const videoId = pendingIdOf(ctx);
  if (videoId) return progressOf(page, videoId);
  const query = { fields: "id,description,created_time", limit: PAGE_SIZE };
  const { data } = await page.api.read(Videos, `${page.id}/videos`, { query });
  const posts = data.map(({ id, description, created_time }) => ({
    text: description,
    createdAt: created_time,
    externalRef: id,
  }));
  const found = onceListed(ctx, readBack(ctx, { posts, hasMore: posts.length >= PAGE_SIZE }));
  return found.verdict === "delivered" ? progressOf(page, found.externalRef ?? "") : found;
}

async function progressOf({ id, api }: Page, videoId: string): Promise<Progress> {
  const { status, post_id } = await api.read(Status, videoId, {
    query: { fields: "status,post_id" },
  });
  if (["error", "expired"].includes(status.video_status)) {
    const { message = "", code } = videoRefused("Facebook", "it could not process it");
    return { verdict: "refused", message, code };
  }
  if (status.video_status !== "ready") return PROCESSING;
  return {
    verdict: "delivered",
    externalRef: `${id}_${(post_id ?? videoId).replace(/^\d+_/, "")}`,
    externalUrl: `https://www.facebook.com/${id}/videos/${videoId}`,
  };
}
