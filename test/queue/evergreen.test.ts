import { expect, test } from "vitest";
import {
  DAY,
  edit,
  HOUR,
  pause,
  publishMany,
  remove,
  resume,
  upTo,
  usePeople,
  WITHDRAWALS,
  withdraw,
} from "../people/support.ts";
import { textOf } from "../support/crier.ts";
import { arrivalTimes, atMidnight, importPosts, oldPost, queueOf, slotsOf } from "./support.ts";

const crier = usePeople();

const DAILY = [{ at: "09:00" }];

/** Post 1 is the oldest. */
async function withArchive(count, evergreen = {}, settings = {}, changes = {}) {
  const at = await atMidnight(crier);
  const site = await crier.site();
  const posts = upTo(count).map((number) => oldPost(crier, number, 1000 - number, changes[number]));
  await importPosts(site, posts);
  const all = { slots: DAILY, evergreen: { cooldownDays: 30, ...evergreen }, ...settings };
  const connection = await site.connect("mastodon", { settings: all });
  await crier.advance(1);
  const pickOf = async (number) =>
    (await slotsOf(site)).find(({ share }) => share?.postId === String(number)).share;
  return { at, site, connection, posts, pickOf, settings: all };
}

test("the coming week's picks are visible, the longest rested first, and go in their slots", async () => {
  const { at, site } = await withArchive(12);
  expect(await queueOf(site)).toEqual(upTo(7));
  expect((await slotsOf(site))[0].share).toMatchObject({ isEvergreen: true, at: at(0, 9) });
  await crier.advance(2 * DAY);
  expect([crier.arrived(), arrivalTimes(crier)]).toEqual([
    [1, 2],
    [at(0, 9), at(1, 9)],
  ]);
  expect(await queueOf(site)).toEqual(upTo(9, 3));
});

test("a new post always comes first", async () => {
  const { site, pickOf } = await withArchive(3);
  await crier.advance(9 * HOUR - 30);
  await publishMany(site, 50, 50);
  const { id } = await pickOf(2);
  const jump = await site.api("PATCH", `/v1/shares/${id}`, { position: 1 });
  expect(jump.body.detail).toMatch(/^position: must be at least 2/);
  await site.client("PATCH /v1/shares/:id", { id, position: 2 });
  await crier.advance(4 * DAY);
  expect(crier.arrived()).toEqual([50, 2, 1, 3]);
});

test("a post rests for its cool-down, slots stay empty meanwhile, and it comes back in other words", async () => {
  const { at } = await withArchive(1, { cooldownDays: 3 });
  await crier.advance(9 * DAY);
  expect(arrivalTimes(crier)).toEqual([at(0, 9), at(4, 9), at(8, 9)]);
  expect(new Set(crier.messages().map(textOf)).size).toBe(3);
});

test("rules, the least age and another tool's recent share keep posts out", async () => {
  const tagged = (value) => ({ conditions: [{ field: "tags", operator: "contains", value }] });
  const both = { tags: ["kiln", "timeless"] };
  const { site } = await withArchive(
    6,
    { minAgeDays: 90, rules: tagged("timeless") },
    { rules: tagged("kiln") },
    {
      1: { tags: ["kiln"] },
      2: { tags: ["timeless"] },
      3: { ...both, publishedAt: crier.time(-80 * DAY) },
      4: { ...both, shared: [{ integrationId: "mastodon", at: crier.time(-9 * DAY) }] },
      5: { ...both, shared: [{ integrationId: "mastodon", at: crier.time(-40 * DAY) }] },
      6: { ...both, shared: [{ integrationId: "bluesky", at: crier.time(-DAY) }] },
    },
  );
  expect(await queueOf(site)).toEqual([6, 5]);
});

test("what did well goes before what has rested a little longer", async () => {
  await atMidnight(crier);
  const site = await crier.site();
  const connection = await site.connect("mastodon");
  await publishMany(site, 1);
  await crier.advance(HOUR);
  await edit(site, connection, { settings: { engagement: true } });
  await publishMany(site, 2, 2);
  await crier.advance(3 * DAY);
  await edit(site, connection, { settings: { slots: DAILY, evergreen: { cooldownDays: 1 } } });
  await crier.advance(1);
  expect(await queueOf(site)).toEqual([2, 1]);
});

test("a pick that is skipped rests, and a post that is excluded is never picked", async () => {
  const { site, pickOf } = await withArchive(3, { cooldownDays: 5 });
  await site.client("POST /v1/shares/:id/cancel", { id: (await pickOf(1)).id });
  const { post } = await site.client("PATCH /v1/posts/:id", { id: "2", evergreen: false });
  expect([post.evergreen, await queueOf(site)]).toEqual([false, [3]]);
  await importPosts(site, [oldPost(crier, 2, 998)]);
  await crier.advance(6 * DAY);
  expect(crier.arrived()).toEqual([3, 1]);

  await site.client("PATCH /v1/posts/:id", { id: "2", evergreen: true });
  await crier.advance(1);
  expect(await queueOf(site)).toContain(2);
});

