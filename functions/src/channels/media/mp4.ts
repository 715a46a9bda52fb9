import { CustomSource, Input, MP4 } from "mediabunny";
import type { VideoFacts } from "../contracts/video.ts";
import { Unreachable } from "./download.ts";
import type { RemoteFile } from "./remote-file.ts";

/** An hour's index is a few megabytes, and lies in one or two places. */
const BUDGET = { bytes: 32 * 1024 ** 2, reads: 40 };
const FRAMES_TO_TIME = 120;

/** Reads only the file's index, wherever that is. Rejects, saying why, unless it is an MP4 with a picture. */
export async function factsOfMp4(file: RemoteFile, size: number): Promise<VideoFacts> {
  const left = { ...BUDGET };
  const source = new CustomSource({
    getSize: () => size,
    async read(start, end) {
      left.bytes -= end - start;
      if (--left.reads < 0 || left.bytes < 0) throw new RangeError("too much to read");
      const bytes = Buffer.alloc(end - start);
      let filled = 0;
      for await (const chunk of file.read(start, end, size)) filled += chunk.copy(bytes, filled);
      return bytes;
    },
    prefetchProfile: "fileSystem",
    handleUnhandledError: () => undefined,
  });
  const input = new Input({ formats: [MP4], source });
  try {
    const [video, audio] = [await input.getPrimaryVideoTrack(), await input.getPrimaryAudioTrack()];
    if (!video) throw new TypeError("no picture");
    const { averagePacketRate } = await video.computePacketStats(FRAMES_TO_TIME);
    return {
      size,
      seconds: (await input.getDurationFromMetadata()) || (await input.computeDuration()),
      width: await video.getDisplayWidth(),
      height: await video.getDisplayHeight(),
      framesPerSecond: Math.round(averagePacketRate) || 0,
      codec: (await video.getCodec()) ?? "unknown",
      audioCodec: audio ? ((await audio.getCodec()) ?? "unknown") : undefined,
    };
  } catch (error) {
    throw error instanceof Unreachable
      ? error
      : new Error("It is not an MP4 video that Crier can read.");
  } finally {
    input.dispose();
  }
}
