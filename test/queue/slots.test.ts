import { expect, test } from "vitest";
import {
  DAY,
  edit,
  HOUR,
  MINUTE,
  pause,
  publishMany,
  remove,
  resume,
  stateOf,
  usePeople,
  WITHDRAWALS,
  withdraw,
  withdrawAndRepublish,
} from "../people/support.ts";
import { arrivalTimes, atMidnight, NINE_AND_FIVE, queueOf, slotsOf } from "./support.ts";

const crier = usePeople();

async function withQueue(count, settings = {}, siteFields = {}) {
  const at = await atMidnight(crier);
  const site = await crier.site(siteFields);
  const connection = await site.connect("mastodon", {
    settings: { slots: NINE_AND_FIVE, ...settings },
  });
  const events = await publishMany(site, count);
  await crier.advance(1);
  const shareOf = async (number) => (await site.shares(events[number - 1]))[0];
  return { at, site, connection, events, shareOf };
}

test("each new post takes the next free slot, and goes when every report says that it will", async () => {
  const { at, site, events, shareOf } = await withQueue(3);
  const times = [at(0, 9), at(0, 17), at(1, 9)];
  const slots = await slotsOf(site, { until: at(1, 18) });
  expect(slots.map(({ at, share }) => [at, share?.at])).toEqual([
    ...times.map((time) => [time, time]),
    [at(1, 17), undefined],
  ]);
  expect((await shareOf(3)).at).toBe(times[2]);
  expect((await site.delivery(events[1])).nextAttemptAt).toBe(times[1]);
  const { data } = await site.client("POST /v1/preview", {
    post: site.event().post,
    forecast: { of: "publication" },
  });
  expect(data[0].forecast).toMatchObject({ outcome: "scheduled", at: at(1, 17) });

  await crier.advance(3 * DAY);
  expect(crier.arrived()).toEqual([1, 2, 3]);
  expect(arrivalTimes(crier)).toEqual(times);
});

test("a post that comes just after a slot waits for the next, though that one stayed empty", async () => {
  const { at, site } = await withQueue(0);
  await crier.advance(9 * HOUR + MINUTE);
  await publishMany(site, 1);
  await crier.advance(DAY);
  expect(arrivalTimes(crier)).toEqual([at(0, 17)]);
});

test.each(Object.keys(WITHDRAWALS))("a post that is %s leaves no hole", async (how) => {
  const { at, site, events } = await withQueue(3);
  await withdraw(site, events[0], how);
  await crier.advance(1);
  expect(await queueOf(site)).toEqual([2, 3]);
  await crier.advance(3 * DAY);
  expect([crier.arrived(), arrivalTimes(crier)]).toEqual([
    [2, 3],
    [at(0, 9), at(0, 17)],
  ]);
});

test("nor does one whose withdrawal has yet to be dispatched when its slot comes", async () => {
  const { at, site, events } = await withQueue(2);
  await crier.advance(9 * HOUR - 10);
  crier.intercept("trigger");
  await withdraw(site, events[0]);
  await crier.advance(30);
  expect([crier.arrived(), arrivalTimes(crier)]).toEqual([[2], [at(0, 9)]]);
});

test("an undo keeps a post's place", async () => {
  const { site, events } = await withQueue(2);
  await withdrawAndRepublish(site, events[0]);
  await crier.advance(1);
  expect(await queueOf(site)).toEqual([1, 2]);
});

test("an editor reorders the queue, and what comes later still goes last", async () => {
  const { at, site, shareOf } = await withQueue(4);
  const move = async (number, changes) =>
    (await site.client("PATCH /v1/shares/:id", { id: (await shareOf(number)).id, ...changes }))
      .share;
  expect((await move(4, { position: 1 })).at).toBe(at(0, 9));
  await move(1, { position: 99 });
  await move(2, { text: "Number 2, in other words" });
  await publishMany(site, 5, 5);
  await crier.advance(1);
  expect(await queueOf(site)).toEqual([4, 2, 3, 1, 5]);
  await crier.advance(3 * DAY);
  expect(crier.arrived()).toEqual([4, 2, 3, 1, 5]);
});

