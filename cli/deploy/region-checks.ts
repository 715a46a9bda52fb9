import { z } from "zod";
import { FUNCTION_NAMES, maxInstancesOf } from "../../functions/src/platform/function-limits.ts";
import { type Check, failed, passed, skipped } from "../doctor/check.ts";
import { CallError } from "../google/programs.ts";
import type { Project } from "../google/project.ts";

/** Google answers these two checks only for a project in which these are enabled. */
export const APIS_FOR_REGION_CHECKS: string[] = [
  "cloudtasks",
  "cloudscheduler",
  "cloudquotas",
  "run",
].map((name) => `${name}.googleapis.com`);

const Regions = z.array(z.object({ locationId: z.string() }));
const Quota = z.object({
  dimensionsInfos: z.array(
    z.object({
      applicableLocations: z.array(z.string()).default([]),
      details: z.object({ value: z.coerce.number().default(0) }).prefault({}),
    }),
  ),
});

export async function checkRegion({ programs, calls }: Project, region: string): Promise<Check> {
  const regionsOf = async (service: "tasks" | "scheduler"): Promise<string[]> =>
    (await programs.read(calls.listRegions(service), Regions)).map(({ locationId }) => locationId);
  const [withTasks, withScheduler] = await Promise.all([
    regionsOf("tasks"),
    regionsOf("scheduler"),
  ]);
  const usable = withTasks.filter((each) => withScheduler.includes(each)).sort();
  if (usable.includes(region))
    return passed("region", `${region} has Cloud Tasks and Cloud Scheduler.`);
  const lacking = withTasks.includes(region) ? "Cloud Scheduler" : "Cloud Tasks";
  return failed(
    "region",
    `${region} has no ${lacking}.`,
    `Give one of these as --region: ${usable.join(", ")}`,
  );
}

export async function checkQuota(
  { id, programs, calls }: Project,
  { region, scale, hasBeta }: { region: string; scale: number; hasBeta: boolean },
): Promise<Check> {
  let quota: z.output<typeof Quota>;
  try {
    quota = await programs.read(calls.describeCpuQuota(hasBeta), Quota);
  } catch (error) {
    if (!(error instanceof CallError)) throw error;
    const why = hasBeta ? error.reason : "gcloud lacks its beta commands.";
    return skipped(
      "quota",
      `It could not be read, so the deploy will show if it is too low. ${why}`,
    );
  }
  // The most specific entry comes first. Its value is in thousandths of a CPU, and -1 for no limit.
  const entry = quota.dimensionsInfos.find(({ applicableLocations }) =>
    applicableLocations.includes(region),
  );
  if (!entry) return skipped("quota", `Cloud Run states none for ${region}.`);
  return judgeQuota(entry.details.value < 0 ? Infinity : entry.details.value / 1000, scale, id);
}

/** Cloud Run refuses a function whose own limit is over the quota, and throttles them if their sum is. */
export function judgeQuota(cpus: number, scale: number, projectId: string): Check {
  const limits = FUNCTION_NAMES.map((name) => maxInstancesOf(name, scale));
  const total = limits.reduce((sum, limit) => sum + limit);
  const facts = `Cloud Run allows ${cpus === Infinity ? "any number of" : cpus} CPUs in the region, and the functions may use ${total}.`;
  if (cpus >= total) return passed("quota", facts);
  // A deploy starts one instance of each.
  if (cpus >= Math.max(...limits, limits.length))
    return passed("quota", `${facts} Under full load they would be held back.`);
  return failed(
    "quota",
    facts,
    `Ask for more "Total CPU allocation" at https://console.cloud.google.com/iam-admin/quotas?project=${projectId}`,
    scale > 1
      ? "Or lower the limits, with --set CRIER_SCALE=1"
      : "Or, before the first deploy, choose another --region.",
  );
}
