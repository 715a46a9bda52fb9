// Whichever way a post comes to a connection, each recipient gets it once, and people's decisions stand.
import { describe, expect, test } from "vitest";
import { textOf } from "../support/crier.ts";
import { siteWith } from "../support/publishing.ts";
import {
  DAY,
  DISCORD,
  HOOK,
  HOUR,
  pause,
  publishMany,
  resume,
  SLACK,
  stateOf,
  upTo,
  usePeople,
  withdraw,
} from "./support.ts";

const crier = usePeople();
const TELEGRAM = "telegram";
const numbersIn = (messages) =>
  messages.flatMap((each) =>
    textOf(each)
      .match(/(?<=Number )\d+/g)
      .map(Number),
  );
const toChat = (id) => crier.messages().filter(({ payload }) => String(payload.chat_id) === id);
const failChat = (id, answer, options = {}) =>
  crier.fail(TELEGRAM, answer, {
    when: (request) => crier.isSend(TELEGRAM)(request) && String(request.body).includes(`"${id}"`),
    times: Infinity,
    ...options,
  });
const sync = (site, { post }) => site.client("POST /v1/sync", { postId: post.id });

describe("a digest", () => {
  async function twoPosts(id, settings = {}, config = {}) {
    const at = `${(new Date(crier.stack.clock.now()).getUTCHours() + 2) % 24}:00`;
    const options = { config, settings: { digest: { every: "day", at }, ...settings } };
    const { site, connection } = await siteWith(crier, id, options);
    const digest = async () =>
      (await site.client("GET /v1/deliveries", { eventType: "post.digest" })).data[0];
    return { site, connection, digest, events: await publishMany(site, 2) };
  }

  test.each([
    [
      "a bulk replay",
      (site, { id }) =>
        site.client("POST /v1/connections/:id/replay", { id, since: crier.time(-9 * DAY) }),
    ],
    ["a sync", (site, _, events) => Promise.all(events.map((event) => sync(site, event)))],
  ])("that failed for two days is made up for by %s, once", async (_, makeUp) => {
    const { site, connection, events, digest } = await twoPosts(DISCORD);
    crier.fail(DISCORD, 503, { times: Infinity });
    await crier.advance(2 * DAY);
    const failed = await digest();
    expect(failed.status).toBe("failed");
    crier.recover();
    await makeUp(site, connection, events);
    await crier.advance(2 * DAY);
    expect(numbersIn(crier.messages())).toEqual([1, 2]);
    await makeUp(site, connection, events);
    await crier.advance(2 * DAY);
    expect(numbersIn(crier.messages())).toEqual([1, 2]);
  });

  test("that one chat lacks when a post is trashed still brings that chat the other", async () => {
    const { site, events } = await twoPosts(TELEGRAM, {}, { chatId: ["101", "102"] });
    failChat("102", 503);
    await crier.advance(3 * HOUR);
    await withdraw(site, events[0]);
    crier.recover();
    await crier.advance(2 * DAY);
    expect([numbersIn(toChat("101")), numbersIn(toChat("102"))]).toEqual([[1, 2], [2]]);
  });

  test("in doubt that is sent again after a post was trashed brings the other", async () => {
    const { site, events, digest } = await twoPosts(DISCORD, { onUnknown: "hold" });
    crier.fail(DISCORD, "drop");
    await crier.advance(3 * HOUR);
    await withdraw(site, events[0]);
    await site.act("replay", await digest());
    await crier.advance(HOUR);
    expect(numbersIn(crier.messages())).toEqual([2]);
  });

  test("that was cancelled keeps no title of a post that later goes private", async () => {
    const { site, events } = await twoPosts(DISCORD);
    crier.fail(DISCORD, 503, { times: 5 });
    await crier.advance(2 * HOUR + 60);
    await withdraw(site, events[0]);
    await crier.advance(DAY);
    await withdraw(site, events[0], "made private");
    await crier.advance(60);
    expect(numbersIn(crier.messages())).toEqual([2]);
    expect(crier.stored()).not.toContain("Number 1");
  });
});

