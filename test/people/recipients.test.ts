// A recipient is remembered, whichever lists it is on.
import { describe, expect, test } from "vitest";
import { siteWith } from "../support/publishing.ts";
import {
  DAY,
  DISCORD,
  edit,
  HOUR,
  LISTS,
  pause,
  publishMany,
  remove,
  SLACK,
  usePeople,
  withdraw,
  withdrawAndRepublish,
} from "./support.ts";

const crier = usePeople();
const reached = () =>
  crier
    .messages()
    .map(({ to }) => to)
    .sort();
const sync = async (site, { post }) => {
  await site.client("POST /v1/sync", { postId: post.id });
  await crier.advance(HOUR);
};

describe.each(LISTS)("on two $id lists", ({ id, recipients: [a, b, c], configOf }) => {
  async function overlapping(
    first = {},
    second = first,
    lists = [
      [a, b],
      [b, c],
    ],
  ) {
    const site = await crier.site();
    const one = await site.connect(id, { config: configOf(lists[0]), settings: first });
    const two = await site.connect(id, { config: configOf(lists[1]), settings: second });
    return { site, one, two };
  }

  test.each([
    [
      "that overlap",
      [
        [a, b],
        [b, c],
      ],
    ],
    ["of which the first is part of the second", [[b], [a, b, c]]],
  ])("%s, gets a post once", async (_, lists) => {
    const { site } = await overlapping({}, {}, lists);
    const event = await site.publish();
    await withdrawAndRepublish(site, event);
    await sync(site, event);
    expect(reached()).toEqual([a, b, c]);
  });

  test("gets a re-share once", async () => {
    const { site } = await overlapping();
    await site.publish((await site.publish()).post, { reshare: true });
    expect(reached()).toEqual([a, a, b, b, c, c]);
  });

  test("gets it through the one that is not paused", async () => {
    const { site, one } = await overlapping();
    await pause(site, one);
    await site.publish();
    expect(reached()).toEqual([b, c]);
    await site.client("POST /v1/connections/:id/resume", { id: one.id });
    await crier.advance(HOUR);
    expect(reached()).toEqual([a, b, c]);
  });

  test("gets it by a sync if the list that was to bring it is deleted", async () => {
    const { site, one } = await overlapping({ delaySeconds: HOUR }, {});
    const event = await site.publish();
    await remove(site, one);
    await sync(site, event);
    expect(reached()).toEqual([b, c]);
  });

  test("does not get it again once it is taken off the list that brought it", async () => {
    const { site, one } = await overlapping();
    const event = await site.publish();
    await edit(site, one, { config: configOf([a]) });
    await sync(site, event);
    expect(reached()).toEqual([a, b, c]);
  });

  test("keeps its gap, and holds up nobody else", async () => {
    const { site, two } = await overlapping({ minGapSeconds: HOUR });
    await site.publish();
    await crier.advance(5);
    expect(reached()).toEqual([a, b, c]);
    await crier.advance(DAY);
    await site.publish({}, { connections: [two.id] });
    await site.publish();
    await crier.advance(HOUR - 60);
    expect(reached().filter((each) => each === b)).toHaveLength(2);
    await crier.advance(120);
    expect(reached().filter((each) => each === b)).toHaveLength(3);
  });
});

test("a chat on two lists gets one repeat, though one share was marked as sent", async () => {
  const site = await crier.site();
  const settings = { repeatAfterDays: [1], onUnknown: "hold" };
  await site.connect("telegram", { config: { chatId: ["101", "102"] }, settings });
  const second = await site.connect("telegram", { config: { chatId: ["102", "103"] }, settings });
  const toLast = (request) =>
    crier.isSend("telegram")(request) && /"chat_id":"?103/.test(request.body);
  crier.fail("telegram", "drop", { when: toLast, afterStoring: true });
  const event = await site.publish();
  await site.act("mark-sent", await site.delivery(event, second));
  await crier.advance(48 * HOUR);
  const got = crier.messages().map(({ payload }) => String(payload.chat_id));
  expect(got.toSorted()).toEqual(["101", "101", "102", "102", "103", "103"]);
});

test("a chat gets no second repeat from the share of a deleted list that it was not on", async () => {
  const site = await crier.site();
  const settings = { repeatAfterDays: [1], onUnknown: "hold" };
  const first = await site.connect("telegram", { config: { chatId: ["101", "102"] }, settings });
  await site.connect("telegram", { config: { chatId: ["102", "103"] }, settings });
  const toFirst = (request) =>
    crier.isSend("telegram")(request) && /"chat_id":"?101/.test(request.body);
  crier.fail("telegram", "drop", { when: toFirst, afterStoring: true });
  const delivery = await site.delivery(await site.publish(), first);
  await site.client("DELETE /v1/connections/:id", { id: first.id });
  await site.act("mark-sent", delivery);
  await crier.advance(48 * HOUR);
  const got = crier.messages().map(({ payload }) => String(payload.chat_id));
  expect(got.filter((id) => id === "103")).toHaveLength(2);
});

