import { randomInt } from "node:crypto";
import type { Hono } from "hono";
import { z } from "zod";
import type { Part, VideoFile, World } from "./host.ts";

/** Longer than a worker would wait, and short enough for the demo. */
export const PROCESSING_MS = 8000;

const Stored = z.object({
  owner: z.string(),
  at: z.number(),
  seconds: z.number(),
  isValid: z.boolean(),
});

export interface Video {
  id: string;
  seconds: number;
  state: "processing" | "ready" | "failed";
  /** As a message shows it. */
  part: Part & { url: string };
}

export interface VideoStore {
  /** A file that is no video, or that `takes` refuses, fails once it has been processed. */
  add(upload: { owner: string; bytes: Uint8Array; id?: string }): Promise<Video>;
  find(owner: string, id: string): Video | undefined;
}

/** Keeps a provider's videos, and serves them from `origin` until a restart. */
export function videoStore(
  app: Hono,
  world: World,
  origin: string,
  takes: (file: VideoFile) => boolean,
): VideoStore {
  const files = new Map<string, Buffer>();
  app.get("/videos/:id", (c) => {
    const file = files.get(c.req.param("id"));
    return file ? new Response(file, { headers: { "content-type": "video/mp4" } }) : c.notFound();
  });

  function videoOf(id: string, { at, seconds, isValid }: z.output<typeof Stored>): Video {
    const ended = isValid ? "ready" : "failed";
    const state = world.now() - at < PROCESSING_MS ? "processing" : ended;
    return { id, seconds, state, part: { kind: "video", url: `${origin}/videos/${id}`, text: "" } };
  }

  return {
    async add({ owner, bytes, id = String(randomInt(2 ** 47)) }) {
      const whole = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      const file = await videoIn(whole);
      const isValid = file?.codec === "avc" && takes(file);
      const stored = { owner, at: world.now(), seconds: file?.seconds ?? 0, isValid };
      files.set(id, whole);
      world.state.set(`video:${owner}:${id}`, stored);
      return videoOf(id, stored);
    },
    find(owner, id) {
      const stored = Stored.safeParse(world.state.get(`video:${owner}:${id}`)).data;
      return stored && videoOf(id, stored);
    },
  };
}

/** Undefined unless the bytes are an MP4 with a picture. */
export async function videoIn(bytes: Buffer): Promise<VideoFile | undefined> {
  const { BufferSource, Input, MP4 } = await import("mediabunny");
  const input = new Input({ formats: [MP4], source: new BufferSource(bytes) });
  const track = await input.getPrimaryVideoTrack().catch(() => undefined);
  if (!track) return undefined;
  return {
    bytes,
    seconds: (await input.getDurationFromMetadata()) || (await input.computeDuration()),
    width: await track.getDisplayWidth(),
    height: await track.getDisplayHeight(),
    codec: await track.getCodec(),
  };
}
