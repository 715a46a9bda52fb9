// What counts as a message, and how messages add up by day.

import { DateTime } from "luxon";
import type { StoredDocument } from "../../../platform/format.ts";
import { MINUTE } from "../../../platform/time.ts";
import { isOwnEvent } from "../../contracts/post.ts";
import type { Delivery } from "./delivery.ts";
import type { DeliveryStatus } from "./status.ts";
import { SETTLED } from "./transitions.ts";

/** A status is stored within this long of its time, since a worker's claim is shorter. */
export const COUNT_LAG_MS: number = 5 * MINUTE;

/** So many messages of one kind on one day. A replay can take back a failure, so it may be negative. */
export interface Tally extends Pick<Delivery, "connectionId" | "integrationId" | "eventType"> {
  /** In the site's time zone. */
  day: string;
  /** Absent for the tokens of suggestions. */
  status?: DeliveryStatus;
  count: number;
  aiTokens: number;
  /** By rounded milliseconds, how many of the delivered took so long. */
  latencies: Record<string, number>;
}

/** A part of a day's counts. */
export interface DayCounts extends StoredDocument {
  day: string;
  tallies: Tally[];
  /** The site's `countedTo` as of this part's commit. */
  countedTo?: number;
  /** Spent on suggestions for its one tally's connection. A field of its own can be added to without a read. */
  suggested?: number;
}

export const COUNTED_FIELDS = [
  ...(["id", "connectionId", "integrationId", "eventType", "digestId", "formerEnds"] as const),
  ...(["status", "statusSince", "createdAt", "sentAt", "latencyMs", "aiTokens"] as const),
] satisfies (keyof Delivery)[];
export type Counted = Pick<Delivery, (typeof COUNTED_FIELDS)[number]>;

/** A digest's post is no message, nor is a notice of Crier's own, unless a report asks for that very thing. */
export function isMessage(
  { digestId, eventType }: Pick<Delivery, "digestId" | "eventType">,
  asked: Partial<Pick<Delivery, "postId" | "eventId" | "eventType">> = {},
): boolean {
  if (isOwnEvent(eventType)) return asked.eventType === eventType;
  return !digestId || (asked.postId ?? asked.eventId) !== undefined;
}

export function timeOfMessage({
  sentAt,
  createdAt,
}: Pick<Delivery, "sentAt" | "createdAt">): number {
  return sentAt ?? createdAt;
}

/** Adds up messages. */
export class Tallies {
  readonly #byKey = new Map<string, Tally>();
  /** By quarter of an hour, within which no time zone changes its date. */
  readonly #days = new Map<number, string>();
  readonly #timeZone: string;

  constructor(timeZone: string) {
    this.#timeZone = timeZone;
  }

  get all(): Tally[] {
    return [...this.#byKey.values()];
  }

  add(message: Counted, count = 1, aiTokens: number = message.aiTokens ?? 0): void {
    const { connectionId, integrationId, eventType, status, latencyMs } = message;
    const day = this.#dayOf(timeOfMessage(message));
    const key = [day, connectionId, eventType, status].join(" ");
    const tally = this.#byKey.get(key) ?? {
      ...{ day, connectionId, integrationId, eventType, status },
      ...{ count: 0, aiTokens: 0, latencies: {} },
    };
    this.#byKey.set(key, tally);
    tally.count += count;
    tally.aiTokens += aiTokens;
    if (count !== 1 || status !== "delivered" || latencyMs === undefined) return;
    const step = Number(latencyMs.toPrecision(2));
    tally.latencies[step] = (tally.latencies[step] ?? 0) + 1;
  }

  /**
   * Adds what a delivery did to the counts after one time and up to another. Each end and each replay
   * has a time that never changes, so periods that follow each other count it exactly once.
   */
  addChanges(delivery: Counted, after: number, upTo: number): void {
    const isWithin = (at: number): boolean => at > after && at <= upTo;
    for (const { reopenedAt, sentAt, latencyMs, aiTokens = 0, ...end } of delivery.formerEnds ??
      []) {
      const former = { ...delivery, ...end, sentAt, latencyMs, aiTokens };
      if (isWithin(end.statusSince)) this.add(former);
      // A message that arrived stays. The tokens move on with the delivery, which has their sum.
      if (isWithin(reopenedAt)) this.add(former, end.status === "delivered" ? 0 : -1, -aiTokens);
    }
    if (SETTLED.includes(delivery.status) && !delivery.digestId && isWithin(delivery.statusSince))
      this.add(delivery);
  }

  #dayOf(at: number): string {
    const quarter = Math.floor(at / (15 * MINUTE));
    const day = this.#days.get(quarter) ?? dayOf(at, this.#timeZone);
    this.#days.set(quarter, day);
    return day;
  }
}

export function dayOf(at: number, zone: string): string {
  return DateTime.fromMillis(at, { zone }).toFormat("yyyy-MM-dd");
}

/** As soon as the day's last message is sure to be stored. */
export function nextCountAt(zone: string, now: number): number {
  return DateTime.fromMillis(now, { zone }).endOf("day").toMillis() + COUNT_LAG_MS;
}
