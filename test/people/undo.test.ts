// A post that is trashed and brought back finds everything as people left it.
import { describe, expect, test } from "vitest";
import { textOf } from "../support/crier.ts";
import { siteWith } from "../support/publishing.ts";
import {
  DAY,
  DISCORD,
  HOOK,
  HOUR,
  publishMany,
  SLACK,
  stateOf,
  usePeople,
  withdraw,
} from "./support.ts";

const crier = usePeople();
const events = ["post.published"];
const live = () => crier.messages().filter(({ removedAt }) => !removedAt);
const plan = async (site, { post }, { id }, more) =>
  (await site.client("POST /v1/shares", { postId: post.id, connectionId: id, ...more })).share;

async function awayFor(seconds, site, event, { how = "unpublished", ...more } = {}) {
  await withdraw(site, event, how);
  await crier.advance(seconds);
  await site.publish(event.post, {
    type: how === "unpublished" ? "post.published" : "post.updated",
    ...more,
  });
}

describe("a removal", () => {
  const settings = { onWithdraw: "remove" };

  test("spares an old post that is back in five seconds", async () => {
    const { site } = await siteWith(crier, DISCORD, { settings });
    const event = await site.publish({ publishedAt: crier.time() });
    await crier.advance(8 * DAY);
    await awayFor(5, site, event);
    await crier.advance(HOUR);
    expect([crier.messages().length, live().length]).toEqual([1, 1]);
    expect((await site.shares(event))[0].removal).toBeUndefined();
  });

  test("waits a minute after a trash, and no longer once the post goes private", async () => {
    const { site } = await siteWith(crier, DISCORD, { settings });
    const both = await publishMany(site, 2);
    for (const event of both) await withdraw(site, event);
    await crier.advance(30);
    await withdraw(site, both[1], "made private");
    await crier.advance(1);
    expect(live().map(textOf)).toEqual([expect.stringContaining("Number 1")]);
    await crier.advance(30);
    expect(live()).toEqual([]);
  });
});

describe.each([
  ["five seconds in the trash", 5, "unpublished"],
  ["an hour in the trash", HOUR, "unpublished"],
  ["five seconds with a password", 5, "given a password"],
])("after %s", (_, seconds, how) => {
  test.each([0, HOUR])("repeats go, when that is %i s after the first share", async (after) => {
    const { site } = await siteWith(crier, SLACK, { settings: { repeatAfterDays: [1, 2] } });
    const event = await site.publish();
    await crier.advance(after);
    await awayFor(seconds, site, event, { how });
    await crier.advance(3 * DAY);
    expect(crier.gaps().map((gap) => Math.round(gap / HOUR))).toEqual([24, 24]);
  });

  test.each([SLACK, HOOK])(
    "a share on %s goes once, at the time that it was moved to",
    async (id) => {
      const { site, connection } = await siteWith(crier, id, { settings: { events } });
      const sendAt = { [connection.id]: crier.time(2 * HOUR) };
      const event = await site.publish({}, { sendAt });
      const [share] = await site.shares(event);
      const at = crier.time(DAY);
      await site.client("PATCH /v1/shares/:id", { id: share.id, at });
      await awayFor(seconds, site, event, { how, ...(how === "unpublished" && { sendAt }) });
      expect(await site.shares(event)).toMatchObject([{ id: share.id, state: "planned", at }]);
      await crier.advance(DAY - seconds - 60);
      expect(crier.messages()).toEqual([]);
      await crier.advance(HOUR);
      await site.publish(event.post);
      expect(crier.messages()).toHaveLength(1);
    },
  );

  test.each([SLACK, HOOK])("a cancelled share on %s stays cancelled", async (id) => {
    const { site } = await siteWith(crier, id, { settings: { events, delaySeconds: 600 } });
    const event = await site.publish();
    await site.act("cancel", await site.delivery(event));
    await awayFor(seconds, site, event, { how });
    await crier.advance(DAY);
    expect(crier.messages()).toEqual([]);
  });

  test("a planned share goes in its own words, or not at all once those are erased", async () => {
    const { site, connection } = await siteWith(crier, SLACK);
    const event = await site.publish();
    await plan(site, event, connection, { at: crier.time(DAY), text: "One more look" });
    await awayFor(seconds, site, event, { how });
    await crier.advance(2 * DAY);
    expect(crier.messages().slice(1).map(textOf)).toEqual(
      how === "unpublished" ? [expect.stringContaining("One more look")] : [],
    );
  });
});

