import { log } from "../../../platform/log.ts";
import { isAdaptableIntegration } from "../../contracts/Integration.ts";
import { isOwnEvent } from "../../contracts/post.ts";
import type { DeliverySnapshot } from "../../model/admission/admission.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { recipientsOf } from "../../model/delivery/share-of.ts";
import { startGap } from "../../store/lanes.ts";
import { reportFailure } from "../alerts/report-failure.ts";
import { tellMembers } from "../digests/digest-members.ts";
import { scrubMentions } from "../privacy/scrub-post.ts";
import type { Answer } from "../provider/note-outcome.ts";
import { noteOutcome } from "../provider/note-outcome.ts";
import type { Claim } from "./claim.ts";
import type { Evidence } from "./evidence.ts";

/** Ends an attempt. Its owner is told first, so that a crash before the result is stored loses no alert. */
export async function conclude(
  snapshot: DeliverySnapshot,
  claim: Claim,
  { outcome, hasFaulted, failingSince }: Answer,
  evidence?: Evidence,
): Promise<Delivery> {
  const isFault = outcome.kind === "gone" || outcome.kind === "credentials";
  // A test's sender sees its result, and an alert about an alert could go round for ever.
  const isOwn = isOwnEvent(claim.delivery.eventType);
  if (outcome.kind !== "delivered" && !isFault && !isOwn && claim.isHeld)
    await reportFailure(snapshot, outcome, claim.foresee(outcome), failingSince).catch(
      (error: unknown) => log.error("Could not alert the owner", error),
    );
  // If the refused config or credentials have since been replaced, or the fault could not be
  // stored, the refusal counts as a passing fault, so that the delivery is tried again.
  const isOvertaken = isFault && !hasFaulted && !isOwn;
  const settled = await claim.settle(
    isOvertaken ? { ...outcome, kind: "transient" } : outcome,
    evidence,
  );
  if (settled.isScrubbed && settled.postId !== undefined)
    await scrubMentions(snapshot.site, settled.postId);
  await tellMembers(settled);
  return settled;
}

/** Ends an attempt that the gate stopped. Its delivery is put to admission afresh, after a rest if it was slow. */
export async function concludeStopped(
  { site }: DeliverySnapshot,
  claim: Claim,
  wasSlow: boolean,
): Promise<Delivery> {
  const { delivery } = claim;
  if (delivery.replies || recipientsOf(delivery).length > 0)
    await startGap(site, delivery.connectionId);
  if (wasSlow)
    log.warn("Firestore was too slow to admit a request", { stalls: delivery.run.stalls });
  return claim.release(wasSlow);
}

/** Ends an attempt whose worker has died. */
export async function concludeLost(snapshot: DeliverySnapshot, claim: Claim): Promise<Delivery> {
  const { site, connection, integration } = snapshot;
  // A rewritten text is saved before it is published, so without one nothing can have gone out.
  const neverSent =
    integration && isAdaptableIntegration(integration) && !claim.delivery.version?.textFingerprint;
  const error = { code: "worker_lost", message: "Crier stopped in the middle of this attempt." };
  const outcome = { kind: neverSent ? "transient" : "unknown", error } as const;
  const answer =
    connection && integration
      ? await noteOutcome({ site, connection, integration }, claim.asCall(), outcome)
      : { outcome };
  return conclude(snapshot, claim, answer);
}