test("what is sent now, or given a time, leaves the queue and uses no slot", async () => {
  const { at, site, events, shareOf } = await withQueue(3);
  await site.act("send-now", await site.delivery(events[1]));
  await site.client("PATCH /v1/shares/:id", { id: (await shareOf(1)).id, at: at(0, 8) });
  await crier.advance(DAY);
  expect([crier.arrived(), arrivalTimes(crier)]).toEqual([
    [2, 1, 3],
    [at(0, 0), at(0, 8), at(0, 9)],
  ]);
});

test("a share for the next slot joins the queue once, however often it is asked for", async () => {
  const { at, site, connection, events } = await withQueue(2);
  const request = { postId: events[0].post.id, connectionId: connection.id, at: "Next" };
  const { share } = await site.client("POST /v1/shares", request);
  await crier.advance(MINUTE);
  expect(share).toMatchObject({ at: at(1, 9), progress: { reason: { code: "in_queue" } } });
  expect((await site.client("POST /v1/shares", request)).share.id).toBe(share.id);
  await crier.advance(3 * DAY);
  expect([crier.arrived(), arrivalTimes(crier).at(-1)]).toEqual([[1, 2, 1], at(1, 9)]);
});

test("a pause keeps the queue in its order, and the slots that it missed are not made up for", async () => {
  const { at, site, connection, shareOf } = await withQueue(3);
  await site.client("PATCH /v1/shares/:id", { id: (await shareOf(3)).id, position: 1 });
  await pause(site, connection);
  await crier.advance(2 * DAY + 10 * HOUR);
  await resume(site, connection);
  await crier.advance(2 * DAY);
  expect([crier.arrived(), arrivalTimes(crier)]).toEqual([
    [3, 1, 2],
    [at(2, 17), at(3, 9), at(3, 17)],
  ]);
});

test("a post that has queued for longer than the age limit survives a short pause", async () => {
  const { site, connection } = await withQueue(
    3,
    { slots: [{ at: "09:00" }] },
    { floodGuard: { maxAgeDays: 1 } },
  );
  await crier.advance(2 * DAY);
  await pause(site, connection);
  await resume(site, connection);
  await crier.advance(DAY);
  expect(crier.arrived()).toEqual([1, 2, 3]);
});

test("a retry needs no new slot, and lends its own to nobody", async () => {
  const { at } = await withQueue(2);
  crier.fail("mastodon", 503);
  await crier.advance(10 * HOUR);
  expect(crier.arrived()).toEqual([1]);
  await crier.advance(DAY);
  expect(arrivalTimes(crier)[1]).toBe(at(0, 17));
});

test("a retry that a pause has held takes a new slot", async () => {
  const { at, site, connection } = await withQueue(1);
  crier.fail("mastodon", 503, { times: 3 });
  await crier.advance(9 * HOUR + 2 * MINUTE);
  await pause(site, connection);
  await resume(site, connection);
  await crier.advance(DAY);
  expect(arrivalTimes(crier)).toEqual([at(0, 17)]);
});

test("after an outage one post goes late, and the others keep to later slots", async () => {
  const { at } = await withQueue(3);
  await crier.stack.jump(DAY + 12 * HOUR);
  await crier.advance(HOUR);
  expect(crier.arrived()).toEqual([1]);
  await crier.advance(DAY);
  expect(arrivalTimes(crier).slice(1)).toEqual([at(1, 17), at(2, 9)]);
});

test("a text is approved before its slot, and one that is not lets the next go first", async () => {
  const { at, site, events } = await withQueue(2, { approval: true });
  expect(await stateOf(site, events[0])).toEqual(["awaiting_approval", undefined]);
  await site.act("approve", await site.delivery(events[1]));
  await crier.advance(10 * HOUR);
  await site.act("approve", await site.delivery(events[0]));
  await crier.advance(DAY);
  expect([crier.arrived(), arrivalTimes(crier)]).toEqual([
    [2, 1],
    [at(0, 9), at(0, 17)],
  ]);
});

