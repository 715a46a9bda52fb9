import { clock } from "../../../platform/clock.ts";
import { log } from "../../../platform/log.ts";
import { type Cap, monthOf } from "../../model/site/limits.ts";
import type { Site } from "../../model/site/site.ts";
import { alertOwner } from "./alerts.ts";

/** Once for each cap in a month, and again if it is raised and reached. */
export function reportCap(site: Site, cap: Cap): Promise<void> {
  const amount = (cap === "messages" ? site.monthlyMessages : site.monthlyChargesUsd) ?? 0;
  return alertOwner(site, {
    kind: "capped",
    cause: [cap, amount, monthOf(clock.now()).name],
    words: (say) => ({
      title: cap === "messages" ? say.messageCap(amount) : say.chargeCap(amount.toFixed(2)),
      text: say.capAdvice,
    }),
  }).catch((error: unknown) => log.error("Could not alert the owner", error));
}
