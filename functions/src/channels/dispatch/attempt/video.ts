// A video is measured, uploaded and processed before its message goes. Each step is saved, so that a
// later job goes on from it. Whatever goes wrong with the video, the message goes without it.

import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { messageOf } from "../../../platform/errors.ts";
import { derivedId } from "../../../platform/ids.ts";
import type { Json } from "../../../platform/json.ts";
import { HOUR } from "../../../platform/time.ts";
import type { ConnectionRecord, PublishResult } from "../../contracts/Integration.ts";
import type { PostVideo } from "../../contracts/post.ts";
import {
  isVideoIntegration,
  needsVideo,
  VIDEO_REFUSED,
  type VideoIntegration,
} from "../../contracts/rich.ts";
import type { Video, VideoFacts } from "../../contracts/video.ts";
import { Unreachable } from "../../media/download.ts";
import { inParts, RemoteFile } from "../../media/remote-file.ts";
import { fittingVideo, videoAt } from "../../media/video.ts";
import { isOperatorsFault } from "../../model/delivery/outcome.ts";
import { services } from "../../registry.ts";
import { saveStep } from "../../toolkit/publishing.ts";
import {
  ChannelError,
  isCredentialsFault,
  rejected,
  STOPPED,
  transient,
} from "../../toolkit/results.ts";
import { resultOfError } from "../../toolkit/thrown.ts";
import {
  MAX_PROCESSING_MS,
  stillProcessing,
  TRANSFER_MS,
  tookTooLong,
  videoLeftOut,
} from "../../toolkit/video.ts";
import { illustrate } from "./illustrate.ts";
import type { Prepared } from "./prepare.ts";

/** With the usual retries, a message waits about six minutes for a video that does not get through. */
const MAX_FAILURES = 3;
/** Providers discard an upload that no post uses. */
const UPLOAD_LIFE_MS = 2 * HOUR;
const UNREACHABLE = "video_unreachable";

const Saved = z.object({
  /** Identifies the file, the account and the run, so that a replay tries the video afresh. */
  id: z.string(),
  facts: z.custom<VideoFacts>().optional(),
  upload: z.object({ ref: z.custom<Json>(), at: z.number() }).optional(),
  failures: z.number().optional(),
  /** Why the message goes without it. */
  warning: z.string().optional(),
});
type Saved = z.output<typeof Saved>;

/** Has `send` send the message with its video if that can be done, and otherwise with its pictures. */
export async function sendWithMedia(
  prepared: Prepared,
  send: () => Promise<PublishResult>,
): Promise<PublishResult> {
  const { integration, message } = prepared;
  const source = message.post.video;
  if (source && isVideoIntegration(integration)) {
    const result = savedOf(prepared).warning
      ? undefined
      : await tryVideo(prepared, integration, source, send);
    if (result) return result;
    const { warning = "" } = savedOf(prepared);
    if (needsVideo(integration, message.connection))
      return rejected(
        `${warning} The channel takes nothing else. Give the post another, then retry.`,
        VIDEO_REFUSED,
      );
    prepared.warnings.push(warning);
    message.video = message.post.video = undefined;
  }
  await illustrate(prepared);
  return send();
}

/** Has this attempt, and any later one, go without the video. */
export function leaveOutVideo(prepared: Prepared, why: string): Promise<void> {
  return save(prepared, { warning: videoLeftOut(prepared.provider.access.redact(why)) });
}

/** Undefined once the video has been given up on. */
async function tryVideo(
  prepared: Prepared,
  integration: VideoIntegration,
  source: PostVideo,
  send: () => Promise<PublishResult>,
): Promise<PublishResult | undefined> {
  const setback = await readyVideo(prepared, integration, source).then(
    (video) => {
      prepared.message.video = video;
      return video ? undefined : stillProcessing(integration.metadata.name);
    },
    (error: unknown) => resultOfError(error, false),
  );
  const result = setback ?? (await send());
  const { status, code = "", message = "", retryAfterMs = 0, isPending } = result;
  const isOfVideo = setback ? isVideosFault(setback) : [VIDEO_REFUSED, UNREACHABLE].includes(code);
  if (!isOfVideo || isPending) return result;

  const { failures = 0 } = savedOf(prepared);
  if (status === "transient_error" && failures < MAX_FAILURES && retryAfterMs < HOUR) {
    await save(prepared, { failures: failures + 1 });
    return { ...result, message: `The video did not get through. ${message}` };
  }
  await leaveOutVideo(prepared, message);
  return undefined;
}