test("new slots and a new time zone apply to what waits, and none that has passed is used", async () => {
  const { at, site, connection } = await withQueue(3);
  await crier.advance(2 * HOUR);
  await edit(site, connection, { settings: { slots: [{ at: "1:00" }, { at: "03:00" }] } });
  await crier.advance(2 * HOUR);
  await site.client("PATCH /v1/site", { timeZone: "Etc/GMT+2" });
  await crier.advance(2 * HOUR);
  await edit(site, connection, { settings: { slots: null } });
  await crier.advance(MINUTE);
  expect(arrivalTimes(crier)).toEqual([at(0, 3), at(0, 5), at(0, 6)]);
});

test("a notice of a draft does not wait behind the queue", async () => {
  await atMidnight(crier);
  const site = await crier.site();
  await site.connect("slack-webhook", { settings: { slots: NINE_AND_FIVE } });
  await publishMany(site, 1);
  await site.publish({ title: "Number 2" }, { type: "post.awaiting_review" });
  expect(crier.arrived()).toEqual([2]);
});

test.each([
  [{ slots: [{ at: "25:00" }] }, "settings.slots[0].at: must be a time of day"],
  [{ slots: [{ at: "9:00", days: ["mon", "mars"] }] }, "settings.slots[0].days[1]: must be one of"],
  [{ slots: [{ at: "9:00", days: [] }] }, "settings.slots[0].days: must not be empty"],
  [{ evergreen: { cooldownDays: 30 } }, "settings.evergreen: Mastodon has no slots to fill"],
  [{ slots: NINE_AND_FIVE, evergreen: { minAgeDays: 3 } }, "evergreen.cooldownDays: is required"],
  [{ slots: NINE_AND_FIVE, evergreen: {} }, "evergreen.cooldownDays: is required"],
])("%j is refused", async (settings, detail) => {
  const site = await crier.site();
  const { id } = await site.connect("mastodon");
  const { status, body } = await site.api("PATCH", `/v1/connections/${id}`, { settings });
  expect([status, body.detail]).toEqual([400, expect.stringContaining(detail)]);
});

test("next is refused where there are no slots", async () => {
  const site = await crier.site();
  const { id: connectionId } = await site.connect("mastodon");
  const { post } = await site.publish();
  const reply = await site.api("POST", "/v1/shares", { postId: post.id, connectionId, at: "next" });
  expect(reply.body.detail).toMatch(/^at: .*has no slots/);
});

test.each([
  [
    "its slots are taken away",
    (...args) => edit(...args, { settings: { slots: null } }),
    "delivered",
  ],
  ["its connection is deleted", remove, "cancelled"],
])("a post that joins the queue just as %s is not left there", async (_, change, status) => {
  const { site, connection } = await withQueue(0);
  const triggers = crier.intercept("trigger");
  const event = site.event();
  await site.client("POST /v1/events", event);
  await expect.poll(() => triggers.length).toBe(1);
  crier.stack.jobs.intercept = undefined;
  const joining = crier.holdCommit("beforeCommit", /\/deliveries\//);
  crier.stack.jobs.add(triggers[0]);
  await joining.reached();
  await change(site, connection);
  await expect.poll(() => crier.stored()).not.toMatch(/review_/);
  joining.open();
  await crier.advance(MINUTE);
  expect((await site.delivery(event)).status).toBe(status);
});

test("a post whose delay ends in quiet hours goes in the slot that was forecast", async () => {
  const settings = {
    slots: [{ at: "03:00" }, { at: "06:00" }, { at: "09:00" }],
    quietHours: { start: "01:00", end: "06:00" },
    delaySeconds: 2 * HOUR,
  };
  const { at, shareOf } = await withQueue(1, settings);
  expect((await shareOf(1)).at).toBe(at(0, 9));
  await crier.advance(DAY);
  expect(arrivalTimes(crier)).toEqual([at(0, 9)]);
});
