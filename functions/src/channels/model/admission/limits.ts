import { isChargingIntegration } from "../../contracts/charges.ts";
import { isOwnEvent } from "../../contracts/post.ts";
import type { Destination } from "../connection/connection.ts";
import type { Delivery } from "../delivery/delivery.ts";
import type { SkipCode } from "../reasons.ts";

/** What is to go: a delivery, or an edit or a reading, which is no message. Left out, it is a new message. */
export type Outgoing = Delivery | "upkeep";

/** Why the operator's limits hold it. */
export function whyLimited(
  { site, integration }: Destination,
  outgoing?: Outgoing,
): SkipCode | undefined {
  if (site.suspended) return "site_suspended";
  const { capsReached = [] } = site;
  // An attempt that is under way has been counted, and may be the very one that reached the cap.
  if (typeof outgoing === "object" && (outgoing.status === "sending" || passesCaps(outgoing)))
    return undefined;
  if (capsReached.includes("charges") && isChargingIntegration(integration)) return "charge_cap";
  return outgoing !== "upkeep" && capsReached.includes("messages") ? "message_cap" : undefined;
}

/** An alert must be able to tell of the cap, and a message that may be half out must be finished. */
export function passesCaps({ eventType, doubt, sentAt }: Delivery): boolean {
  return isOwnEvent(eventType) || doubt !== undefined || sentAt !== undefined;
}