/** The message would fare no better without its video if the attempt was stopped, or the account refused. */
function isVideosFault(result: PublishResult): boolean {
  const { code = "", message = "" } = result;
  return (
    message !== STOPPED.message &&
    !isCredentialsFault(result) &&
    !isOperatorsFault({ code, message })
  );
}

/** Undefined while the provider is processing it. */
async function readyVideo(
  prepared: Prepared,
  integration: VideoIntegration,
  source: PostVideo,
): Promise<Video | undefined> {
  const { uploadVideo, processedVideo, metadata } = integration;
  const saved = savedOf(prepared);
  // The file is measured again before it is read again, since it may have been replaced.
  const isUploaded = saved.upload && clock.now() - saved.upload.at < UPLOAD_LIFE_MS;
  const isMeasured = uploadVideo ? isUploaded : !saved.failures;
  const facts = (isMeasured && saved.facts) || (await measure(prepared, integration, source));
  const video = videoOf(source, facts);
  if (!uploadVideo) {
    if (facts !== saved.facts) await save(prepared, { facts });
    return video;
  }
  const upload = (isUploaded && saved.upload) || {
    ref: await throughGate(prepared, (connection) => uploadVideo(connection, video)),
    at: clock.now(),
  };
  if (!isUploaded) await save(prepared, { facts, upload });
  const ref = processedVideo
    ? await prepared.provider.ask((connection) => processedVideo(connection, upload.ref))
    : upload.ref;
  if (ref !== undefined) return { ...video, upload: ref };
  if (clock.now() - upload.at > MAX_PROCESSING_MS)
    throw new ChannelError(tookTooLong(metadata.name));
  return undefined;
}

function measure(
  { message }: Prepared,
  integration: VideoIntegration,
  { url }: PostVideo,
): Promise<VideoFacts> {
  const needs = integration.videoNeeds(message.connection);
  return fittingVideo(videoAt(services().http, url), needs, integration.metadata.name).catch(
    rethrow,
  );
}

function videoOf({ url, alt }: PostVideo, facts: VideoFacts): Video {
  const { size } = facts;
  async function* chunks(): AsyncIterable<Uint8Array> {
    try {
      yield* new RemoteFile(services().http, url, TRANSFER_MS).read(0, size, size);
    } catch (error) {
      rethrow(error);
    }
  }
  return {
    ...{ ...facts, url, alt },
    stream: () => ({ length: size, chunks: chunks() }),
    parts: (bytes) => inParts(chunks(), bytes),
  };
}

function rethrow(error: unknown): never {
  throw new ChannelError(
    error instanceof Unreachable
      ? { ...transient(error.message), code: UNREACHABLE }
      : rejected(messageOf(error), VIDEO_REFUSED),
  );
}

/** An upload publishes nothing, and so leaves no doubt. A withdrawal must stop it all the same. */
async function throughGate(
  { provider, recorder }: Prepared,
  upload: (connection: ConnectionRecord) => Promise<Json>,
): Promise<Json> {
  let ref: Json = null;
  const result = await recorder.during(() =>
    provider.change(async (connection) => {
      ref = await upload(connection);
      return { status: "ok" };
    }),
  );
  if (result.status !== "ok") throw new ChannelError(result);
  return ref;
}

function savedOf({ claim, connection, message }: Prepared): Saved {
  const { progress, idempotencyKey } = claim.context();
  const id = derivedId(message.post.video?.url ?? "", connection.target ?? "", idempotencyKey);
  const saved = Saved.safeParse(progress.video).data;
  return saved?.id === id ? saved : { id };
}

function save(prepared: Prepared, changes: Partial<Saved>): Promise<void> {
  const { facts, ...rest } = { ...savedOf(prepared), ...changes };
  return saveStep(prepared.claim.context(), { video: { ...rest, facts: facts && { ...facts } } });
}