test("a sync sends a post to the chat that refused it, and to no other", async () => {
  const { site } = await siteWith(crier, TELEGRAM, { config: { chatId: ["101", "102"] } });
  failChat("102", crier.provider(TELEGRAM).refusals.gone);
  const [event] = await publishMany(site, 1);
  crier.recover();
  for (const _ of upTo(2)) {
    await sync(site, event);
    await crier.advance(60);
  }
  expect([numbersIn(toChat("101")), numbersIn(toChat("102"))]).toEqual([[1], [1]]);
});

test("a post whose password goes on and off while its share waits is announced", async () => {
  const { site } = await siteWith(crier, SLACK, { settings: { delaySeconds: HOUR } });
  const [event] = await publishMany(site, 1);
  await withdraw(site, event, "given a password");
  await crier.advance(60);
  await site.report(event, "post.updated");
  await crier.advance(2 * HOUR);
  expect(crier.arrived()).toEqual([1]);
});

describe("a post with a time of its own", () => {
  test("that the flood guard held stays discarded through a pause", async () => {
    const site = await crier.site({ floodGuard: { maxAnnouncements: 1 } });
    const connection = await site.connect(SLACK);
    const sendAt = { [connection.id]: crier.time(HOUR) };
    for (const number of upTo(3)) await site.publish({ title: `Number ${number}` }, { sendAt });
    await pause(site, connection);
    await site.api("POST", "/v1/flood/discard");
    await resume(site, connection);
    await crier.advance(DAY);
    expect(crier.arrived()).toEqual([1]);
  });

  test("is cancelled if it is edited out of the rules", async () => {
    const rules = { conditions: [{ field: "title", operator: "contains", value: "Number" }] };
    const { site, connection } = await siteWith(crier, SLACK, { settings: { rules } });
    const sendAt = { [connection.id]: crier.time(HOUR) };
    const event = await site.publish({ title: "Number 1" }, { sendAt });
    await site.report(event, "post.updated", { title: "Another" });
    await crier.advance(DAY);
    expect([await stateOf(site, event), crier.messages()]).toEqual([
      ["cancelled", "rules_not_met"],
      [],
    ]);
  });
});

describe("sharing now", () => {
  async function published(fields?) {
    const site = await crier.site(fields);
    const connection = await site.connect(SLACK);
    const [{ post }] = await publishMany(site, 1);
    await crier.advance(HOUR);
    return { site, request: { postId: post.id, connectionId: connection.id } };
  }

  test("again and again meets the flood guard", async () => {
    const { site, request } = await published({ floodGuard: { maxAnnouncements: 3 } });
    for (const number of upTo(7, 2))
      await site.client("POST /v1/shares", { ...request, text: `Take ${number}` });
    await crier.advance(HOUR);
    expect(crier.messages()).toHaveLength(1 + 3);
    expect((await site.api("POST", "/v1/flood/discard")).body).toEqual({ count: 3 });
  });

  test("twice, as after a lost reply, makes one message, and later another", async () => {
    const { site, request } = await published();
    for (const seconds of [30, HOUR, 30]) {
      await site.client("POST /v1/shares", request);
      await crier.advance(seconds);
    }
    expect(crier.messages()).toHaveLength(1 + 2);
  });

  test("with one Idempotency-Key makes one message, however late the repeat", async () => {
    const { site, request } = await published();
    for (const key of ["a", "a", "b"]) {
      const reply = await fetch(`${crier.stack.baseUrl}/channelsApi/v1/shares`, {
        method: "POST",
        headers: { authorization: `Bearer ${site.keys.editor}`, "idempotency-key": key },
        body: JSON.stringify(request),
      });
      expect(reply.status).toBe(201);
      await crier.advance(DAY);
    }
    expect(crier.messages()).toHaveLength(1 + 2);
  });
});

