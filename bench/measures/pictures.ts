import { randomBytes } from "node:crypto";
import sharp, { type Sharp } from "sharp";
import { invoke } from "../../emulator/invoke.ts";
import type { Job } from "../../emulator/job-queue.ts";
import { temporaryStack } from "../../emulator/temporary-stack.ts";
import { PRESENT_BUILD } from "../../scripts/build.ts";
import { table } from "../../scripts/markdown.ts";
import type { Bench, Findings } from "../bench.ts";
import { now } from "../child.ts";
import { startFunction } from "../lone-function.ts";
import { shown, under } from "../report.ts";
import { publishOnNewSite, SITE_URL, troubleIn } from "../sandbox-site.ts";

const [SITES, POSTS_PER_SITE] = [8, 5];
const CHANNELS = ["bluesky", "mastodon", "telegram"];

/** Each comes to about 20 MB. A progressive JPEG and a WebP must be held whole to be decoded. */
const FILES: Record<string, () => Sharp> = {
  JPEG: () => grain(6000, 4000, 48).jpeg({ quality: 98 }),
  "Progressive JPEG": () => grain(6000, 4000, 48).jpeg({ quality: 98, progressive: true }),
  PNG: () => grain(4300, 2900, 16).png(),
  WebP: () => grain(4000, 2700, 14).webp({ lossless: true, effort: 0 }),
};

export async function measurePictures(bench: Bench): Promise<Findings> {
  const rows: [string, string, string, number][] = [];
  for (const [name, make] of Object.entries(FILES)) {
    const file = await make().toBuffer();
    const { peakMiB, seconds } = await burstOf(bench, file);
    console.error(`${name}: ${shown(peakMiB, " MiB")} in ${shown(seconds, " s")}`);
    rows.push([name, shown(file.length / 1e6, " MB", 1), shown(seconds, " s"), peakMiB]);
  }
  const worst = Math.max(...rows.map((row) => row[3]));
  return {
    targets: [under("Peak memory, 40 posts at once with 20 MB images", worst, 1024, " MiB", 0)],
    details: [
      table(
        ["40 posts at once, each with a", "Size", "All sent in", "Peak memory"],
        rows.map(([name, size, time, peak]) => [name, size, time, shown(peak, " MiB")]),
      ),
    ],
  };
}

/** As in a photograph, the bytes are mostly fine grain, which a smaller copy loses. */
export function grain(width: number, height: number, strength: number): Sharp {
  const pixels = randomBytes(width * height * 3).map((value) => 100 + (value % strength));
  return sharp(pixels, { raw: { width, height, channels: 3 } });
}

/** Has one new `channelsDispatch` process take all the posts at once. */
async function burstOf(bench: Bench, file: Buffer): Promise<{ peakMiB: number; seconds: number }> {
  await using resources = bench.resources.use(new AsyncDisposableStack());
  const stack = await temporaryStack(resources, { providers: "sandbox" });
  await fetch(`${stack.sandbox.url}/example.com/uploads/photo`, { method: "PUT", body: file });
  const triggers: Job[] = [];
  stack.jobs.intercept = (job) => job.kind === "trigger" && triggers.push(job) > 0;
  const posts = Array(POSTS_PER_SITE).fill({ image: { url: `${SITE_URL}/uploads/photo` } });
  for (let count = 0; count < SITES; count++)
    await publishOnNewSite(stack, { channels: CHANNELS, posts });

  const dispatcher = await startFunction(resources, stack, PRESENT_BUILD, "channelsDispatch");
  const startedAt = now();
  await Promise.all(triggers.map((trigger) => invoke(dispatcher.url, trigger)));
  const seconds = (now() - startedAt) / 1000;
  const pictured = stack.sandbox.inbox
    .all()
    .filter(({ parts }) => parts.some(({ kind }) => kind === "image"));
  const expected = SITES * POSTS_PER_SITE * CHANNELS.length;
  if (pictured.length !== expected)
    throw new Error(
      `${pictured.length} of ${expected} messages had a picture. ${troubleIn(stack)}`,
    );
  return { peakMiB: dispatcher.peakMiB() ?? NaN, seconds };
}
