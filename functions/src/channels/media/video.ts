import { lazy } from "../../platform/lazy.ts";
import type { HttpClient } from "../../platform/outbound/http.ts";
import { SECOND } from "../../platform/time.ts";
import type { Range, VideoFacts, VideoNeeds } from "../contracts/video.ts";
import { RemoteFile } from "./remote-file.ts";

const READ_TIMEOUT_MS = 20 * SECOND;
const CODEC_NAMES: Record<string, string> = { avc: "H.264", hevc: "H.265" };

/** A video on a site. Each fact is read at most once, however many channels ask. */
export interface VideoFile {
  size(): Promise<number>;
  facts(): Promise<VideoFacts>;
}

export function videoAt(http: HttpClient, url: string): VideoFile {
  const file = new RemoteFile(http, url, READ_TIMEOUT_MS);
  const size = lazy(() => file.size());
  return {
    size,
    facts: lazy(async () => (await import("./mp4.ts")).factsOfMp4(file, await size())),
  };
}

/** Rejects, saying why, if the channel would not take the file. `Unreachable` says nothing against it. */
export async function fittingVideo(
  file: VideoFile,
  needs: VideoNeeds,
  channel: string,
): Promise<VideoFacts> {
  const unfit = (fact: string, limit: string): Error =>
    new Error(`${fact}, and ${channel} takes ${limit}.`);
  const size = await file.size();
  if (size > needs.maxBytes)
    throw unfit(
      `It has ${Math.ceil(size / 1e6)} MB`,
      `at most ${Math.floor(needs.maxBytes / 1e6)} MB`,
    );

  const facts = await file.facts();
  const { seconds, width, height, framesPerSecond: rate, codec, audioCodec = "aac" } = facts;
  const { maxWidth = Infinity, maxPixels = Infinity } = needs;
  const sides = `It is ${width} by ${height} pixels`;
  if (codec !== "avc") throw unfit(`Its codec is ${nameOf(codec)}`, "H.264");
  if (audioCodec !== "aac") throw unfit(`Its sound is ${nameOf(audioCodec)}`, "AAC");
  if (!isWithin(seconds, needs.seconds))
    throw unfit(`It lasts ${rounded(seconds)} seconds`, `${said(needs.seconds)} seconds`);
  if (!isWithin(width / height, needs.ratio))
    throw unfit(sides, `a width of ${said(needs.ratio)} times the height`);
  if (width > maxWidth) throw unfit(sides, `a width of at most ${maxWidth}`);
  if (width * height > maxPixels) throw unfit(sides, `at most ${rounded(maxPixels / 1e6)} million`);
  if (rate > 0 && !isWithin(rate, needs.framesPerSecond))
    throw unfit(`It has ${rate} frames a second`, said(needs.framesPerSecond));
  return facts;
}

function isWithin(value: number, { min = 0, max = Infinity }: Range = {}): boolean {
  return value >= min && value <= max;
}

function said({ min, max }: Range = {}): string {
  if (max === undefined) return `at least ${min}`;
  return min === undefined ? `at most ${rounded(max)}` : `${rounded(min)} to ${rounded(max)}`;
}

function rounded(value: number): number {
  return Number(value.toFixed(2));
}

function nameOf(codec: string): string {
  return CODEC_NAMES[codec] ?? (codec === "unknown" ? codec : codec.toUpperCase());
}