test.each(Object.keys(WITHDRAWALS))("a post that is %s gives way to another", async (how) => {
  const { site, posts } = await withArchive(8);
  await withdraw(site, { post: posts[0] }, how);
  await crier.advance(1);
  expect(await queueOf(site)).toEqual(upTo(8, 2));
  await crier.advance(10 * DAY);
  expect(crier.arrived()).toEqual(upTo(8, 2));
});

test.each([
  ["a share", (site, request) => site.client("POST /v1/shares", request)],
  ["a sync", (site, { postId }) => site.client("POST /v1/sync", { postId, reshare: true })],
])("%s by hand starts the cool-down of a post that has been picked", async (_, share) => {
  const { site, connection } = await withArchive(2);
  await share(site, { postId: "1", connectionId: connection.id });
  await crier.advance(5 * DAY);
  expect(crier.arrived()).toEqual([1, 2]);
});

test("a post that a person kept from a connection, or took down there, is not picked for it", async () => {
  await atMidnight(crier);
  const site = await crier.site();
  const connection = await site.connect("mastodon", { settings: { delaySeconds: 60 } });
  await site.publish({ title: "Number 1" }, { connections: [] });
  const [cancelled, removed] = await publishMany(site, 4, 2);
  await site.act("cancel", await site.delivery(cancelled));
  await crier.advance(HOUR);
  await site.client("POST /v1/shares/:id/remove", { id: (await site.shares(removed))[0].id });
  await crier.advance(2 * DAY);
  await edit(site, connection, { settings: { slots: DAILY, evergreen: { cooldownDays: 1 } } });
  await crier.advance(1);
  expect(await queueOf(site)).toEqual([4]);
});

test("turning it off drops the picks, and costs their posts no rest", async () => {
  const { site, connection, settings } = await withArchive(2);
  await edit(site, connection, { settings: { evergreen: null, slots: null } });
  await crier.advance(2 * DAY);
  expect(crier.messages()).toEqual([]);
  await edit(site, connection, { settings });
  await crier.advance(1);
  expect(await queueOf(site)).toEqual([1, 2]);
});

test("a long pause gathers no picks, and leaves none for the owner to release", async () => {
  const { site, connection } = await withArchive(12);
  await pause(site, connection);
  await crier.advance(10 * DAY);
  await resume(site, connection);
  await crier.advance(DAY);
  expect([crier.arrived(), await queueOf(site)]).toEqual([[1], upTo(8, 2)]);
});

test("a connection that is made again keeps the cool-downs of the old one", async () => {
  const { site, connection, settings } = await withArchive(3);
  await crier.advance(DAY);
  await remove(site, connection);
  await site.connect("mastodon", { seed: connection.seed, settings });
  await crier.advance(1);
  expect(await queueOf(site)).toEqual([2, 3]);
});

test.each([
  ["shares it", (site, request) => site.client("POST /v1/shares", request)],
  ["replays it", (site, _, { id }) => site.client("POST /v1/deliveries/:id/replay", { id })],
])("a pick that waits for a retry is dropped when somebody %s", async (_, send) => {
  await atMidnight(crier);
  const site = await crier.site();
  const connection = await site.connect("mastodon");
  crier.fail("mastodon", 422);
  const event = await site.publish();
  const failed = await site.delivery(event);
  await edit(site, connection, { settings: { slots: DAILY, evergreen: { cooldownDays: 30 } } });
  crier.fail("mastodon", 503, { times: 4 });
  await crier.advance(9 * HOUR + 600);
  await send(site, { postId: event.post.id, connectionId: connection.id }, failed);
  await crier.advance(2 * DAY);
  expect(crier.messages()).toHaveLength(1);
  const { data } = await site.client("GET /v1/deliveries", { status: "cancelled" });
  expect(data.map(({ reason }) => reason.code)).toEqual(["pick_dropped"]);
});

test("a new post that the connection passed over is not picked before its delay is up", async () => {
  const at = await atMidnight(crier);
  const site = await crier.site();
  await site.connect("mastodon", {
    settings: { slots: DAILY, evergreen: { cooldownDays: 30 }, delaySeconds: DAY },
  });
  await site.publish({ publishedAt: at(0, 0) }, { importing: true });
  await crier.advance(3 * DAY);
  expect(arrivalTimes(crier)).toEqual([at(1, 9)]);
});

test("with approval, picks wait for it, and no more than a week's gather", async () => {
  const { site } = await withArchive(12, {}, { approval: true });
  await crier.advance(9 * DAY);
  const { data } = await site.client("GET /v1/deliveries", { status: "awaiting_approval" });
  expect([data.length, crier.messages()]).toEqual([7, []]);
  await site.act("approve", data[0]);
  await crier.advance(DAY);
  expect(crier.arrived()).toEqual([Number(data[0].postId)]);
});

test("a post that the rules want is found however deep it lies", async () => {
  const rules = { conditions: [{ field: "tags", operator: "is_not_empty" }] };
  const { site } = await withArchive(350, { rules }, {}, { 345: { tags: ["kiln"] } });
  expect(await queueOf(site)).toEqual([345]);
});
