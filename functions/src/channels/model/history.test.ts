import { expect, test } from "vitest";
import { aDelivery, NOW } from "../../../../test/support/world.ts";
import { judgePublication, judgeReshare, standingIn } from "./history.ts";
import { reason } from "./reasons.ts";
import { shareOf } from "./share.ts";

const sent = { status: "delivered" };
const rejected = { status: "cancelled", reason: reason("rejected_by_editor") };
const elsewhere = { ...sent, connectionId: "con_0" };
const planned = { reason: reason("delayed"), customText: "First" };
const told = (at) => ({ announced: { published_con_1: { round: 1, at } } });

function situationOf(earlier, { record, kin = [], isFeed = false } = {}) {
  const deliveries = earlier.map((each, index) => aDelivery({ id: `dlv_${index}`, ...each }));
  const occasion = {
    record: { announced: {}, ...record },
    ...{ type: "post.published", isFeed, kin: [{ id: "con_1" }, ...kin] },
  };
  const pending = deliveries.filter((each) => shareOf(each).standing === "pending");
  return [occasion, { shares: deliveries.map(shareOf), pending }];
}

test.each([
  ["no history", [], {}, "announce"],
  ["an arrival", [sent], {}, "skip"],
  ["a failure", [{ status: "failed" }], {}, "announce"],
  ["a failure and an arrival", [{ status: "failed" }, sent], {}, "skip"],
  ["the draft's notice", [{ ...sent, eventType: "post.awaiting_review" }], {}, "announce"],
  ["a rejection", [rejected], {}, "skip"],
  ["a rejection since the withdrawal", [rejected], { record: { withdrawnAt: NOW - 1 } }, "skip"],
  ["a rejection, then a withdrawal", [rejected], { record: { withdrawnAt: NOW } }, "announce"],
  ["an arrival at another target", [elsewhere], {}, "announce"],
  ["an arrival by a twin", [elsewhere], { kin: [{ id: "con_0" }] }, "skip"],
  ["a twin's, as it moved", [elsewhere], { kin: [{ id: "con_0", until: NOW }] }, "skip"],
  ["a twin's, once moved", [elsewhere], { kin: [{ id: "con_0", until: NOW - 1 }] }, "announce"],
  ["a feed's arrival", [sent], { isFeed: true, record: told(NOW) }, "skip"],
  [
    "a feed's arrival, then a withdrawal",
    [sent],
    { isFeed: true, record: { ...told(NOW), withdrawnAt: NOW } },
    "announce",
  ],
  [
    "a feed's arrival, a withdrawal and a failure",
    [sent, { status: "failed", createdAt: NOW + 2 }],
    { isFeed: true, record: { ...told(NOW + 2), withdrawnAt: NOW + 1 } },
    "announce",
  ],
  [
    "a feed's return, accepted in the same moment as the withdrawal",
    [{ status: "failed", createdAt: NOW - 9 }, sent],
    { isFeed: true, record: { ...told(NOW + 2), withdrawnAt: NOW + 1 } },
    "skip",
  ],
])("a publication after %s", (_, earlier, more, expected) => {
  expect(judgePublication(...situationOf(earlier, more)).kind).toBe(expected);
});

test("a twin for some of the recipients spares only those", () => {
  const earlier = [{ ...elsewhere, recipients: [{ id: "a" }] }];
  const kin = [{ id: "con_0", isPartial: true }];
  expect(judgePublication(...situationOf(earlier, { kin }))).toEqual({
    kind: "announce",
    start: { progress: { recipients: { a: { key: "", state: "reached" } } } },
  });
});

test("the latest waiting delivery on the target stands for a publication", () => {
  const earlier = [{ createdAt: NOW + 1 }, {}, sent, { connectionId: "con_0", createdAt: NOW + 2 }];
  expect(judgePublication(...situationOf(earlier)).waiting.id).toBe("dlv_0");
});

test.each([
  ["an arrival", sent, undefined, "announce"],
  ["one that is held", { status: "held" }, "New", "skip"],
  ["one planned with the same words", planned, "First", "skip"],
  ["one planned with other words", planned, "New", "announce"],
  ["one delayed with its text written", { ...planned, content: {} }, "New", "skip"],
  ["one under way", { status: "sending", customText: "First" }, undefined, "skip"],
  ["one under way, too late for new words", { status: "sending" }, "New", "announce"],
])("sharing again after %s", (_, earlier, text, expected) => {
  expect(judgeReshare(...situationOf([earlier]), text).kind).toBe(expected);
});

const awaiting = { status: "awaiting_approval", editorsChoice: { text: "Old" } };
test.each([
  ["is under way", { status: "sending" }, "New", ["sending", undefined]],
  ["is held", { status: "held", reason: reason("flood") }, "New", ["held", "New"]],
  [
    "is too old",
    { status: "held", reason: reason("post_too_old") },
    undefined,
    ["scheduled", undefined],
  ],
  ["awaits approval", awaiting, undefined, ["awaiting_approval", "Old"]],
  ["awaits approval of those words", awaiting, "Old", ["awaiting_approval", "Old"]],
  ["awaits approval of other words", awaiting, "New", ["scheduled", "New"]],
])("a re-share's stand-in that %s", (_, delivery, text, expected) => {
  const { status, editorsChoice } = standingIn(aDelivery(delivery), text, NOW);
  expect([status, editorsChoice?.text]).toEqual(expected);
});
