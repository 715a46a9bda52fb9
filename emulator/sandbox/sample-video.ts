export interface Sample {
  seconds?: number;
  width?: number;
  height?: number;
  framesPerSecond?: number;
  /** About so many. */
  bytes?: number;
  codec?: "avc" | "hevc";
  /** Its index comes after its frames, as a camera writes it. */
  isIndexLast?: boolean;
}

const CODECS = { avc: "avc1.42001f", hevc: "hvc1.1.6.L93.B0" };

/** A well-formed MP4 whose frames are filler. No stand-in decodes one, so the sandbox needs no encoder. */
export async function sampleVideo({
  seconds = 4,
  width = 1280,
  height = 720,
  framesPerSecond = 25,
  bytes = 100_000,
  codec = "avc",
  isIndexLast = false,
}: Sample = {}): Promise<Buffer> {
  const { BufferTarget, EncodedPacket, EncodedVideoPacketSource, Mp4OutputFormat, Output } =
    await import("mediabunny");
  const target = new BufferTarget();
  const format = new Mp4OutputFormat({ fastStart: isIndexLast ? false : "in-memory" });
  const output = new Output({ format, target });
  const source = new EncodedVideoPacketSource(codec);
  output.addVideoTrack(source, { frameRate: framesPerSecond });
  await output.start();

  const description = Buffer.from("0142001fffe000".padEnd(46, "0"), "hex");
  const decoderConfig = {
    codec: CODECS[codec],
    codedWidth: width,
    codedHeight: height,
    description,
  };
  const frames = Math.round(seconds * framesPerSecond);
  for (let frame = 0; frame < frames; frame++) {
    const data = Buffer.alloc(Math.ceil(bytes / frames), frame);
    const packet = new EncodedPacket(data, "key", frame / framesPerSecond, 1 / framesPerSecond);
    await source.add(packet, { decoderConfig });
  }
  await output.finalize();
  return Buffer.from(target.buffer ?? new ArrayBuffer(0));
}
