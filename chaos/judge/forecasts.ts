// While nothing fails and nobody acts, a waiting message goes when Crier said that it would.
import { HOUR, SECOND } from "../../functions/src/platform/time.ts";
import { type Act, asked, type Case, casesOf, type Forecast, type Trail } from "./record.ts";

/** For the sweep to make up for a task that was lost earlier, and for the attempts themselves. */
const MARGIN_MS = 60_000;
const LATE_GAP_MS = 30 * SECOND;

/** What is over an hour late is spaced out. Where that hour ends as it is to go, seconds decide. */
function turnsLate({ acts, delayMs }: Case, from: number, to: number): boolean {
  return acts
    .flatMap(({ askedAt, dueAt }) => [askedAt, askedAt + delayMs, dueAt ?? askedAt])
    .some((since) => since + HOUR >= from - MARGIN_MS && since + HOUR <= to);
}

/** A forecast counts on a turn for each message ahead, and one that is given up as unknown may take none. */
function timeSpared({ forecasts, seen, gapMs }: Trail, { madeAt, expectedAt }: Forecast): number {
  const givenUp = forecasts
    .filter((other) => other.madeAt === madeAt && other.expectedAt < expectedAt)
    .filter(({ deliveryId }) =>
      seen.some(({ id, status }) => id === deliveryId && status === "unknown"),
    );
  return givenUp.length * Math.max(gapMs, LATE_GAP_MS);
}

function isMissed(trail: Trail, each: Case, forecast: Forecast): boolean {
  const { logged, gapMs } = each;
  const { deliveryId, madeAt, expectedAt, until } = forecast;
  const { sentAt, status, attemptCount = 0 } = logged.find(({ id }) => id === deliveryId) ?? {};
  // It is of the next attempt, which a provider may refuse for what went before.
  if (attemptCount > forecast.attemptCount + 1) return false;
  // Only a call shows that credentials have lapsed, and the owner mends them when the calm ends.
  const isMendedThen = ({ askedAt }: Act): boolean => Math.abs(askedAt - until) < MARGIN_MS;
  if (asked(each, "correct credentials").some(isMendedThen)) return false;
  // One that had already reached some of its readers keeps the time of that.
  if (status !== "delivered" || !sentAt || Date.parse(sentAt) < madeAt) return false;
  // Beyond `until`, one time is as good as another.
  const [went, expected] = [Math.min(Date.parse(sentAt), until), Math.min(expectedAt, until)];
  if (went - expected < 5 * MARGIN_MS && turnsLate(each, expected, went)) return false;
  // One whose task was lost may let another go first.
  const margin = MARGIN_MS + gapMs;
  if (Number.isNaN(expectedAt) || went - expected > margin) return true;
  return expected - went > margin && expected - went > margin + timeSpared(trail, forecast);
}

/**
 * Where a text must be approved, the forecast is of when it will be written. Nobody can say how long a
 * provider takes over a video, and other messages pass it meanwhile.
 */
export function falseForecasts(trail: Trail): Case[] {
  if (trail.needsApproval || trail.sendsVideo || trail.forecasts.length === 0) return [];
  return casesOf(trail).filter((each) =>
    each.forecasts.some((forecast) => isMissed(trail, each, forecast)),
  );
}