test("a chat on two lists with digests gets one digest", async () => {
  const site = await crier.site();
  const settings = {
    digest: { every: "day", at: `${(new Date(crier.time()).getUTCHours() + 2) % 24}:00` },
  };
  for (const chatId of [
    ["101", "102"],
    ["102", "103"],
  ])
    await site.connect("telegram", { config: { chatId }, settings });
  const [first] = await publishMany(site, 2);
  await crier.advance(DAY);
  await sync(site, first);
  await crier.advance(DAY);
  expect(reached()).toEqual(["101", "102", "103"]);
});

describe("a connection that is deleted and made again", () => {
  test("keeps the gap", async () => {
    const settings = { minGapSeconds: HOUR };
    const { site, connection } = await siteWith(crier, SLACK, { settings });
    await site.publish();
    await remove(site, connection);
    await crier.advance(60);
    await site.connect(SLACK, { settings, seed: connection.seed });
    await site.publish();
    await crier.advance(2 * HOUR);
    expect(crier.gaps()).toEqual([expect.toSatisfy((gap) => gap >= HOUR)]);
  });

  test("removes the post that went private in between", async () => {
    const settings = { onWithdraw: "remove" };
    const { site, connection } = await siteWith(crier, DISCORD, { settings });
    const [first] = await publishMany(site, 2);
    await remove(site, connection);
    await withdraw(site, first, "made private");
    await crier.advance(DAY);
    await site.connect(DISCORD, { settings, seed: connection.seed });
    await crier.advance(60);
    expect(crier.messages().map(({ removedAt }) => Boolean(removedAt))).toEqual([true, false]);
  });
});

test("a removal says that a copy may remain if the answer for one of two chats was lost", async () => {
  const settings = { onWithdraw: "remove", onUnknown: "hold" };
  const { site } = await siteWith(crier, "telegram", {
    config: { chatId: ["101", "102"] },
    settings,
  });
  crier.fail("telegram", "drop", { afterStoring: true });
  const event = await site.publish();
  await withdraw(site, event, "made private");
  await crier.advance(HOUR);
  expect(crier.messages().filter(({ removedAt }) => !removedAt)).toHaveLength(1);
  expect((await site.shares(event))[0].removal.reason.code).toBe("copy_may_remain");
});

test("to mark a delivery as sent does not undo the removal of its message", async () => {
  const settings = { onWithdraw: "remove", onUnknown: "hold", followEdits: true };
  const { site } = await siteWith(crier, "telegram", {
    config: { chatId: ["101", "102"] },
    settings,
  });
  crier.fail("telegram", "drop", { afterStoring: true });
  const event = await site.publish();
  await withdraw(site, event, "made private");
  await crier.advance(HOUR);
  await site.act("mark-sent", await site.delivery(event));
  expect((await site.shares(event))[0]).toMatchObject({
    state: "removed",
    removal: { reason: { code: "copy_may_remain" } },
  });
  await site.report(event, "post.published");
  await crier.advance(HOUR);
  const up = crier.messages().filter(({ removedAt }) => !removedAt);
  expect(new Set(up.map(({ to }) => to))).toEqual(new Set(["101", "102"]));
});

describe("with two chats", () => {
  const toChat = (id) => (request) =>
    crier.isSend("telegram")(request) && String(request.body).includes(`"${id}"`);
  async function withChats(settings, ...faults) {
    const site = await crier.site();
    await site.connect("telegram", { config: { chatId: ["101", "102"] }, settings });
    for (const [id, answer] of faults) crier.fail("telegram", answer, { when: toChat(id) });
    return { site, event: await site.publish() };
  }

  test("a sync reaches one that had refused the post, while the other is still being tried", async () => {
    const { site, event } = await withChats(
      {},
      ["101", crier.provider("telegram").refusals.gone],
      ["102", 503],
    );
    await sync(site, event);
    expect(reached()).toEqual(["101", "102"]);
  });

  test("what is cancelled after its removal stays removed, and does not come back with its post", async () => {
    const { site, event } = await withChats({ onWithdraw: "remove" }, ["102", "drop"]);
    await withdraw(site, event);
    await crier.advance(HOUR);
    await site.client("POST /v1/deliveries/:id/cancel", { id: (await site.delivery(event)).id });
    expect(await site.shares(event)).toMatchObject([{ state: "removed" }]);
    await site.publish(event.post);
    await crier.advance(HOUR);
    expect(crier.messages().filter(({ removedAt }) => !removedAt)).toEqual([]);
  });
});
