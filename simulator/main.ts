import { inspect } from "node:util";
import type { Plan } from "../chaos/campaign.ts";
import { reportOf } from "../chaos/report.ts";
import { runUntilStopped } from "../emulator/run-until-stopped.ts";
import { SECOND } from "../functions/src/platform/time.ts";
import { readFlags } from "../terminal/flags.ts";
import { UsageError } from "../terminal/usage-error.ts";
import { simulate } from "./simulate.ts";
import { storiesOf } from "./story.ts";

/** The stand-ins get slower as they fill, and a short run is quicker to replay. */
const DELIVERIES_PER_RUN = 1000;
const SITES = 2;

const FLAGS = {
  seed: {
    value: "N",
    kind: "number",
    help: "Of the first run. Each further run takes the next (default 1)",
  },
  seeds: { value: "N-M", help: "Runs each of these seeds, and goes on after a breach" },
  deliveries: {
    value: "N",
    kind: "number",
    min: 1,
    help: `At least this many, in runs of ${DELIVERIES_PER_RUN}. With --seeds, the size of each run (default ${DELIVERIES_PER_RUN})`,
  },
  plain: { help: "Keeps to a post's first sending, with approval and gaps" },
  "break-claims": { help: "Lets every claim succeed. The run must then fail" },
} as const;

function rangeOf(text: string): { first: number; last: number } {
  const [first, last] = /^(\d{1,15})-(\d{1,15})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (first === undefined || last === undefined || first > last)
    throw new UsageError("--seeds: must be a range, such as 1-200.");
  return { first, last };
}

function totalOf(deliveries: number, runs: number, brokenSeeds: number[]): string {
  const { user, system } = process.cpuUsage();
  const rate = (ms: number): number => Math.round((deliveries * SECOND) / ms);
  return [
    `Total: ${deliveries} deliveries in ${runs} ${runs === 1 ? "run" : "runs"}.`,
    `${rate(performance.now())} a second, and ${rate((user + system) / 1000)} a second of processor time.`,
    `Seeds that broke a rule: ${brokenSeeds.join(", ") || "none"}.`,
  ].join(" ");
}

interface Outcome {
  made: number;
  summary: string;
  report?: string;
  faults: string[];
}

/** A run also fails if it never ends, or if the API refuses what a person may do. */
async function outcomeOf(plan: Plan): Promise<Outcome> {
  try {
    const run = await simulate(plan);
    const summary = `${run.deliveries} deliveries, digest ${run.history.digest()}`;
    return { made: run.deliveries, summary, report: reportOf(run), faults: storiesOf(run) };
  } catch (error) {
    return { made: 0, summary: "it did not finish", faults: [inspect(error)] };
  }
}

await runUntilStopped(async () => {
  const flags = readFlags({ command: "npm run simulate --", flags: FLAGS });
  if (!flags) return 0;
  const { deliveries: wanted = DELIVERIES_PER_RUN } = flags;
  if (flags.seeds !== undefined && flags.seed !== undefined)
    throw new UsageError("--seeds: takes the place of --seed. Leave one of them out.");
  const range = flags.seeds === undefined ? undefined : rangeOf(flags.seeds);
  const switches = (["plain", "break-claims"] as const).flatMap((name) =>
    flags[name] ? ` --${name}` : [],
  );
  const first = range?.first ?? flags.seed ?? 1;
  const brokenSeeds: number[] = [];
  let done = 0;
  for (let seed = first; ; seed++) {
    const deliveries = Math.min(range ? wanted : wanted - done, DELIVERIES_PER_RUN);
    const plan = {
      seed,
      deliveries,
      sites: SITES,
      isMixed: !flags.plain,
      breakClaims: flags["break-claims"],
    };
    const { made, summary, report, faults } = await outcomeOf(plan);
    done += made;
    const isLast = range ? seed === range.last : faults.length > 0 || done >= wanted;
    if (isLast && !range && report) console.log(`${report}\n`);
    console.log(`Seed ${seed}: ${summary}.`);
    if (faults.length > 0) {
      brokenSeeds.push(seed);
      const replay = `npm run simulate -- --seed ${seed} --deliveries ${deliveries}${switches.join("")}`;
      console.log([...faults, `To replay it: ${replay}`, ""].join("\n"));
    }
    if (!isLast) continue;
    console.log(totalOf(done, seed - first + 1, brokenSeeds));
    return brokenSeeds.length > 0 ? 1 : 0;
  }
});
