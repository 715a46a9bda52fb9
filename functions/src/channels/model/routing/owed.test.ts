import { expect, test } from "vitest";
import { aDelivery, NOW } from "../../../../../test/support/world.ts";
import { shareOf } from "../delivery/share-of.ts";
import { whatIsOwed } from "../owed/sends.ts";
import { reason } from "../reasons.ts";
import { standingIn } from "./rounds.ts";

const sent = { status: "delivered" };
const rejected = { status: "cancelled", reason: reason("rejected_by_editor") };
const elsewhere = { ...sent, connectionId: "con_0" };
const planned = { reason: reason("delayed"), customText: "First" };
const told = (at) => ({ announced: { published_con_1: { round: 1, at } } });

function owed(
  earlier,
  { record, related = [], isFeed = false, recipients } = {},
  asker = { kind: "publication" },
) {
  const deliveries = earlier.map((each, index) => aDelivery({ id: `dlv_${index}`, ...each }));
  const announcement = {
    record: { announced: {}, ...record },
    ...{ type: "post.published", connectionId: "con_1", isFeed, related, recipients },
  };
  const pending = deliveries.filter((each) => shareOf(each).standing === "pending");
  return whatIsOwed(
    announcement,
    { shares: deliveries.map(shareOf), pending, suspended: [] },
    asker,
  );
}

test.each([
  ["no history", [], {}, "send"],
  ["an arrival", [sent], {}, "nothing"],
  ["a failure", [{ status: "failed" }], {}, "send"],
  ["a failure and an arrival", [{ status: "failed" }, sent], {}, "nothing"],
  ["the draft's notice", [{ ...sent, eventType: "post.awaiting_review" }], {}, "send"],
  ["a rejection", [rejected], {}, "nothing"],
  ["a rejection since the withdrawal", [rejected], { record: { withdrawnAt: NOW - 1 } }, "nothing"],
  ["a rejection, then a withdrawal", [rejected], { record: { withdrawnAt: NOW } }, "nothing"],
  ["an arrival at another target", [elsewhere], {}, "send"],
  ["an arrival by a twin", [elsewhere], { related: [{ id: "con_0" }] }, "nothing"],
  ["a twin's, as it moved", [elsewhere], { related: [{ id: "con_0", until: NOW }] }, "nothing"],
  ["a twin's, once moved", [elsewhere], { related: [{ id: "con_0", until: NOW - 1 }] }, "send"],
  ["a feed's arrival", [sent], { isFeed: true, record: told(NOW) }, "nothing"],
  [
    "a feed's arrival, then a withdrawal",
    [sent],
    { isFeed: true, record: { ...told(NOW), withdrawnAt: NOW } },
    "send",
  ],
  [
    "a feed's arrival, a withdrawal and a failure",
    [sent, { status: "failed", createdAt: NOW + 2 }],
    { isFeed: true, record: { ...told(NOW + 2), withdrawnAt: NOW + 1 } },
    "send",
  ],
  [
    "a feed's return, accepted in the same moment as the withdrawal",
    [{ status: "failed", createdAt: NOW - 9 }, sent],
    { isFeed: true, record: { ...told(NOW + 2), withdrawnAt: NOW + 1 } },
    "nothing",
  ],
])("a publication after %s", (_, earlier, more, expected) => {
  expect(owed(earlier, more).kind).toBe(expected);
});

const other = { connectionId: "con_0" };
const reaching = (...ids) => ({ ...sent, recipients: ids.map((id) => ({ id })) });
test.each([
  ["has reached one", [{ ...other, ...reaching("A", "z") }], "publication", ["a"]],
  ["is on its way to one", [other], "publication", ["a"]],
  ["was cancelled by a person", [{ ...other, ...rejected }], "publication", ["a"]],
  ["has failed", [{ ...other, status: "failed" }], "publication", undefined],
  ["has left that one to this", [{ ...other, leftOut: ["a"] }], "publication", undefined],
  ["was refused by that one", [{ ...other, ...reaching("z") }], "publication", undefined],
  [
    "failed, though this one left a recipient to it",
    [
      { ...other, status: "failed" },
      { ...reaching("b"), leftOut: ["a"] },
    ],
    "sync",
    ["b"],
  ],
  [
    "has reached one, and the post is shared again",
    [{ ...other, ...reaching("a") }],
    "reshare",
    undefined,
  ],
])("when a list that shares a recipient %s", (_, earlier, kind, leftOut) => {
  const related = [{ id: "con_0", isPartial: true, recipients: ["a", "z"] }];
  const answer = owed(earlier, { related, recipients: ["a", "b"] }, { kind });
  expect([answer.kind, answer.start?.leftOut]).toEqual(["send", leftOut]);
});

test("nothing is owed once others have reached every recipient", () => {
  const related = [{ id: "con_0", isPartial: true }];
  expect(
    owed([{ ...other, ...reaching("a", "b") }], { related, recipients: ["a", "b"] }).kind,
  ).toBe("nothing");
});

test("the latest waiting delivery on the target stands for a publication", () => {
  const earlier = [{ createdAt: NOW + 1 }, {}, sent, { connectionId: "con_0", createdAt: NOW + 2 }];
  expect(owed(earlier).waiting.id).toBe("dlv_0");
});

test.each([
  ["an arrival", sent, undefined, "send"],
  ["one that is held", { status: "held" }, "New", "nothing"],
  ["one planned with the same words", planned, "First", "nothing"],
  ["one planned with other words", planned, "New", "send"],
  ["one delayed with its text written", { ...planned, content: {} }, "New", "nothing"],
  ["one under way", { status: "sending", customText: "First" }, undefined, "nothing"],
  ["one under way, too late for new words", { status: "sending" }, "New", "send"],
])("sharing again after %s", (_, earlier, text, expected) => {
  expect(owed([earlier], {}, { kind: "reshare", customText: text }).kind).toBe(expected);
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
  const { status, editorsChoice } = standingIn(aDelivery(delivery), text, {}, NOW);
  expect([status, editorsChoice?.text]).toEqual(expected);
});

test("a replay has nobody to reach if its delivery left to others all who are not waiting for one", () => {
  const delivery = aDelivery({ id: "dlv_replayed", status: "cancelled", leftOut: ["a"] });
  const more = { recipients: ["a", "b"] };
  expect(owed([{ leftOut: ["a"] }], more, { kind: "replay", delivery }).kind).toBe("nothing");
  expect(owed([], more, { kind: "replay", delivery })).toMatchObject({ start: { leftOut: ["a"] } });
});

test("a repeat that a bulk replay takes up goes only to those whom it was for", () => {
  const plan = { at: NOW, repeat: { number: 1, days: 1 } };
  const delivery = aDelivery({ status: "failed", reshare: true, plan, leftOut: ["b"] });
  const answer = owed([], { recipients: ["a", "b"] }, { kind: "missed", delivery });
  expect(answer.start.leftOut).toEqual(["b"]);
});
