import type { StoredDocument } from "../../../platform/format.ts";
import { HOUR, MINUTE, SECOND } from "../../../platform/time.ts";
import { isOwnEvent } from "../../contracts/post.ts";
import { recipientKey } from "../../toolkit/recipients.ts";
import type { Alarm } from "../alarm.ts";
import type { Connection, Destination } from "../connection/connection.ts";
import type { Delivery } from "../delivery/delivery.ts";
import { type Failed, isOperatorsFault, type Outcome } from "../delivery/outcome.ts";
import { MAX_STATED_WAIT_MS } from "../delivery/retry-policy.ts";
import { recipientsOf } from "../delivery/share-of.ts";
import type { Lock } from "../lock.ts";
import { afterQuietHours } from "../site/quiet-hours.ts";
import type { LaneSignal, Site } from "../site/site.ts";

/** The calls other than sends. A provider often limits each apart. */
export type Purpose = "edit" | "removal" | "figures";

/** A connection's sending state. A healthy connection with no gap has none. */
export interface Lane extends StoredDocument {
  /** One worker at a time drains it. */
  turn?: Lock;
  /** How many of a feed's deliveries the next turn takes. */
  width?: number;
  /** The end of the wait that the provider asked for. */
  notBefore?: number;
  /** The same for each other kind of call. Such a wait holds only its own kind. */
  waits?: Partial<Record<Purpose, number>>;
  /** When a message last arrived, or may have. */
  lastSentAt?: number;
  /** The same for each of several recipients, whom other connections may also reach. */
  sentTo?: Record<string, number>;
  /** What the site's document says of it. */
  signal?: LaneSignal;
  /** The unbroken run of failed attempts, and the deliveries that found the endpoint down in it. */
  failing?: { since: number; deliveryIds: string[] };
  /** While it is set, one delivery at a time tests the endpoint for all. */
  breaker?: { probeAt: number; probes: number };
}

/**
 * The alarm of the deliveries that wait in a lane. It has a document of its own, so that those who
 * join the queue never conflict with the worker that drains it.
 */
export interface Queue extends StoredDocument, Alarm {
  siteId: string;
  connectionId: string;
  /** New with each call to drain it. */
  alarmId?: string;
  /** One id for each change to the connection since its waiting deliveries were put to admission. */
  reviews?: string[];
}

/** So many different deliveries must fail, so that one bad message cannot stop the rest. */
const BREAKER_FAILURES = 8;
const PROBE_WAIT_MS = { first: 5 * SECOND, longest: 30 * MINUTE };
const FEED_WIDTH = { first: 5, widest: 40 };
/** Announcements this late are spaced, since a burst of them would read as spam. */
const LATE_MS = HOUR;
const LATE_GAP_MS = 30 * SECOND;

/** The lane with what the other connections to the same place have sent, since a gap is the recipient's. */
export function withOthersSends(lane: Lane, others: Lane[], recipients: string[] = []): Lane {
  const whole = others.filter(({ sentTo }) => !sentTo).map(({ lastSentAt = 0 }) => lastSentAt);
  const lastTo = (id: string): number =>
    Math.max(...[lane, ...others].map(({ sentTo }) => sentTo?.[recipientKey(id)] ?? 0));
  return {
    ...lane,
    lastSentAt: Math.max(lane.lastSentAt ?? 0, ...whole) || undefined,
    sentTo:
      recipients.length > 0
        ? Object.fromEntries(recipients.map((id) => [recipientKey(id), lastTo(id)]))
        : undefined,
  };
}

/** When any of those whom a delivery is for last got a message, or may have. */
export function lastSentAt(
  lane: Lane | undefined,
  { leftOut = [] }: Pick<Delivery, "leftOut">,
): number {
  const spared = leftOut.map(recipientKey);
  const times = Object.entries(lane?.sentTo ?? {}).filter(([key]) => !spared.includes(key));
  return Math.max(lane?.lastSentAt ?? 0, ...times.map(([, at]) => at));
}

/** The end of the wait that a provider has asked for, unless that is too long to keep. */
export function statedWaitEnd({ retryAfterMs }: Failed, now: number): number | undefined {
  return retryAfterMs === undefined || retryAfterMs > MAX_STATED_WAIT_MS
    ? undefined
    : now + retryAfterMs;
}

export function withWaitFor(purpose: Purpose, lane: Lane, until: number): Lane {
  return {
    ...lane,
    waits: { ...lane.waits, [purpose]: Math.max(lane.waits?.[purpose] ?? 0, until) },
  };
}

/** The end of the provider's wait for a kind of call. One that it asked of sends holds all, as does the breaker. */
export function waitFor(purpose: Purpose, { notBefore = 0, waits, breaker }: Lane): number {
  return Math.max(notBefore, waits?.[purpose] ?? 0, breaker?.probeAt ?? 0);
}

export function gapOf({ settings }: Connection): number {
  return (settings.minGapSeconds ?? 0) * SECOND;
}

/** Whether the connection's deliveries must take turns. This needs no read of the lane. */
export function takesTurns(site: Site, connection: Connection): boolean {
  const { id } = connection;
  return gapOf(connection) > 0 || site.queues?.[id] === true || site.lanes?.[id] === "closed";
}