test("a burst of edits of one post costs reads in proportion, and the last one stands", async () => {
  const { site } = await siteWith(crier, SLACK, { settings: { delaySeconds: HOUR } });
  const [{ post }] = await publishMany(site, 1);
  const triggers = crier.intercept("trigger");
  for (const number of upTo(121, 2))
    await site.send(site.event({ ...post, title: `Number ${number}` }, { type: "post.updated" }));
  crier.stack.jobs.intercept = undefined;
  const before = crier.stack.database.counts.reads;
  for (const trigger of triggers) crier.stack.jobs.add(trigger);
  await crier.advance(0);
  expect(crier.stack.database.counts.reads - before).toBeLessThan(120 * 15);
  await crier.advance(2 * HOUR);
  expect(crier.arrived()).toEqual([121]);
});

test.each(["x", "linkedin", "facebook"])(
  "planned shares on %s with no words of their own get fresh ones",
  async (id) => {
    const { site, connection } = await siteWith(crier, id);
    const [{ post }] = await publishMany(site, 1);
    for (const hours of [1, 2]) {
      const at = crier.time(hours * HOUR);
      await site.client("POST /v1/shares", { postId: post.id, connectionId: connection.id, at });
    }
    await crier.advance(3 * HOUR);
    expect(new Set(crier.messages().map(textOf)).size).toBe(3);
  },
);

test("shares that are planned for the next minutes meet the flood guard, and later ones do not", async () => {
  const site = await crier.site({ floodGuard: { maxAnnouncements: 3 } });
  const { id: connectionId } = await site.connect(SLACK);
  const { post } = await site.publish();
  for (const seconds of [...upTo(6), ...upTo(4).map((days) => days * DAY)])
    await site.client("POST /v1/shares", {
      postId: post.id,
      connectionId,
      at: crier.time(seconds + 60),
    });
  await crier.advance(HOUR);
  expect(crier.messages()).toHaveLength(3);
  await crier.advance(5 * DAY);
  expect(crier.messages()).toHaveLength(7);
});

test("a share in the same words as an earlier one is not taken for sent when its answer is lost", async () => {
  const { site } = await siteWith(crier, "x", { settings: { onUnknown: "retry" } });
  const { post } = await site.publish();
  await crier.advance(HOUR);
  crier.fail("x", "drop");
  const again = await site.publish(post, { reshare: true });
  await crier.advance(HOUR);
  expect(await stateOf(site, again)).toEqual(["failed", "duplicate"]);
  expect((await site.shares(again)).map(({ state }) => state)).toEqual(["not_sent", "live"]);
});

test("a post that is corrected while one of its chats waits for a retry ends up right in both", async () => {
  const { site } = await siteWith(crier, TELEGRAM, {
    config: { chatId: ["101", "102"] },
    settings: { followEdits: true },
  });
  failChat("102", () =>
    crier.provider(TELEGRAM).refusals.rateLimited(600, crier.stack.clock.now()),
  );
  const event = await site.publish({ title: "Misprint" });
  await site.report(event, "post.updated", { title: "Put right" });
  crier.recover();
  await crier.advance(HOUR);
  expect(crier.messages().map(textOf)).toEqual(Array(2).fill(expect.stringContaining("Put right")));
});

test("a post to 100 webhooks that all ask for a wait writes the site's document a few times", async () => {
  const site = await crier.site();
  for (const _ of upTo(100)) await site.connect(HOOK);
  crier.askToWait(HOOK, 30, { times: 100 });
  const commits = [];
  crier.stack.database.beforeCommit = (paths) => void commits.push(paths);
  await site.publish();
  await crier.advance(120);
  expect(crier.messages()).toHaveLength(100);
  expect(commits.filter((paths) => paths.includes(`sites/${site.id}`)).length).toBeLessThan(20);
  const [, stored] = crier.stack.database.documents().find(([path]) => path === `sites/${site.id}`);
  expect({ ...stored.lanes, ...stored.queues }).toEqual({});
});

