import { read } from "../../platform/firestore.ts";
import { log } from "../../platform/log.ts";
import { DAY } from "../../platform/time.ts";
import { isCustomEvent, isOwnEvent } from "../contracts/post.ts";
import type { Situation } from "../model/admission.ts";
import { backInService } from "../model/connection.ts";
import type { Delivery } from "../model/delivery.ts";
import type { Destination } from "../model/destination.ts";
import type { Lane } from "../model/lane.ts";
import { afterSend, gapOf, mayHaveArrived } from "../model/lane.ts";
import type { Outcome } from "../model/outcome.ts";
import { isPrivate } from "../model/post-record.ts";
import { WITHHELD } from "../model/scrub.ts";
import { recipientsOf } from "../model/share.ts";
import { haveSameSetup } from "../store/credentials.ts";
import { readCurrentPost } from "../store/current-post.ts";
import { changeLane, startGap } from "../store/lanes.ts";
import { connectionRef } from "../store/refs.ts";
import { alertOwner } from "./alerts.ts";
import type { Claim } from "./claim.ts";
import type { Evidence } from "./evidence.ts";
import { changeIfUnchanged, setFault } from "./faults.ts";
import { scrubMentions } from "./scrub-post.ts";

const DISABLE_AFTER_MS = 5 * DAY;

type Failed = Exclude<Outcome, { kind: "delivered" }>;

/**
 * Ends an attempt. What it means for the lane, the connection and its owner comes first, and can be
 * repeated, so that a crash before the result is stored loses no alert and no stated wait.
 */
export async function conclude(
  situation: Situation,
  claim: Claim,
  outcome: Outcome,
  evidence?: Evidence,
): Promise<Delivery> {
  const isFault = outcome.kind === "gone" || outcome.kind === "credentials";
  const stands =
    !claim.isHeld ||
    (await drawConsequences(situation, outcome, claim.foresee(outcome)).catch((error: unknown) => {
      log.error("Could not update the connection or alert its owner", error);
      return false;
    }));
  // A refusal of what has since been corrected, or one that could not be noted, is tried again.
  const isOvertaken = isFault && !stands && !isOwnEvent(claim.delivery.eventType);
  const settled = await claim.settle(
    isOvertaken ? { ...outcome, kind: "transient" } : outcome,
    evidence,
  );
  if (settled.isScrubbed && settled.postId !== undefined)
    await scrubMentions(situation.site, settled.postId);
  return settled;
}

/** Ends an attempt that the gate stopped. Its delivery is put to admission afresh, after a rest if it was slow. */
export async function concludeStopped(
  { site }: Situation,
  claim: Claim,
  wasSlow: boolean,
): Promise<Delivery> {
  const { delivery } = claim;
  if (recipientsOf(delivery).length > 0) await startGap(site, delivery.connectionId);
  if (wasSlow)
    log.warn("Firestore was too slow to admit a request", { stalls: delivery.run.stalls });
  return claim.release(wasSlow);
}

/** Resolves to false if the outcome is about a config or credentials that have been replaced. */
async function drawConsequences(
  situation: Situation,
  outcome: Outcome,
  after: Delivery,
): Promise<boolean> {
  const { site, connection, integration, hasTurn } = situation;
  const destination = connection && integration && { site, connection, integration };
  const noteInLane = (at: Destination): Promise<Lane> =>
    changeLane(site, after.connectionId, (lane) =>
      afterSend(at, lane, { outcome, after }, Date.now()),
    );

  if (outcome.kind === "delivered") {
    if (!destination) return true;
    const isPaced = gapOf(connection) > 0 || (hasTurn && !integration.isFeed);
    if (isPaced || site.lanes?.[connection.id]) await noteInLane(destination);
    if (connection.fault || connection.failingSince)
      await changeIfUnchanged(connection, backInService);
    return true;
  }
  const { kind } = outcome;
  const isFault = kind === "gone" || kind === "credentials";
  const lane =
    destination && !isFault && (await isStillSetUp(destination))
      ? await noteInLane(destination)
      : undefined;
  // What may have arrived starts the gap, whatever has become of the connection since.
  const startsGap = connection && gapOf(connection) > 0 && !isOwnEvent(after.eventType);
  if (!lane && startsGap && mayHaveArrived(outcome, after)) await startGap(site, connection.id);
  if (connection && isFault) {
    const { message } = await quotable(outcome, after);
    return setFault(site, connection, { kind, message, postId: after.postId });
  }
  // A test's sender sees its result, and an alert about an alert could go round for ever.
  if (!isOwnEvent(after.eventType))
    await reportFailure(situation, outcome, after, lane?.failing?.since);
  return true;
}

async function isStillSetUp({ site, connection }: Destination): Promise<boolean> {
  const current = await read(connectionRef(site.id, connection.id));
  return current !== undefined && haveSameSetup(current.data, connection);
}

async function reportFailure(
  { site, connection }: Situation,
  outcome: Failed,
  after: Delivery,
  failingSince: number | undefined,
): Promise<void> {
  const { id, status, run, postId, connectionId } = after;
  if (status !== "unknown" && status !== "failed") return;
  const { subject, message } = await quotable(outcome, after);
  const name = connection?.name ?? "A deleted connection";
  const { code } = outcome.error;

  if (status === "unknown") {
    const text = `${message} Look for it there, then resend it or mark it as sent.`;
    const title = `${name} may or may not have got ${subject}`;
    return alertOwner(site, { kind: "unknown", cause: [id, run.number], title, text, postId });
  }
  const since = code === "operator_must_act" ? undefined : failingSince;
  if (connection && since && Date.now() - since >= DISABLE_AFTER_MS) {
    const why = `Nothing has got through for 5 days. Fix it, then resume it. Last: ${message}`;
    return void (await setFault(site, connection, { kind: "failing", message: why, postId }));
  }
  // One alert for a run of like failures, not one for each post.
  const cause = [connectionId, code, since ?? Math.floor(Date.now() / DAY)];
  const title = `${name} did not get ${subject}`;
  await alertOwner(site, {
    kind: "failed",
    cause,
    title,
    text: `${message} It can be replayed.`,
    postId,
  });
}

/** What may be said of a failure outside its own delivery. */
async function quotable(
  { kind, error }: Failed,
  { siteId, eventType, postId, postTitle }: Delivery,
): Promise<{ subject: string; message: string }> {
  if (postId !== undefined && isPrivate((await readCurrentPost(siteId, postId)).record))
    return { subject: "a post that is now private", message: WITHHELD };
  // A provider's refusal may quote personal data, which must have no copy outside its delivery.
  const mayQuoteData = isCustomEvent(eventType) && kind !== "gone" && kind !== "credentials";
  return {
    // A draft's title stays with the connections that take drafts.
    subject:
      eventType === "post.awaiting_review" ? "a draft" : `“${postTitle || postId || eventType}”`,
    message: mayQuoteData ? `See the log (${error.code}).` : error.message,
  };
}