/** Whether the site's document says too little of a lane that now needs `signal`. */
export function isRaised(signal: LaneSignal | undefined, from: LaneSignal | undefined): boolean {
  return signal !== undefined && signal !== from && from !== "closed";
}

/** What the site's document must say of the lane. */
export function signalOf(lane: Lane, now: number): LaneSignal | undefined {
  if (lane.breaker || (lane.notBefore ?? 0) > now) return "closed";
  return lane.failing && "failing";
}

/** The first moment from `now` on when the lane lets its next delivery go. */
export function opensAt(
  { site, connection, integration }: Destination,
  lane: Lane,
  next: Pick<Delivery, "eventType" | "createdAt" | "releasedAt" | "plan" | "leftOut" | "slotAt">,
  now: number,
): number {
  const dueSince =
    next.slotAt ??
    next.releasedAt ??
    next.plan?.at ??
    next.createdAt + (connection.settings.delaySeconds ?? 0) * SECOND;
  const isLate =
    next.eventType === "post.published" && !integration.isFeed && now - dueSince > LATE_MS;
  const gap = Math.max(gapOf(connection), isLate ? LATE_GAP_MS : 0);
  const afterGap = gap && lastSentAt(lane, next) + gap;
  const earliest = Math.max(now, afterGap, lane.notBefore ?? 0, lane.breaker?.probeAt ?? 0);
  return afterQuietHours(earliest, connection.settings.quietHours, site.timeZone);
}

/** How many deliveries go together. People read in order, and machines can take a few at once. */
export function widthOf({ connection, integration }: Destination, lane: Lane): number {
  const isOneByOne = !integration.isFeed || lane.breaker || gapOf(connection) > 0;
  return isOneByOne ? 1 : (lane.width ?? FEED_WIDTH.first);
}

/** The holder of a turn that has run out has died, and may have sent at any time until then. */
export function withoutDeadTurn(lane: Lane): Lane {
  const { turn } = lane;
  return turn
    ? { ...lane, turn: undefined, lastSentAt: Math.max(lane.lastSentAt ?? 0, turn.until) }
    : lane;
}

/** The lane after a turn. A feed that keeps up is given more, so that any backlog ends. */
export function afterTurn(lane: Lane, results: Delivery[]): Lane {
  const width = lane.width ?? FEED_WIDTH.first;
  const keptUp = results.filter(({ status }) => status === "delivered").length >= width;
  return {
    ...lane,
    turn: undefined,
    width: keptUp ? Math.min(2 * width, FEED_WIDTH.widest) : undefined,
  };
}

/** Whether an attempt counts as a send, as it does if one of several recipients may have its message. */
export function mayHaveArrived({ kind }: Outcome, after: Delivery): boolean {
  const isPartlyOut = after.replies !== undefined || recipientsOf(after).length > 0;
  return kind === "delivered" || kind === "unknown" || isPartlyOut;
}

/** The lane after an attempt that ended in `outcome`, and left its delivery as `after`. */
export function afterSend(
  { connection, integration }: Destination,
  lane: Lane,
  { outcome, after }: { outcome: Outcome; after: Delivery },
  now: number,
): Lane {
  const isSpaced = !isOwnEvent(after.eventType) && (!integration.isFeed || gapOf(connection) > 0);
  const next = mayHaveArrived(outcome, after) && isSpaced ? withSend(lane, after, now) : lane;
  if (outcome.kind === "delivered" || outcome.isPending)
    return { ...next, failing: undefined, breaker: undefined };
  if (isOperatorsFault(outcome.error) || isOwnEvent(after.eventType))
    return withStatedWait(next, outcome, after, now);

  const { since = now, deliveryIds = [] } = lane.failing ?? {};
  const isDown =
    (outcome.kind === "transient" || outcome.kind === "unknown") &&
    outcome.retryAfterMs === undefined &&
    outcome.error.code !== "worker_lost";
  const failed = isDown ? [...new Set([...deliveryIds, after.id])] : deliveryIds;
  return {
    ...withStatedWait(next, outcome, after, now),
    failing: { since, deliveryIds: failed.slice(0, BREAKER_FAILURES) },
    breaker: isDown && failed.length >= BREAKER_FAILURES ? tripped(lane, now) : lane.breaker,
  };
}

function withSend(lane: Lane, { leftOut = [] }: Delivery, now: number): Lane {
  const spared = leftOut.map(recipientKey);
  const times = Object.entries(lane.sentTo ?? {}).map(([key, at]) => [
    key,
    spared.includes(key) ? at : now,
  ]);
  return { ...lane, lastSentAt: now, sentTo: lane.sentTo && Object.fromEntries(times) };
}

function withStatedWait(
  lane: Lane,
  outcome: Failed,
  { queuedFor, retryAt = 0 }: Delivery,
  now: number,
): Lane {
  const until = statedWaitEnd(outcome, now);
  if (until === undefined) return lane;
  return { ...lane, notBefore: Math.max(lane.notBefore ?? 0, until, queuedFor ? retryAt : 0) };
}

function tripped({ breaker }: Lane, now: number): Lane["breaker"] {
  // An attempt that was already under way when it tripped is no probe.
  if (breaker && now < breaker.probeAt) return breaker;
  const probes = breaker ? breaker.probes + 1 : 0;
  return {
    probes,
    probeAt: now + Math.min(PROBE_WAIT_MS.first * 2 ** probes, PROBE_WAIT_MS.longest),
  };
}