test.each(["before", "after"])(
  "a publication that is routed %s its password has come off again is announced",
  async (when) => {
    const { site } = await siteWith(crier, SLACK);
    const triggers = crier.intercept("trigger");
    const event = await site.publish();
    crier.stack.jobs.intercept = undefined;
    await withdraw(site, event, "given a password");
    await crier.advance(1);
    const route = () => {
      crier.stack.jobs.add(triggers[0]);
      return crier.advance(1);
    };
    if (when === "before") await route();
    await site.report(event, "post.updated");
    if (when === "after") await route();
    await crier.advance(HOUR);
    expect(crier.messages()).toHaveLength(1);
  },
);

test("a publication that a password overtook is announced everywhere, though a later share named one connection", async () => {
  const { site, connection } = await siteWith(crier, SLACK);
  await site.connect(DISCORD);
  const triggers = crier.intercept("trigger");
  const event = await site.publish();
  await crier.elapse(1);
  await site.publish(event.post, { reshare: true, connections: [connection.id] });
  crier.stack.jobs.intercept = undefined;
  await withdraw(site, event, "given a password");
  await crier.advance(1);
  for (const trigger of triggers) crier.stack.jobs.add(trigger);
  await crier.advance(1);
  await site.report(event, "post.updated");
  await crier.advance(HOUR);
  expect([crier.messages(SLACK).length, crier.messages(DISCORD).length]).toEqual([1, 1]);
});

describe("a chat that refused a post, and gets it by a sync,", () => {
  async function refused(settings, seconds) {
    const { site } = await siteWith(crier, TELEGRAM, {
      config: { chatId: ["101", "102"] },
      settings,
    });
    failChat("102", crier.provider(TELEGRAM).refusals.gone);
    const event = await site.publish();
    await crier.advance(seconds);
    crier.recover();
    await sync(site, event);
    await crier.advance(3 * DAY);
    return [toChat("101").length, toChat("102").length];
  }

  test.each([HOUR, 2 * DAY])(
    "gets one repeat, as does the other, when that is %i s later",
    async (seconds) => {
      expect(await refused({ repeatAfterDays: [1] }, seconds)).toEqual([2, 2]);
    },
  );

  test("does not get it if the owner has meanwhile removed the other's message", async () => {
    const { site } = await siteWith(crier, TELEGRAM, {
      config: { chatId: ["101", "102"] },
      settings: { delaySeconds: HOUR },
    });
    failChat("102", crier.provider(TELEGRAM).refusals.gone);
    const event = await site.publish();
    await crier.advance(2 * HOUR);
    crier.recover();
    const [{ id }] = await site.shares(event);
    await sync(site, event);
    await crier.advance(1);
    expect(await site.shares(event)).toHaveLength(2);
    await site.client("POST /v1/shares/:id/remove", { id });
    await crier.advance(DAY);
    expect(toChat("102")).toEqual([]);
  });

  test("gets it though a withdrawal once failed to remove the other's message", async () => {
    const { site } = await siteWith(crier, TELEGRAM, {
      config: { chatId: ["101", "102"] },
      settings: { onWithdraw: "remove" },
    });
    failChat("102", crier.provider(TELEGRAM).refusals.gone);
    const event = await site.publish();
    // Telegram allows removal for two days.
    await crier.advance(3 * DAY);
    crier.recover();
    await withdraw(site, event);
    await crier.advance(HOUR);
    expect(await site.shares(event)).toMatchObject([{ removal: { status: "not_removed" } }]);
    await site.report(event, "post.published");
    await sync(site, event);
    await crier.advance(HOUR);
    expect([toChat("101").length, toChat("102").length]).toEqual([1, 1]);
  });

  test("gets it in a digest of its own", async () => {
    expect(await refused({ digest: { every: "day", at: "9:00" } }, DAY + HOUR)).toEqual([1, 1]);
  });
});

