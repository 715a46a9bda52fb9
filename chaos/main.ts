import { z } from "zod";
import { runUntilStopped } from "../emulator/run-until-stopped.ts";
import { buildFunctions } from "../scripts/build.ts";
import { readFlags } from "../scripts/flags.ts";
import { runAfterCampaign } from "./after/campaign.ts";
import { runCampaign } from "./campaign.ts";
import { afterReportOf, reportOf } from "./report.ts";

const USAGE = `Usage: npm run chaos -- [options]

  --seed N        Seeds the posts, the people and the faults (default 1)
  --deliveries N  At least this many (default 10000)
  --waves N       Of the campaign on edits, removals, plans and digests (default 24)
  --only NAME     Runs one campaign alone: sending or after
  --sites N       Each has every channel (default 6)
  --instances N   Functions processes (default 2)
  --break-claims  Lets every claim succeed. The run must then fail
  --save DIR      Keeps the stack's data and the judge's record there`;

const Flags = z.object({
  seed: z.int().default(1),
  deliveries: z.int().min(1).default(10_000),
  waves: z.int().min(1).default(24),
  only: z.enum(["sending", "after"]).optional(),
  sites: z.int().min(1).default(6),
  instances: z.int().min(1).default(2),
  "break-claims": z.boolean().default(false),
  save: z.string().optional(),
});

await runUntilStopped(async (resources) => {
  const flags = readFlags(Flags, USAGE);
  if (!flags) return 0;
  await buildFunctions();
  const breaches: string[][] = [];
  if (flags.only !== "after") {
    await using own = resources.use(new AsyncDisposableStack());
    const result = await runCampaign(own, {
      ...flags,
      breakClaims: flags["break-claims"],
      onProgress: (done) => process.stderr.write(`\r${done} of ${flags.deliveries} deliveries…`),
    });
    console.log(`\n\n${reportOf(result)}`);
    breaches.push(...Object.values(result.breaches));
  }
  if (flags.only !== "sending") {
    const result = await runAfterCampaign(resources, {
      ...flags,
      save: flags.save && `${flags.save}/after`,
    });
    console.log(`\nAfter publishing\n\n${afterReportOf(result)}`);
    breaches.push(...Object.values(result.breaches));
  }
  return breaches.flat().length === 0 ? 0 : 1;
});
