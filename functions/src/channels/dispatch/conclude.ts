import { log } from "../../platform/log.ts";
import { DAY } from "../../platform/time.ts";
import { releaseHeldForReconnect } from "../actions/holds.ts";
import { isCustomEvent, isOwnEvent } from "../contracts/post.ts";
import { backInService, type Connection } from "../model/connection.ts";
import type { Delivery } from "../model/delivery.ts";
import type { Outcome } from "../model/outcome.ts";
import type { Site } from "../model/site.ts";
import { alertOwner } from "./alerts.ts";
import type { Claim } from "./claim.ts";
import type { Evidence } from "./evidence.ts";
import { changeIfUnchanged, setFault } from "./faults.ts";

const DISABLE_AFTER_MS = 5 * DAY;

/**
 * Ends an attempt. What it means for the connection and its owner comes first, and can be repeated,
 * so that a crash before the result is stored loses no alert.
 */
export async function conclude(
  site: Site,
  connection: Connection | undefined,
  claim: Claim,
  outcome: Outcome,
  evidence?: Evidence,
): Promise<Delivery> {
  if (connection && claim.isHeld) {
    await drawConsequences(site, connection, outcome, claim.foresee(outcome)).catch(
      (error: unknown) => log.error("Could not update the connection or alert its owner", error),
    );
  }
  return claim.settle(outcome, evidence);
}

async function drawConsequences(
  site: Site,
  connection: Connection,
  outcome: Outcome,
  next: Delivery,
): Promise<void> {
  if (outcome.kind === "delivered") {
    if (connection.fault || connection.failingSince)
      await changeIfUnchanged(connection, backInService);
    if (connection.fault) await releaseHeldForReconnect(site, connection.id);
    return;
  }
  const { code } = outcome.error;
  // A provider's refusal may quote personal data, which must have no copy outside its delivery.
  const message =
    isCustomEvent(next.eventType) && outcome.kind !== "gone" && outcome.kind !== "credentials"
      ? `See the log (${code}).`
      : outcome.error.message;
  if (outcome.kind === "gone" || outcome.kind === "credentials")
    return setFault(site, connection, outcome.kind, message);
  // A test's sender sees its result, and an alert about an alert could go round for ever.
  if (isOwnEvent(next.eventType)) return;

  const failingSince = code === "operator_must_act" ? undefined : await noteFailure(connection);
  if (next.status === "failed" && failingSince && Date.now() - failingSince >= DISABLE_AFTER_MS) {
    return setFault(
      site,
      connection,
      "gone",
      `Nothing has got through for 5 days. Mend it, then resume it. Last: ${message}`,
    );
  }

  // A draft's title stays with the connections that take drafts.
  const subject =
    next.eventType === "post.awaiting_review" ? "a draft" : `“${next.postTitle || next.postId}”`;
  if (next.status === "unknown") {
    const text = `${message} Look for it there, then resend it or mark it as sent.`;
    await alertOwner(site, {
      kind: "unknown",
      cause: [next.id, next.run.number],
      title: `${connection.name} may or may not have got ${subject}`,
      text,
    });
  } else if (next.status === "failed") {
    // One alert for a run of like failures, not one for each post.
    const cause = [connection.id, code, failingSince ?? Math.floor(Date.now() / DAY)];
    await alertOwner(site, {
      kind: "failed",
      cause,
      title: `${connection.name} did not get ${subject}`,
      text: `${message} It can be replayed.`,
    });
  }
}

/** Resolves to when the connection's unbroken run of failures began. */
async function noteFailure(connection: Connection): Promise<number | undefined> {
  const stored = await changeIfUnchanged(connection, (current) =>
    current.failingSince ? current : { ...current, failingSince: Date.now() },
  );
  return stored?.failingSince;
}