test("a withdrawal between two chats, and a return, leave each with one repeat", async () => {
  const { site } = await siteWith(crier, TELEGRAM, {
    config: { chatId: ["101", "102"] },
    settings: { repeatAfterDays: [1] },
  });
  failChat("102", () => new Response(null, { status: 503 }));
  const event = await site.publish();
  await withdraw(site, event);
  await crier.advance(HOUR);
  crier.recover();
  await site.report(event, "post.published");
  await crier.advance(3 * DAY);
  expect([toChat("101").length, toChat("102").length]).toEqual([2, 2]);
});

test("an old doubt about a chat ends once a later share has reached it", async () => {
  const { site } = await siteWith(crier, TELEGRAM, {
    config: { chatId: ["101", "102"] },
    settings: { onUnknown: "retry" },
  });
  failChat("101", "drop");
  failChat("102", () => new Response(null, { status: 503 }));
  const event = await site.publish();
  await withdraw(site, event);
  await crier.advance(HOUR);
  crier.recover();
  failChat("102", crier.provider(TELEGRAM).refusals.gone);
  await site.report(event, "post.published");
  await crier.advance(HOUR);
  crier.recover();
  await sync(site, event);
  await crier.advance(HOUR);
  expect([toChat("101").length, toChat("102").length]).toEqual([1, 1]);
});

test("a webhook's share that went late shows when it went", async () => {
  const { site } = await siteWith(crier, "webhook");
  crier.intercept("trigger");
  const event = await site.publish();
  await crier.advance(180);
  crier.stack.jobs.intercept = undefined;
  const { sentAt } = await site.delivery(event);
  await withdraw(site, event);
  await crier.advance(HOUR);
  await site.report(event, "post.published");
  const { data } = await site.client("GET /v1/shares", { postId: event.post.id });
  expect(data.map((share) => share.sentAt)).toContain(sentAt);
});

describe("a chat whose answer was lost, beside one that has the post,", () => {
  test.each([
    ["cancel", "maybe_live"],
    ["mark-sent", "live"],
  ])(
    "is remembered after a %s, and its next connection sends it nothing",
    async (action, state) => {
      const { site, connection } = await siteWith(crier, TELEGRAM, {
        config: { chatId: ["101", "102"] },
        settings: { onUnknown: "hold" },
      });
      failChat("102", "drop", { afterStoring: true });
      const event = await site.publish();
      crier.recover();
      await site.client(`POST /v1/deliveries/:id/${action}`, {
        id: (await site.delivery(event)).id,
      });
      const [share] = (await site.client("GET /v1/shares", { postId: event.post.id })).data;
      expect(share.recipients).toMatchObject([
        { id: "101", state: "live" },
        { id: "102", state },
      ]);

      await site.client("DELETE /v1/connections/:id", { id: connection.id });
      await site.connect(TELEGRAM, { config: { chatId: ["102"] } });
      await sync(site, event);
      expect([toChat("101").length, toChat("102").length]).toEqual([1, 1]);
    },
  );
});

test("the same POST /shares again makes no second message while the first is in doubt", async () => {
  const { site, connection } = await siteWith(crier, "mastodon", { settings: { events: [] } });
  const { post } = await site.publish();
  crier.fail("mastodon", "drop", { afterStoring: true });
  for (const _ of upTo(2)) {
    await site.client("POST /v1/shares", { postId: post.id, connectionId: connection.id });
    await crier.advance(2);
  }
  await crier.advance(HOUR);
  expect(crier.messages()).toHaveLength(1);
});

test("the same POST /shares gives the same share, though another plan has ended in between", async () => {
  const { site, connection } = await siteWith(crier, SLACK);
  const { post } = await site.publish();
  const plan = async (at) =>
    (await site.client("POST /v1/shares", { postId: post.id, connectionId: connection.id, at }))
      .share.id;
  const at = crier.time(HOUR);
  const [id, other] = [await plan(at), await plan(crier.time(DAY))];
  await site.client("POST /v1/shares/:id/cancel", { id: other });
  expect(await plan(at)).toBe(id);
});
