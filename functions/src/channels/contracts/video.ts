import type { Json } from "../../platform/json.ts";
import type { StreamedBody } from "../../platform/outbound/network.ts";

export interface Range {
  min?: number;
  max?: number;
}

/** What a channel takes, beyond an MP4 with H.264 and AAC. Crier never converts a video. */
export interface VideoNeeds {
  maxBytes: number;
  seconds?: Range;
  /** Width over height. */
  ratio?: Range;
  framesPerSecond?: Range;
  maxWidth?: number;
  maxPixels?: number;
  /** The channel takes nothing else, so a post without a video is skipped. */
  isRequired?: true;
}

/** What a file says of itself. The sides are those of the picture as it is shown. */
export interface VideoFacts {
  size: number;
  seconds: number;
  width: number;
  height: number;
  framesPerSecond: number;
  codec: string;
  audioCodec?: string;
}

/** A video that fits its channel. Its bytes pass from the site to the provider, and are never all in memory. */
export interface Video extends VideoFacts {
  url: string;
  alt: string;
  /** What `uploadVideo` or, later, `processedVideo` made of it. */
  upload?: Json;
  /** The whole file as the body of one request. */
  stream(): StreamedBody;
  /** The file in parts of this size. Each part is overwritten by the next. */
  parts(bytes: number): AsyncIterable<Uint8Array>;
}
