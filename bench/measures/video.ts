import { setTimeout } from "node:timers/promises";
import { invoke } from "../../emulator/invoke.ts";
import type { Job } from "../../emulator/job-queue.ts";
import { sampleVideo } from "../../emulator/sandbox/sample-video.ts";
import { temporaryStack } from "../../emulator/temporary-stack.ts";
import { PRESENT_BUILD } from "../../scripts/build.ts";
import { table } from "../../scripts/markdown.ts";
import type { Bench, Findings } from "../bench.ts";
import { startFunction } from "../lone-function.ts";
import { shown, under } from "../report.ts";
import { publishOnNewSite, troubleIn } from "../sandbox-site.ts";

/** Those to which Crier uploads a file of this size. The others fetch it themselves, or refuse it. */
const CHANNELS = ["x", "bluesky", "linkedin", "postiz"];
/** With its index, the file is just within Bluesky's 300 MB. */
const SAMPLE = { bytes: 299_900_000, seconds: 120 };
const PATH = "example.com/uploads/film.mp4";

export async function measureVideo(bench: Bench): Promise<Findings> {
  const file = await sampleVideo(SAMPLE);
  const rows: string[][] = [];
  let worst = 0;
  for (const id of CHANNELS) {
    const [plain, filmed] = [await peakOf(bench, id), await peakOf(bench, id, file)];
    worst = Math.max(worst, filmed - plain);
    rows.push([id, ...[plain, filmed, filmed - plain].map((value) => shown(value, " MiB"))]);
  }
  return {
    targets: [under("Memory that a 300 MB video adds", worst, 100, " MiB", 0)],
    details: [table(["Peak memory of one post to", "Without", "With the video", "Added"], rows)],
  };
}

/** Has one new `channelsDispatch` process make the first attempt, in which the file is uploaded. */
async function peakOf(bench: Bench, id: string, file?: Buffer): Promise<number> {
  await using resources = bench.resources.use(new AsyncDisposableStack());
  const stack = await temporaryStack(resources, { providers: "sandbox" });
  if (file) await fetch(`${stack.sandbox.url}/${PATH}`, { method: "PUT", body: file });
  const triggers: Job[] = [];
  stack.jobs.intercept = (job) => job.kind === "trigger" && triggers.push(job) > 0;
  await publishOnNewSite(stack, {
    channels: [id],
    settings: { video: true },
    posts: [file ? { video: { url: `https://${PATH}` } } : {}],
  });

  const dispatcher = await startFunction(resources, stack, PRESENT_BUILD, "channelsDispatch");
  await Promise.all(triggers.map((trigger) => invoke(dispatcher.url, trigger)));
  const peak = dispatcher.peakMiB() ?? NaN;
  const { inbox } = stack.sandbox;
  for (let looks = 0; looks < 300 && inbox.all().length === 0; looks++) await setTimeout(100);
  const hasVideo = inbox.all().some(({ parts }) => parts.some(({ kind }) => kind === "video"));
  if (file && !hasVideo) throw new Error(`No video reached ${id}. ${troubleIn(stack)}`);
  return peak;
}
