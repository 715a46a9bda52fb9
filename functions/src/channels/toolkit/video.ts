import { ATTEMPT_BUDGET_MS, HOUR } from "../../platform/time.ts";
import type { PublishResult } from "../contracts/Integration.ts";
import { VIDEO_REFUSED } from "../contracts/rich.ts";
import { IMAGE_REFUSED } from "./image.ts";
import { stillPending } from "./pending.ts";
import { type Failure, rejected } from "./results.ts";

/** A request that carries a video may take all that is left of its attempt. */
export const TRANSFER_MS: number = ATTEMPT_BUDGET_MS;
/** Then the message goes with its poster. */
export const MAX_PROCESSING_MS: number = HOUR;

/** The provider will not have the video, so the message is made again without it. */
export function videoRefused(provider: string, detail: string): Failure {
  return rejected(`${provider} would not take it (${detail}).`, VIDEO_REFUSED);
}

/** Nothing is published yet. A later job asks again, which uses up no retry. */
export function stillProcessing(provider: string): Failure {
  return { ...stillPending(`${provider} is processing the video.`), code: "video_processing" };
}

export function tookTooLong(provider: string): Failure {
  return videoRefused(provider, "it was still processing it after an hour");
}

/** For a provider that refuses a video in the words in which it refuses a picture. */
export function asVideoResult(result: PublishResult): PublishResult {
  return result.code === IMAGE_REFUSED ? { ...result, code: VIDEO_REFUSED } : result;
}

export function videoLeftOut(why: string): string {
  return `The video was left out. ${why}`;
}
