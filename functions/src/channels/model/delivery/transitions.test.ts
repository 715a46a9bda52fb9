import { expect, test } from "vitest";
import { DELIVERY_STATUSES } from "./status.ts";
import { canMove, MOVES, move, replayed } from "./transitions.ts";

const ALLOWED = {
  scheduled: "claim schedule hold deliver cancel",
  awaiting_approval: "schedule cancel",
  sending: "schedule retry hold awaitApproval doubt fail deliver",
  retrying: "claim schedule retry hold deliver cancel replay",
  held: "claim schedule retry hold deliver cancel replay",
  unknown: "deliver cancel replay",
  delivered: "replay",
  failed: "replay",
  cancelled: "replay",
};

test.each(DELIVERY_STATUSES)("the moves from %s", (status) => {
  expect(
    Object.keys(MOVES)
      .filter((name) => canMove({ status }, name))
      .join(" "),
  ).toBe(ALLOWED[status]);
});

test("an illegal move is a conflict that says when it would work", () => {
  expect(() => move({ status: "delivered" }, "claim", 0)).toThrow(
    "is delivered. This works only when it is scheduled",
  );
});

test("a move clears what belonged to the old status", () => {
  const sending = {
    status: "sending",
    statusSince: 1,
    claim: { id: "a" },
    retentionDays: 7,
    wakeAt: 9,
    wakeShard: 1,
    retryAt: 2,
    queuedFor: "con_1",
    reason: {},
  };
  expect(move(sending, "fail", 5, {})).toEqual({
    status: "failed",
    statusSince: 5,
    retentionDays: 7,
    expireAt: 5 + 7 * 86_400_000,
  });
});

test("a replay resumes unfinished work, and starts finished work afresh", () => {
  const saved = {
    id: "dlv_1",
    progress: { draft: 1 },
    content: { payload: {} },
    run: { number: 1, failures: 7 },
  };
  expect(replayed({ ...saved, status: "failed" }, 0)).toMatchObject({
    ...saved,
    run: { number: 2, failures: 0 },
  });
  expect(replayed({ ...saved, status: "delivered" }, 0)).toMatchObject({
    progress: undefined,
    content: undefined,
  });
});
