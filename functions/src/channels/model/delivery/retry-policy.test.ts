import { expect, test } from "vitest";
import {
  afterAttempt,
  afterStall,
  doubtedAt,
  MAX_FREE_WAITS,
  MAX_STATED_WAIT_MS,
  RETRY_DELAYS,
} from "./retry-policy.ts";
import { claimed, newDelivery } from "./transitions.ts";

function after(outcome, { policy, run, random = 0, ...fields } = {}) {
  const fresh = claimed(
    newDelivery({ id: "dlv_1", connectionId: "con_1", retentionDays: 7 }, 0),
    0,
  );
  const attempt = {
    outcome: { error: { code: "x", message: "x" }, ...outcome },
    facts: { id: "att_1", sentAt: 0 },
    policy: { delays: RETRY_DELAYS, onUnknown: "hold", canReconcile: false, ...policy },
  };
  return afterAttempt({ ...fresh, ...fields, run: { ...fresh.run, ...run } }, attempt, 0, random);
}

const doubt = { since: 0, accepted: false };
const spent = { failures: RETRY_DELAYS.length };

test.each([
  ["delivered", { doubt }, "delivered"],
  ["transient", {}, "retrying"],
  ["transient", { run: spent }, "failed"],
  ["transient", { run: spent, doubt }, "unknown"],
  ["permanent", {}, "failed"],
  ["gone", {}, "held"],
  ["gone", { eventType: "connection.test" }, "failed"],
  ["credentials", {}, "held"],
  ["credentials", { policy: { delays: [] } }, "held"],
  ["credentials", { eventType: "connection.test" }, "failed"],
  ["unknown", {}, "unknown"],
  ["unknown", { doubt: { ...doubt, accepted: true } }, "unknown"],
  ["unknown", { policy: { canReconcile: true } }, "retrying"],
  ["unknown", { policy: { onUnknown: "retry" } }, "retrying"],
  ["unknown", { policy: { onUnknown: "retry" }, run: spent }, "failed"],
  ["unsettled", { doubt, policy: { canReconcile: true } }, "unknown"],
])("%s with %j ends %s", (kind, state, status) => {
  expect(after({ kind }, state)).toMatchObject({ status, attemptCount: 1, claim: undefined });
});

test("jitter adds up to a tenth, and never shortens a wait", () => {
  expect([0, 1].map((random) => after({ kind: "transient" }, { random }).retryAt)).toEqual([
    5000, 5500,
  ]);
  expect(after({ kind: "transient", retryAfterMs: 90_000 }).retryAt).toBe(90_000);
});

test("stated waits are free up to a bound, and are obeyed in full beyond it", () => {
  const limited = { kind: "transient", retryAfterMs: 90_000 };
  expect(after(limited, { run: spent }).run).toMatchObject({ ...spent, waits: 1 });
  expect(after(limited, { run: { waits: MAX_FREE_WAITS } })).toMatchObject({
    retryAt: 90_000,
    run: { failures: 1 },
  });
  expect(after(limited, { run: { ...spent, waits: MAX_FREE_WAITS } }).status).toBe("failed");
});

test("a wait beyond the bound fails the delivery instead of being cut short", () => {
  expect(after({ kind: "transient", retryAfterMs: MAX_STATED_WAIT_MS + 1 })).toMatchObject({
    status: "failed",
    reason: { code: "wait_too_long" },
  });
});

test("stalls back off up to a bound, and use up no retry", () => {
  const stalled = (stalls, random) =>
    afterStall({ id: "dlv_1", status: "sending", run: { failures: 0, stalls } }, 0, random);
  expect(
    [stalled(undefined, 0), stalled(2, 1), stalled(99, 0)].map(({ wakeAt }) => wakeAt),
  ).toEqual([2000, 16_000, 300_000]);
  expect(stalled(2, 0).run).toEqual({ failures: 0, stalls: 3 });
});

test.each([
  ["during the read-back", undefined, 1],
  ["once it had gone on to send", "att_2", 2],
])(
  "after a worker is lost %s, a message that is found has the time of the last send",
  (_, resentBy, time) => {
    const attempts = [
      { id: "att_1", sentAt: 1, outcome: "unknown", error: { code: "timeout" } },
      { id: "att_2", sentAt: 2, outcome: "unknown", error: { code: "worker_lost" } },
    ];
    expect(doubtedAt({ doubt: { since: 0, resentBy }, attempts })).toBe(time);
  },
);

test("whatever stops a thread, its delivery says how much is out", () => {
  const error = { code: "connection_deleted", message: "The connection has been deleted." };
  const stopped = (replies) =>
    after({ kind: "permanent", error }, { replies: [], version: { replies } });
  expect(stopped({ fingerprints: ["a"], link: "alone" })).toMatchObject({
    status: "delivered",
    warnings: [`The post is out, but the reply with its link is not. ${error.message}`],
  });
  expect(stopped({ fingerprints: ["a", "b"] })).toMatchObject({
    status: "failed",
    reason: { message: `The post is out, but part 2 of 3 is not. ${error.message}` },
  });
});
