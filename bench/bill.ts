export type Operations = Record<"reads" | "writes" | "tasks" | "storedBytes", number>;
export type Cost = Record<"delivery" | "event" | "sweep", Operations>;

const GIB = 2 ** 30;
const DAYS = 30;
const SWEEPS = DAYS * 24 * 60;

const DELIVERIES_PER_EVENT = 5;
/** For each call: the seconds that it is billed for, and its instance's GiB. */
const CALLS = { ingest: [0.1, 0.5], dispatch: [1, 1], sweep: [0.2, 0.5] } as const;
const BYTES_SENT = 6000;

/** US dollars, at list prices in us-central1, beyond the free amount. */
const over = (used: number, free: number, price: number): number =>
  Math.max(used - free, 0) * price;

/** A month's bill by service, when every delivery works at its first try and is kept for 30 days. */
export function billFor(deliveries: number, cost: Cost): Record<string, number> {
  const events = deliveries / DELIVERIES_PER_EVENT;
  const total = (operation: keyof Operations): number =>
    deliveries * cost.delivery[operation] +
    events * cost.event[operation] +
    SWEEPS * cost.sweep[operation];
  const calls = [
    [events, ...CALLS.ingest],
    [events, ...CALLS.dispatch],
    [SWEEPS, ...CALLS.sweep],
  ] as const;
  const sum = (of: (call: (typeof calls)[number]) => number): number =>
    calls.reduce((soFar, call) => soFar + of(call), 0);
  const requests = sum(([count]) => count);
  const cpuSeconds = sum(([count, seconds]) => count * seconds);
  const gibSeconds = sum(([count, seconds, gib]) => count * seconds * gib);

  return {
    "Firestore operations":
      over(total("reads"), 50_000 * DAYS, 0.03 / 100_000) +
      over(total("writes"), 20_000 * DAYS, 0.09 / 100_000) +
      // Deletes by TTL have no free amount.
      over(deliveries + events, 0, 0.01 / 100_000),
    "Firestore storage": over(total("storedBytes") / GIB, 1, 0.15),
    Functions:
      over(requests, 2_000_000, 0.4 / 1_000_000) +
      over(cpuSeconds, 180_000, 0.000_024) +
      over(gibSeconds, 360_000, 0.000_002_5),
    "Data sent": over((deliveries * BYTES_SENT) / GIB, 1, 0.12),
  };
}
