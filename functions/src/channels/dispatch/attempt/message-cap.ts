import { clock } from "../../../platform/clock.ts";
import { log } from "../../../platform/log.ts";
import { isOwnEvent } from "../../contracts/post.ts";
import { passesCaps } from "../../model/admission/limits.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { capsReachedBy, monthOf } from "../../model/site/limits.ts";
import type { Site } from "../../model/site/site.ts";
import { changeUsage } from "../../store/usage.ts";
import { reportCap } from "../alerts/caps.ts";
import type { Claim } from "./claim.ts";

/**
 * Counts an attempt before it is made, and takes that back unless it delivers. Many are admitted at
 * once, so only this keeps a burst within the cap. One that finds no room goes back to admission.
 */
export async function withinMessageCap(
  site: Site,
  claim: Claim,
  attempt: () => Promise<Delivery>,
): Promise<Delivery> {
  if (site.monthlyMessages === undefined || isOwnEvent(claim.delivery.eventType)) return attempt();
  const month = monthOf(clock.now());
  let hasRoom = false;
  const reached = await changeUsage(site.id, (usage, current) => {
    hasRoom = passesCaps(claim.delivery) || !capsReachedBy(current, usage).includes("messages");
    return hasRoom ? { ...usage, messages: (usage.messages ?? 0) + 1 } : usage;
  }).catch((error: unknown) => log.error("Could not count a message", error));
  if (!reached || !hasRoom) return claim.release(!reached);

  const ended = await attempt();
  if (ended.status === "delivered") {
    if (reached.includes("messages")) await reportCap(site, "messages");
  } else if (clock.now() < month.endsAt) {
    await changeUsage(site.id, (usage) => ({
      ...usage,
      messages: Math.max(0, (usage.messages ?? 0) - 1),
    })).catch((error: unknown) => log.error("Could not take back a message's count", error));
  }
  return ended;
}
