import { expect, test } from "vitest";
import {
  aConnection,
  aDelivery,
  anIntegration,
  aSite,
  HOUR,
  NOW,
  SECOND,
} from "../../../../../test/support/world.ts";
import { earliestTime, laneTimes } from "./forecast.ts";

const late = (id, more) => aDelivery({ id, createdAt: NOW - 2 * HOUR, ...more });
const queued = (id) => late(id, { status: "scheduled", queuedFor: "con_1", wakeAt: undefined });
const retryIn = (id, seconds) =>
  late(id, { status: "retrying", retryAt: NOW + seconds * SECOND, wakeAt: NOW + seconds * SECOND });

test.each([
  ["while others still wait take turns", {}, {}, 20, [0, 30, 60, 90]],
  ["after the line has emptied go at their own times", {}, {}, 100, [0, 30, 100, 101]],
  ["then still keep a gap", { minGapSeconds: 40 }, {}, 100, [0, 40, 100, 140]],
  [
    "within a stated wait take turns",
    {},
    { notBefore: NOW + 200 * SECOND },
    100,
    [200, 230, 260, 290],
  ],
])("late retries that come %s", (_, settings, lane, after, seconds) => {
  const destination = {
    site: aSite(),
    connection: aConnection({ settings }),
    integration: anIntegration({ isFeed: false }),
  };
  const line = [queued("a"), queued("b"), retryIn("c", after), retryIn("d", after + 1)];
  const times = laneTimes(destination, lane, line, NOW);
  expect(
    line.map(
      (each) => ((times.get(each.id) ?? earliestTime(destination, each, NOW)) - NOW) / SECOND,
    ),
  ).toEqual(seconds);
});
