// Bluesky's video service converts a file, and then puts it on the account's own server.

import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { Json, JsonObject } from "../../../platform/json.ts";
import type { HttpClient, HttpReply } from "../../../platform/outbound/http.ts";
import type { Video } from "../../contracts/video.ts";
import { ChannelError, failureByStatus } from "../../toolkit/results.ts";
import { TRANSFER_MS, videoRefused } from "../../toolkit/video.ts";

const SERVICE = "https://video.bsky.app/xrpc/app.bsky.video";

const Bare = z.object({
  jobId: z.string().optional(),
  state: z.string().optional(),
  blob: z.record(z.string(), z.json()).optional(),
  error: z.string().optional(),
  message: z.string().optional(),
});
const Job = z.union([z.object({ jobStatus: Bare }).transform(({ jobStatus }) => jobStatus), Bare]);

export async function uploadVideo(
  http: HttpClient,
  { did, token }: { did: string; token: string },
  video: Video,
): Promise<JsonObject> {
  const reply = await http({
    url: `${SERVICE}.uploadVideo?${new URLSearchParams({ did, name: `${randomUUID()}.mp4` })}`,
    headers: { authorization: `Bearer ${token}`, "content-type": "video/mp4" },
    body: video.stream(),
    repeatable: true,
    timeoutMs: TRANSFER_MS,
  });
  // A file that it has had before is refused, with the job or the blob of that time.
  const { jobId, blob } = reply.json(Job) ?? {};
  if (!jobId && !blob) throw refusalOf(reply);
  return { jobId, blob };
}

/** Resolves to the blob, once there is one. */
export async function processedVideo(http: HttpClient, upload: Json): Promise<Json | undefined> {
  const { jobId = "", blob: known } = Bare.parse(upload);
  if (known) return known;
  const reply = await http({ url: `${SERVICE}.getJobStatus?${new URLSearchParams({ jobId })}` });
  const { blob, state } = reply.json(Job) ?? {};
  if (!blob && (!reply.ok || state === "JOB_STATE_FAILED")) throw refusalOf(reply);
  return blob;
}

/** The service's refusals, as of an unconfirmed email address, say nothing of the account's login. */
function refusalOf(reply: HttpReply): ChannelError {
  const { error = `HTTP ${reply.status}`, message = error } = reply.json(Job) ?? {};
  return new ChannelError(
    reply.status >= 500
      ? failureByStatus("Bluesky", reply, message)
      : videoRefused("Bluesky", message.slice(0, 300)),
  );
}
