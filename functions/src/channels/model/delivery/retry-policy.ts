import { DAY, HOUR, MINUTE, SECOND } from "../../../platform/time.ts";
import type { Integration } from "../../contracts/Integration.ts";
import { marksIn } from "../../toolkit/recipients.ts";
import type { Connection } from "../connection/connection.ts";
import { reason } from "../reasons.ts";
import type { Attempt, Delivery } from "./delivery.ts";
import { type Arrival, type Failed, isOperatorsFault, type Outcome, UNSETTLED } from "./outcome.ts";
import { brokenThreadNote, missingReplies, warningsSoFar } from "./thread.ts";
import { move } from "./transitions.ts";

export const RETRY_DELAYS: number[] = [
  5 * SECOND,
  MINUTE,
  5 * MINUTE,
  30 * MINUTE,
  2 * HOUR,
  6 * HOUR,
  DAY,
];
/** Jitter only lengthens a wait, so that a provider's own is never cut short. */
const JITTER = 0.1;
/** After this many stated waits, further ones use up retries like any failure. */
export const MAX_FREE_WAITS = 25;
/** A provider that asks for more is not called early: the delivery fails instead. */
export const MAX_STATED_WAIT_MS: number = 7 * DAY;
const MAX_KEPT_ATTEMPTS = 60;
/** How long a provider may take to publish a message that it has taken. Then a person is asked. */
export const MAX_PENDING_MS: number = DAY;
const PENDING_WAIT_MS = { shortest: 5 * SECOND, longest: 30 * MINUTE };

export interface RetryPolicy {
  delays: number[];
  onUnknown: "hold" | "retry";
  /** The provider can be asked whether a message arrived, so a retry risks no duplicate. */
  canReconcile: boolean;
}

export type AttemptFacts = Pick<Attempt, "id" | "sentAt" | "latencyMs" | "response">;

/** A claimed delivery after an attempt: the attempt recorded, and its next status chosen. Pure. */
export function afterAttempt(
  delivery: Delivery,
  {
    outcome: answer,
    facts,
    policy,
  }: { outcome: Outcome; facts: AttemptFacts; policy: RetryPolicy },
  now: number,
  random: number,
): Delivery {
  const outcome = withThreadNote(answer, delivery);
  // A look that finds the message still pending is no attempt to send it.
  if (outcome.kind === "transient" && outcome.isPending)
    return whilePending(delivery, outcome, now);
  const next =
    outcome.kind === "delivered"
      ? delivered(delivery, outcome, now)
      : unlessOnlyLinkFailed(
          afterFailure(withDoubt(delivery, outcome, policy), outcome, policy, now, random),
          delivery,
          now,
        );
  const attempt: Attempt = {
    ...facts,
    number: delivery.run.attempts + 1,
    outcome: outcome.kind === "delivered" ? "delivered" : isInDoubt(outcome) ? "unknown" : "failed",
    error: outcome.kind === "delivered" ? undefined : outcome.error,
    nextRetryAt: next.status === "retrying" ? next.retryAt : undefined,
  };
  return {
    ...next,
    askedAt: undefined,
    sentAt: next.sentAt ?? (hasReachedSome(next) ? facts.sentAt : undefined),
    latencyMs: facts.latencyMs,
    run: { ...next.run, attempts: attempt.number },
    attemptCount: delivery.attemptCount + 1,
    attempts: [...delivery.attempts, attempt].slice(-MAX_KEPT_ATTEMPTS),
  };
}

/** No admission was fresh enough to send on. That uses up no retry, but to ask again at once would add to the load. */
export function afterStall(delivery: Delivery, now: number, random: number): Delivery {
  const { stalls = 0 } = delivery.run;
  const wakeAt = now + Math.ceil(Math.min(2 * SECOND * 2 ** stalls, 5 * MINUTE) * (1 + random));
  return move(delivery, "schedule", now, {
    wakeAt,
    reason: reason("overloaded"),
    run: { ...delivery.run, stalls: stalls + 1 },
  });
}

export function delivered(
  delivery: Delivery,
  { externalRef, externalUrl, warnings, recipients, isIncomplete, awaitsModeration }: Arrival,
  now: number,
): Delivery {
  const arrival = {
    externalRef,
    externalUrl,
    warnings,
    recipients,
    isIncomplete,
    awaitsModeration,
  };
  // An attempt that ends has just sent it. Otherwise what arrived is the attempt that was in doubt.
  const sentAt =
    delivery.sentAt ?? (delivery.status === "sending" ? now : (doubtedAt(delivery) ?? now));
  return move(delivery, "deliver", now, { ...arrival, sentAt, doubt: undefined });
}

/** When the last attempt was made that may have arrived. */
export function doubtedAt({ doubt, attempts }: Delivery): number | undefined {
  // A worker that was lost may have got no further than the read-back.
  const isUnanswered = ({ id, outcome, error }: Attempt): boolean =>
    outcome === "unknown" &&
    error?.code !== UNSETTLED.code &&
    (error?.code !== "worker_lost" || id === doubt?.resentBy);
  return doubt && (attempts.findLast(isUnanswered)?.sentAt ?? doubt.since);
}

/** How a delivery is retried on this connection. Either may be gone by the time that it is asked. */
export function retryPolicyOf(
  { eventType }: Delivery,
  connection: Connection | undefined,
  integration: Integration | undefined,
): RetryPolicy {
  const { config = {}, settings } = connection ?? {};
  return {
    // Somebody is waiting for a test's answer, and would not want the message an hour later.
    delays:
      eventType === "connection.test"
        ? []
        : (integration?.retryDelays?.(config, RETRY_DELAYS) ?? RETRY_DELAYS),
    onUnknown: settings?.onUnknown ?? integration?.onUnknown ?? "hold",
    canReconcile:
      integration?.reconcile !== undefined && (integration.canReconcile?.(config) ?? true),
  };
}

