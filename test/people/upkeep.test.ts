// Edits, removals and readings meet the same faults, waits and pauses as a send, and fare alike.
import { describe, expect, test } from "vitest";
import { textOf } from "../support/crier.ts";
import { answerWith, callsTo, siteWith } from "../support/publishing.ts";
import {
  besidesDaily,
  DAY,
  DISCORD,
  HOOK,
  HOUR,
  NO_FLOOD,
  pause,
  publishMany,
  remove,
  resume,
  SLACK,
  usePeople,
  withdraw,
} from "./support.ts";

const crier = usePeople();
const MASTODON = "mastodon";
const [EDIT, DELETE] = [/^(PATCH|PUT) /, /^DELETE /];
const live = (id?) => crier.messages(id).filter(({ removedAt }) => !removedAt);
const shareOf = async (site, event) => (await site.shares(event)).at(-1);
const connected = (id, settings) =>
  siteWith(crier, id, { settings: { dailyCheck: false, ...settings } });
const retitle = (site, event, title) => site.report(event, "post.updated", { title });
const watch = (site) => site.connect(SLACK, { settings: { alerts: true, events: [] } });
const alerts = () => crier.messages(SLACK).map(textOf);

describe("a dead token", () => {
  async function refusedFor3Days(settings, act) {
    const { site, connection } = await connected(MASTODON, settings);
    const event = await site.publish();
    const { unauthorized } = crier.provider(MASTODON).refusals;
    answerWith(crier, / \/api\//, unauthorized, { times: Infinity });
    await act(site, event);
    await crier.advance(3 * DAY);
    expect((await site.connection(connection)).status).toBe("needs_reconnect");
    crier.recover();
    await resume(site, connection);
    await crier.advance(120);
    return shareOf(site, event);
  }

  test("has a removal wait, and it is then done", async () => {
    await refusedFor3Days({ onWithdraw: "remove" }, withdraw);
    expect([live(), callsTo(crier, DELETE).length]).toEqual([[], 2]);
  });

  test("has a removal by hand wait too", async () => {
    const byHand = async (site, event) =>
      site.client("POST /v1/shares/:id/remove", { id: (await shareOf(site, event)).id });
    await refusedFor3Days({}, byHand);
    expect([live(), callsTo(crier, DELETE).length]).toEqual([[], 2]);
  });

  test("has an edit wait", async () => {
    await refusedFor3Days({ followEdits: true }, (site, event) => retitle(site, event, "New"));
    expect(live().map(textOf)).toEqual([expect.stringMatching(/^New/)]);
  });

  test("has a reading wait", async () => {
    const { engagement } = await refusedFor3Days({ engagement: true }, () => {});
    expect(engagement.likes).toBeGreaterThan(0);
  });
});

describe("a pause", () => {
  test("of 32 days leaves a reading for afterwards", async () => {
    const { site, connection } = await connected(MASTODON, { engagement: true });
    const event = await site.publish();
    await pause(site, connection);
    await crier.advance(32 * DAY);
    expect((await shareOf(site, event)).engagement).toBeUndefined();
    await resume(site, connection);
    await crier.advance(120);
    expect((await shareOf(site, event)).engagement.likes).toBeGreaterThan(0);
  });

  test("costs a waiting edit no write and no task", async () => {
    const { site, connection } = await connected(MASTODON, { followEdits: true });
    const event = await site.publish();
    await pause(site, connection);
    await retitle(site, event, "New");
    await crier.advance(HOUR);
    const stored = () =>
      crier.stack.database.documents().filter(([path]) => path.includes("/shares/"));
    const [before, tasks] = [stored(), crier.intercept("task")];
    await crier.advance(3 * DAY);
    crier.stack.jobs.intercept = undefined;
    expect([stored(), besidesDaily(tasks)]).toEqual([before, []]);
    await resume(site, connection);
    await crier.advance(5);
    expect(live().map(textOf)).toEqual([expect.stringMatching(/^New/)]);
  });
});

describe("a provider's limit", () => {
  const askToWait = (seconds) => () => crier.provider(DISCORD).refusals.rateLimited(seconds);

  test("of 5 edits in 2 seconds lets 40 be made within two minutes", async () => {
    const site = await crier.site(NO_FLOOD);
    await site.connect(DISCORD, { settings: { followEdits: true } });
    const events = await publishMany(site, 40);
    let times = [];
    const limit = () => {
      const now = crier.stack.clock.now();
      times = times.filter((at) => at > now - 2000);
      return times.length < 5 ? void times.push(now) : askToWait(2)();
    };
    answerWith(crier, EDIT, limit, { times: Infinity });
    await Promise.all(
      events.map(({ post }) =>
        site.send(site.event({ ...post, title: "New" }, { type: "post.updated" })),
      ),
    );
    await crier.advance(180);
    expect(live().filter((each) => textOf(each).includes("Number"))).toEqual([]);
  });

  test("on deletes holds no new post", async () => {
    const { site } = await connected(DISCORD, { onWithdraw: "remove" });
    const [first] = await publishMany(site, 1);
    answerWith(crier, DELETE, askToWait(HOUR));
    await withdraw(site, first, "made private");
    await crier.advance(60);
    await publishMany(site, 2, 2);
    expect(live()).toHaveLength(2);
    await crier.advance(HOUR);
    expect(live().map(textOf)).toEqual([expect.stringContaining("Number 2")]);
  });
});

test("30 planned shares to an endpoint that hangs take few workers, and all arrive", async () => {
  const { site, connection } = await connected(HOOK);
  const at = crier.time(HOUR);
  for (const { post } of await publishMany(site, 30))
    await site.client("POST /v1/shares", { postId: post.id, connectionId: connection.id, at });
  const hanging = crier.holdRequest(crier.isSend(HOOK), { times: Infinity });
  await crier.elapse(HOUR);
  const draining = crier.stack.jobs.drain();
  const waiting = async () =>
    (await site.client("GET /v1/deliveries", { status: "scheduled" })).data;
  await expect
    .poll(async () => (await waiting()).map(({ reason }) => reason.code))
    .not.toContain("planned");
  expect((await waiting()).length).toBeGreaterThan(15);
  hanging.open();
  await draining;
  await crier.advance(60);
  expect(crier.messages()).toHaveLength(60);
});

describe("an edit", () => {
  test("that has run out of retries is made when the post is saved again", async () => {
    const { site } = await connected(DISCORD, { followEdits: true });
    const event = await site.publish();
    answerWith(crier, EDIT, () => new Response("", { status: 503 }), { times: Infinity });
    await retitle(site, event, "Corrected");
    await crier.advance(2 * DAY);
    expect((await shareOf(site, event)).edit.status).toBe("not_edited");
    crier.recover();
    await retitle(site, event, "Corrected");
    await crier.advance(120);
    expect(live().map(textOf)).toEqual([expect.stringContaining("Corrected")]);
  });

  test("that was refused is forgotten once the post is put back as it was", async () => {
    const { site } = await connected(DISCORD, { followEdits: true });
    const event = await site.publish();
    answerWith(crier, EDIT, crier.provider(DISCORD).refusals.rejected, { times: Infinity });
    await retitle(site, event, "Corrected");
    await crier.advance(120);
    expect((await shareOf(site, event)).edit.status).toBe("not_edited");
    await retitle(site, event, event.post.title);
    await crier.advance(120);
    expect([(await shareOf(site, event)).edit, callsTo(crier, EDIT).length]).toEqual([
      undefined,
      1,
    ]);
  });

  test("that finds the message deleted cancels its repeats", async () => {
    const { site } = await connected(DISCORD, { followEdits: true, repeatAfterDays: [1] });
    const event = await site.publish();
    await crier.advance(5);
    crier.stack.sandbox.inbox.replace({ ...live()[0], removedAt: 1 });
    await retitle(site, event, "Corrected");
    await crier.advance(2 * DAY);
    expect(live()).toEqual([]);
  });
});

describe("a removal", () => {
  const settings = { onWithdraw: "remove" };

  test("tells the owner that a second copy may remain", async () => {
    const { site } = await connected(DISCORD, settings);
    await watch(site);
    crier.fail(DISCORD, "drop", { afterStoring: true });
    const event = await site.publish();
    await crier.advance(60);
    await withdraw(site, event, "made private");
    await crier.advance(60);
    expect(live(DISCORD)).toHaveLength(1);
    expect((await shareOf(site, event)).removal.reason.code).toBe("copy_may_remain");
    expect(alerts()).toEqual([expect.stringContaining("another copy")]);
  });

  test("of a message that nobody will vouch for ends with an alert", async () => {
    const { site } = await connected(DISCORD, { ...settings, onUnknown: "hold" });
    crier.fail(DISCORD, "drop");
    const event = await site.publish();
    await site.act("cancel", await site.delivery(event));
    await watch(site);
    await withdraw(site, event, "made private");
    await crier.advance(60);
    expect((await shareOf(site, event)).removal.status).toBe("not_removed");
    expect(alerts()).toEqual([expect.stringContaining("by hand")]);
  });

  test("is made by whichever connection now leads to the chat", async () => {
    const site = await crier.site();
    const connect = (chatId) =>
      site.connect("telegram", { seed: "1".repeat(32), config: { chatId }, settings });
    const first = await connect("101");
    const event = await site.publish();
    await remove(site, first);
    await connect(["101", "102"]);
    await withdraw(site, event, "made private");
    await crier.advance(60);
    expect([crier.messages().length, live()]).toEqual([1, []]);
  });

  test("that the flood guard holds outlasts the discarding of an import", async () => {
    const site = await crier.site({ floodGuard: { maxAnnouncements: 2 } });
    await site.connect(DISCORD, { settings });
    const events = await publishMany(site, 2);
    await crier.advance(HOUR);
    events.push(...(await publishMany(site, 3, 3)));
    for (const event of events) await withdraw(site, event, "made private");
    await crier.advance(60);
    await publishMany(site, 6, 4);
    expect((await site.api("POST", "/v1/flood/discard")).body).toEqual({ count: 2 });
    expect(await site.client("POST /v1/flood/release", { reason: "flood" })).toEqual({ count: 0 });
    const released = await site.api("POST", "/v1/flood/release", { reason: "removal" });
    await crier.advance(60);
    expect([released.body.count, live().map(textOf)]).toEqual([
      1,
      [expect.stringContaining("Number 4")],
    ]);
  });
});

test("an edit that waits when its connection is deleted says that it was not made", async () => {
  const { site, connection } = await connected(MASTODON, { followEdits: true });
  const event = await site.publish();
  await retitle(site, event, "New");
  await remove(site, connection);
  await crier.advance(HOUR);
  expect((await shareOf(site, event)).edit).toMatchObject({
    status: "not_edited",
    reason: { code: "connection_deleted" },
  });
});

test("a removal whose answer is lost, and that cannot be tried again, says that it may have worked", async () => {
  const { site, connection } = await connected(MASTODON, { onWithdraw: "remove" });
  const event = await site.publish();
  answerWith(crier, DELETE, "drop", { afterStoring: true });
  await withdraw(site, event, "made private");
  await crier.advance(1);
  await remove(site, connection);
  await crier.advance(HOUR);
  expect(live()).toEqual([]);
  expect((await shareOf(site, event)).removal).toMatchObject({
    status: "not_removed",
    reason: { message: expect.stringContaining("may have removed it") },
  });
});