test("a time that the returning post names replaces the one that was moved to", async () => {
  const { site, connection } = await siteWith(crier, SLACK);
  const event = await site.publish({}, { sendAt: { [connection.id]: crier.time(HOUR) } });
  const [{ id }] = await site.shares(event);
  await site.client("PATCH /v1/shares/:id", { id, at: crier.time(DAY) });
  await awayFor(5, site, event, { sendAt: { [connection.id]: crier.time(2 * HOUR) } });
  await crier.advance(3 * HOUR);
  expect(crier.messages()).toHaveLength(1);
  await site.client("POST /v1/sync", { postId: event.post.id });
  await crier.advance(2 * DAY);
  expect(crier.messages()).toHaveLength(1);
});

test("a plan that is cancelled while its post is away stays cancelled", async () => {
  const { site, connection } = await siteWith(crier, SLACK);
  const event = await site.publish();
  const { id } = await plan(site, event, connection, { at: crier.time(DAY) });
  await withdraw(site, event);
  await crier.advance(1);
  await site.client("POST /v1/shares/:id/cancel", { id });
  await site.publish(event.post);
  await crier.advance(2 * DAY);
  expect(crier.messages()).toHaveLength(1);
});

test("an editor's words that await approval are still there", async () => {
  const { site } = await siteWith(crier, "x", { settings: { approval: true } });
  const event = await site.publish();
  const delivery = await site.delivery(event);
  expect((await site.act("edit", delivery, { text: "In my words" })).status).toBe(200);
  await awayFor(5, site, event);
  await crier.advance(1);
  await site.act("approve", delivery);
  expect(crier.messages().map(textOf)).toEqual([expect.stringContaining("In my words")]);
});

test("a post that the flood guard held is held still", async () => {
  const site = await crier.site({ floodGuard: { maxAnnouncements: 1 } });
  await site.connect(SLACK);
  const [, second] = await publishMany(site, 2);
  await crier.advance(HOUR);
  await awayFor(5, site, second);
  await crier.advance(HOUR);
  expect([await stateOf(site, second), crier.arrived()]).toEqual([["held", "flood"], [1]]);
});

test("a message that was removed and made again has one set of repeats", async () => {
  const { site } = await siteWith(crier, DISCORD, {
    settings: { onWithdraw: "remove", repeatAfterDays: [1] },
  });
  const event = await site.publish();
  await crier.advance(HOUR);
  await awayFor(HOUR, site, event);
  await crier.advance(3 * DAY);
  expect([crier.messages().length, live().length]).toEqual([3, 2]);
});

test("so has one whose repeats were planned just as its post went private", async () => {
  const { site } = await siteWith(crier, DISCORD, {
    settings: { onWithdraw: "remove", repeatAfterDays: [1] },
  });
  const late = crier.intercept("task");
  const event = await site.publish();
  await withdraw(site, event, "made private");
  await crier.advance(1);
  // The task that would end the repeat is lost, and the post is back before the sweep comes.
  crier.stack.jobs.intercept = ({ body }) => /"deliveries"/.test(body);
  for (const task of late) crier.stack.jobs.add(task);
  await crier.advance(1);
  crier.stack.jobs.intercept = undefined;
  await site.publish(event.post, { type: "post.updated" });
  await crier.advance(3 * DAY);
  expect([crier.messages().length, live().length]).toEqual([3, 2]);
});