/** A mark without a key was left by an earlier share. */
export function hasReachedSome({ progress }: Pick<Delivery, "progress">): boolean {
  return Object.values(marksIn(progress)).some(({ state, key }) => state === "reached" && key);
}

/** Whatever stops a thread, the reason says how much of it is out. */
function withThreadNote(outcome: Outcome, delivery: Delivery): Outcome {
  if (outcome.kind === "delivered" || !delivery.replies || missingReplies(delivery) <= 0)
    return outcome;
  const note = brokenThreadNote(delivery, isInDoubt(outcome) || delivery.doubt !== undefined);
  return { ...outcome, error: { ...outcome.error, message: `${note} ${outcome.error.message}` } };
}

/** A post is whole without the reply that has its link, and so is not failed for want of it. */
function unlessOnlyLinkFailed(next: Delivery, before: Delivery, now: number): Delivery {
  const isLinkOnly = next.replies && next.version?.replies?.link === "alone";
  if (next.status !== "failed" || !isLinkOnly || next.doubt) return next;
  const warnings = [...warningsSoFar(before), next.reason?.message ?? ""];
  return delivered(before, { ...before, warnings }, now);
}

function isInDoubt({ kind }: Outcome): boolean {
  return kind === "unknown" || kind === "unsettled";
}

function withDoubt(delivery: Delivery, outcome: Failed, policy: RetryPolicy): Delivery {
  if (outcome.kind !== "unknown") return delivery;
  // From the start of the attempt, since any of its requests may have made the message.
  const since = delivery.doubt?.since ?? delivery.statusSince;
  const resentBy = delivery.doubt?.resentBy;
  return { ...delivery, doubt: { since, resentBy, accepted: policy.onUnknown === "retry" } };
}

function afterFailure(
  delivery: Delivery,
  outcome: Failed,
  policy: RetryPolicy,
  now: number,
  random: number,
): Delivery {
  const { kind, error: reason, retryAfterMs } = outcome;
  if ((kind === "credentials" || kind === "gone") && delivery.eventType !== "connection.test")
    return move(delivery, "hold", now, { reason, queuedFor: delivery.connectionId });

  if (outcome.isPending) return afterHandOver(delivery, outcome, policy, now);

  const mustAskOwner = delivery.doubt !== undefined && !delivery.doubt.accepted;
  const giveUp = (why = reason): Delivery =>
    mustAskOwner
      ? move(delivery, "doubt", now, {
          reason: {
            ...why,
            message: `${why.message} Look for the message there, then resend it or mark it as sent.`,
          },
        })
      : move(delivery, "fail", now, { reason: why });
  const mayRetry =
    kind === "transient" || (kind === "unknown" && (!mustAskOwner || policy.canReconcile));
  if (!mayRetry) return kind === "permanent" ? move(delivery, "fail", now, { reason }) : giveUp();
  if ((retryAfterMs ?? 0) > MAX_STATED_WAIT_MS) {
    const message = `${reason.message} It asked for a wait of more than 7 days. Replay this later.`;
    return giveUp({ code: "wait_too_long", message });
  }

  const { run } = delivery;
  const isFreeWait =
    kind === "transient" &&
    retryAfterMs !== undefined &&
    (run.waits < MAX_FREE_WAITS || isOperatorsFault(reason)) &&
    policy.delays.length > 0;
  const backoff = isFreeWait ? SECOND : policy.delays[run.failures];
  if (backoff === undefined) return giveUp();
  const wait = Math.max(backoff, retryAfterMs ?? 0);
  const retryAt = now + Math.ceil(wait * (1 + JITTER * random));
  // A stated wait stops the whole lane, where the delivery keeps its place at the front.
  const place = isFreeWait ? { queuedFor: delivery.connectionId } : { wakeAt: retryAt };
  return move(delivery, "retry", now, {
    reason,
    retryAt,
    ...place,
    run: isFreeWait ? { ...run, waits: run.waits + 1 } : { ...run, failures: run.failures + 1 },
  });
}

/** It uses up a retry, or a message that the provider takes and never lists would be repeated without end. */
function afterHandOver(
  delivery: Delivery,
  outcome: Failed,
  { delays }: RetryPolicy,
  now: number,
): Delivery {
  const { run } = delivery;
  const counted = { ...delivery, run: { ...run, failures: run.failures + 1 } };
  const isRepeat = delivery.possibleDuplicate === true;
  return whilePending(counted, outcome, now, (isRepeat && delays[run.failures]) || 0);
}

export function hasRetryLeft({ run }: Delivery, { delays }: RetryPolicy): boolean {
  return run.failures <= delays.length;
}

/** By default it asks again after half the time that has passed so far, which uses up no retry. */
function whilePending(
  delivery: Delivery,
  { error: reason }: Failed,
  now: number,
  waitMs?: number,
): Delivery {
  const { shortest, longest } = PENDING_WAIT_MS;
  const { pendingSince: earlier = 0 } = delivery.run;
  // After a hold or a postponement, what is pending is a new upload.
  const pendingSince = now - earlier > 4 * longest ? now : earlier;
  const waited = now - (doubtedAt(delivery) ?? pendingSince);
  const retryAt = now + Math.min(Math.max(waitMs ?? Math.ceil(waited / 2), shortest), longest);
  return move(delivery, "retry", now, {
    reason,
    retryAt,
    wakeAt: retryAt,
    // A request to send now stands until the message has been handed over.
    askedAt: delivery.doubt ? undefined : delivery.askedAt,
    run: { ...delivery.run, pendingSince },
  });
}
