import { invoke } from "../../emulator/invoke.ts";
import type { Job } from "../../emulator/job-queue.ts";
import { table } from "../../scripts/markdown.ts";
import type { Bench, Findings } from "../bench.ts";
import { createSite, stackFor } from "../crier.ts";
import { startFunction } from "../lone-function.ts";
import { atMost, ratio, shown } from "../report.ts";
import { LONG, MANY, USUAL, type Workload } from "../workload.ts";

const EVENTS = 15;

export async function measureMemory(bench: Bench): Promise<Findings> {
  const peaksAt = async (workload: Workload): Promise<[crier: number, released: number]> => [
    await peakOf(bench, bench.builds.present, workload),
    await peakOf(bench, bench.builds.released, workload),
  ];
  const [usual, long, many] = [await peaksAt(USUAL), await peaksAt(LONG), await peaksAt(MANY)];
  const mib = (value: number): string => shown(value, " MiB");
  return {
    targets: [
      atMost("Peak memory at 100 webhooks, against the release", ratio(...usual), 1),
      atMost("Ten times the webhooks: memory", ratio(many[0], usual[0]), 10),
      atMost("Ten times the post: memory", ratio(long[0], usual[0]), 10),
    ],
    details: [
      table(
        ["Peak memory", "Crier", "The release"],
        [
          ["100 webhooks", ...usual.map(mib)],
          ["100 webhooks, a long post", ...long.map(mib)],
          ["1,000 webhooks", ...many.map(mib)],
        ],
      ),
    ],
  };
}

/** The peak resident MiB of a new `channelsDispatch` process, over a run of events. */
async function peakOf(bench: Bench, build: string, workload: Workload): Promise<number> {
  const { receiver } = bench;
  await using resources = bench.resources.use(new AsyncDisposableStack());
  const stack = await stackFor(resources, receiver.url, build);
  const site = await createSite(stack, workload);
  const dispatcher = await startFunction(resources, stack, build, "channelsDispatch");
  const triggers: Job[] = [];
  stack.jobs.intercept = (job) => job.kind === "trigger" && triggers.push(job) > 0;
  for (let count = 0; count < EVENTS; count++) {
    await site.publish();
    await receiver.watch(workload.webhooks, () => invoke(dispatcher.url, triggers.pop()));
  }
  return dispatcher.peakMiB() ?? NaN;
}
