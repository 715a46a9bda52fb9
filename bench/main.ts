import { availableParallelism, cpus, loadavg } from "node:os";
import { runUntilStopped } from "../emulator/run-until-stopped.ts";
import { buildFunctions } from "../scripts/build.ts";
import { readFlags } from "../terminal/flags.ts";
import type { Bench, Findings } from "./bench.ts";
import { measureArchive } from "./measures/archive.ts";
import { measureBacklog } from "./measures/backlog.ts";
import { measureChannelCount } from "./measures/channel-count.ts";
import { measureColdStart } from "./measures/cold-start.ts";
import { measureCost } from "./measures/cost.ts";
import { measureHundred, measureLongPost, measureThousand } from "./measures/fan-out.ts";
import { measureLargeLog } from "./measures/large-log.ts";
import { measureManySites } from "./measures/many-sites.ts";
import { measureMemory } from "./measures/memory.ts";
import { measurePhases } from "./measures/phases.ts";
import { measurePictures } from "./measures/pictures.ts";
import { measurePreviews } from "./measures/previews.ts";
import { measureSustained } from "./measures/sustained.ts";
import { measureVideo } from "./measures/video.ts";
import { startReceiver } from "./receiver.ts";
import { reportOf } from "./report.ts";

const MEASURES: Record<string, (bench: Bench) => Promise<Findings>> = {
  "100-webhooks": measureHundred,
  "1000-webhooks": measureThousand,
  "long-post": measureLongPost,
  phases: measurePhases,
  cost: measureCost,
  sustained: measureSustained,
  "large-log": measureLargeLog,
  backlog: measureBacklog,
  archive: measureArchive,
  "cold-start": measureColdStart,
  "channel-count": measureChannelCount,
  memory: measureMemory,
  pictures: measurePictures,
  video: measureVideo,
  previews: measurePreviews,
  "many-sites": measureManySites,
};

const SCRIPT = {
  command: "npm run bench --",
  flags: {
    only: {
      value: "NAME",
      choices: Object.keys(MEASURES),
      help: `Take one measurement: ${Object.keys(MEASURES).join(", ")}`,
    },
    rounds: {
      value: "N",
      kind: "number",
      min: 1,
      help: "How many timings each median is of (default 11)",
    },
  },
  notes:
    "The peers need Debian's redis-server and apprise. One that is not installed is shown as missing.",
} as const;

await runUntilStopped(async (resources) => {
  const flags = readFlags(SCRIPT);
  if (!flags) return 0;
  const { only, rounds = 11 } = flags;
  const loadBefore = loadavg()[0]?.toFixed(1);
  await buildFunctions();
  const receiver = await startReceiver(resources);

  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, with a load of ${loadBefore} beforehand`;
  console.log(
    `${machine}. Node ${process.versions.node}. Firestore is local. Medians of ${rounds}.`,
  );
  for (const [name, measure] of Object.entries(MEASURES)) {
    if (only && name !== only) continue;
    console.error(`\nMeasuring ${name}…`);
    // Each measurement has the machine to itself: what it started is stopped before the next.
    await using own = resources.use(new AsyncDisposableStack());
    console.log(`\n${reportOf(await measure({ resources: own, receiver, rounds }))}`);
  }
  return 0;
});
