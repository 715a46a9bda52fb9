import { FORMAT } from "../../../platform/format.ts";
import { log } from "../../../platform/log.ts";
import { commit } from "../../../platform/store/writes.ts";
import { MICROS_PER_USD } from "../../model/site/limits.ts";
import type { Site } from "../../model/site/site.ts";
import { changeUsage, usageRef } from "../../store/usage.ts";
import { reportCap } from "../alerts/caps.ts";

/** Adds what a call cost to the site's month. It never throws, since the call's result matters more. */
export async function recordCharge(site: Site, usd: number): Promise<void> {
  const added = Math.round(usd * MICROS_PER_USD);
  try {
    if (site.monthlyChargesUsd === undefined)
      return void (await commit((batch) =>
        batch.upsert(usageRef(site.id), { format: FORMAT }, { add: { charges: added } }),
      ));
    const reached = await changeUsage(site.id, (usage) => ({
      ...usage,
      charges: (usage.charges ?? 0) + added,
    }));
    if (reached.includes("charges")) await reportCap(site, "charges");
  } catch (error) {
    log.error("Could not record a charge", error);
  }
}
