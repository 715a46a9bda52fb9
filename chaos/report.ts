import type { Result } from "./campaign.ts";

const MAX_EXAMPLES = 5;

const line = (count: number, label: string): string => `${String(count).padStart(8)}  ${label}`;
const lines = (counts: Iterable<[string, number]>): string[] =>
  [...counts].sort().map(([label, count]) => line(count, label));

export function reportOf({ struck, acts, breaches, judged, ...outcome }: Result): string {
  const accepted = Map.groupBy(
    acts.filter(({ isAccepted }) => isAccepted),
    ({ kind }) => kind,
  );
  const latest = Math.max(0, ...outcome.delaysPastStops);
  return [
    "Faults",
    ...lines(struck),
    "\nWhat people asked, and the API accepted",
    ...lines([...accepted].map(([kind, { length }]) => [kind, length])),
    "\nOutcome",
    line(outcome.deliveries, "deliveries"),
    ...lines(Object.entries(outcome.endings)),
    line(outcome.unknownButArrived, "unknown, though the provider has the post"),
    line(outcome.flagged, "flagged as possible duplicates"),
    line(outcome.duplicates, "duplicates"),
    line(outcome.delaysPastStops.length, `messages after a stop, the latest by ${latest} ms`),
    line(judged.approvedCopies, "messages that needed approval"),
    line(judged.spacedCopies, "messages on a connection with a gap"),
    line(judged.replies, "replies and further parts of threads"),
    line(judged.waits, "stated waits"),
    ...mustBeZero(breaches),
  ].join("\n");
}

function mustBeZero(breaches: Record<string, string[]>): string[] {
  return [
    "\nMust be zero",
    ...Object.entries(breaches).flatMap(([rule, cases]) => [
      line(cases.length, rule),
      ...cases.slice(0, MAX_EXAMPLES).map((each) => `            ${each}`),
    ]),
  ];
}
