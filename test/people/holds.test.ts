// A pause, a fault or a change of plan holds deliveries and never destroys them.
import { describe, expect, test } from "vitest";
import { followCallback } from "../../emulator/consent.ts";
import { siteWith } from "../support/publishing.ts";
import {
  changePlan,
  DAY,
  edit,
  HOOK,
  HOUR,
  NO_FLOOD,
  otherAccount,
  pause,
  publishMany,
  remove,
  resultsOf,
  resume,
  SLACK,
  sorted,
  stateOf,
  upTo,
  usePeople,
  withdraw,
} from "./support.ts";

const crier = usePeople();
const MASTODON = "mastodon";
const enterToken = (site, connection) =>
  edit(site, connection, { config: otherAccount(crier, connection.integrationId) });

/** Each cause of a hold: its reason's code, how it begins and how it ends. */
const CAUSES = {
  "a pause": ["connection_paused", pause, resume],
  "a lower plan": [
    "plan_required",
    (site) => changePlan(crier, site, "free"),
    (site) => changePlan(crier, site, "growth"),
  ],
};

describe.each(Object.keys(CAUSES))("%s", (cause) => {
  const [code, begin, end] = CAUSES[cause];

  test("keeps three posts that wait for a token, until both causes have ended", async () => {
    const { site, connection } = await siteWith(crier, MASTODON);
    crier.refuse(MASTODON, "unauthorized");
    const events = await publishMany(site, 3);
    await begin(site, connection);
    await enterToken(site, connection);
    await crier.advance(DAY);
    expect([await resultsOf(site, events), crier.arrived()]).toEqual([Array(3).fill("held"), []]);
    await end(site, connection);
    await crier.advance(HOUR);
    expect(crier.arrived()).toEqual([1, 2, 3]);
  });

  test.each([
    ["scheduled", { delaySeconds: 60 }, () => {}],
    ["retrying", {}, () => crier.fail(MASTODON, 503)],
  ])("holds a post that is %s, and skips those that come meanwhile", async (_, settings, setUp) => {
    const { site, connection } = await siteWith(crier, MASTODON, { settings });
    setUp();
    const [event] = await publishMany(site, 1);
    await begin(site, connection);
    const [meanwhile] = await publishMany(site, 2, 2);
    await crier.advance(DAY);
    expect(await stateOf(site, event)).toEqual(["held", code]);
    expect([await site.results(meanwhile), crier.arrived()]).toEqual([[code], []]);
    await end(site, connection);
    await crier.advance(HOUR);
    expect(crier.arrived()).toEqual([1]);
  });

  test("does not cut a delay short by ending", async () => {
    const { site, connection } = await siteWith(crier, MASTODON, {
      settings: { delaySeconds: HOUR },
    });
    await publishMany(site, 1);
    await begin(site, connection);
    await end(site, connection);
    await crier.advance(HOUR - 60);
    expect(crier.arrived()).toEqual([]);
    await crier.advance(120);
    expect(crier.arrived()).toEqual([1]);
  });

  test("keeps a text that is approved meanwhile, also a rejected one that was replayed", async () => {
    const { site, connection } = await siteWith(crier, MASTODON, { settings: { approval: true } });
    const deliveries = [];
    for (const event of await publishMany(site, 2)) deliveries.push(await site.delivery(event));
    await site.act("reject", deliveries[1]);
    await site.act("replay", deliveries[1]);
    await begin(site, connection);
    for (const delivery of deliveries)
      expect((await site.act("approve", delivery)).status).toBe(202);
    await crier.advance(HOUR);
    expect(crier.arrived()).toEqual([]);
    await end(site, connection);
    await crier.advance(HOUR);
    expect(crier.arrived()).toEqual([1, 2]);
  });

  test("does not bring back a post that was withdrawn meanwhile", async () => {
    const { site, connection } = await siteWith(crier, MASTODON, {
      settings: { delaySeconds: 60 },
    });
    const [first] = await publishMany(site, 2);
    await begin(site, connection);
    await crier.advance(600);
    await withdraw(site, first);
    await end(site, connection);
    await crier.advance(HOUR);
    expect(crier.arrived()).toEqual([2]);
  });
});

test("a target that is gone holds what waited, which goes out when the address is corrected", async () => {
  const { site, connection } = await siteWith(crier, SLACK, { settings: { delaySeconds: 60 } });
  const events = await publishMany(site, 1);
  await crier.advance(30);
  events.push(...(await publishMany(site, 3, 2)));
  crier.refuse(SLACK, "gone");
  await crier.advance(600);
  expect(await resultsOf(site, events)).toEqual(["failed", "held", "held"]);
  await enterToken(site, connection);
  await crier.advance(600);
  expect(crier.arrived()).toEqual([2, 3]);
});

test("deleting a connection cancels what is held for it", async () => {
  const { site, connection } = await siteWith(crier, MASTODON);
  crier.refuse(MASTODON, "unauthorized");
  const event = await site.publish();
  await remove(site, connection);
  await crier.advance(60);
  expect(await stateOf(site, event)).toEqual(["cancelled", "connection_deleted"]);
});

test("a hold outlasts the log's retention", async () => {
  const site = await crier.site({ plan: "free" });
  const connection = await site.connect(HOOK);
  crier.fail(HOOK, 503);
  await publishMany(site, 1);
  await pause(site, connection);
  await crier.advance(20 * DAY);
  await resume(site, connection);
  await crier.advance(60);
  expect(crier.arrived()).toEqual([1]);
});

describe("the late refusal of an attempt made before a correction", () => {
  async function refusedLate(id, refusal, correct) {
    const { site, connection } = await siteWith(crier, id);
    const gate = crier.holdRequest(crier.isSend(id));
    const event = await site.send(site.event({ title: "Number 1" }));
    await gate.reached();
    await correct(site, connection);
    if (refusal === "rateLimited") gate.open(crier.provider(id).refusals.rateLimited(DAY));
    else gate.open(crier.provider(id).refusals[refusal]());
    await crier.advance(60);
    await publishMany(site, 2, 2);
    await crier.advance(60);
    return { event, status: (await site.connection(connection)).status };
  }
  const correctChat = (site, connection) => edit(site, connection, { config: { chatId: "4242" } });

  test.each([
    ["telegram", "gone", correctChat],
    [SLACK, "gone", enterToken],
    [HOOK, "gone", enterToken],
    ["telegram", "rateLimited", enterToken],
  ])("on %s (%s) leaves the connection in service", async (id, refusal, correct) => {
    expect((await refusedLate(id, refusal, correct)).status).toBe("active");
    expect(crier.arrived()).toContain(2);
  });

  test.each(["telegram", MASTODON, "email", "whatsapp"])(
    "on %s does not fault the new credentials, which then carry the post",
    async (id) => {
      expect((await refusedLate(id, "unauthorized", enterToken)).status).toBe("active");
      expect(sorted(crier.arrived())).toEqual([1, 2]);
    },
  );

  test("on LinkedIn does not fault a new sign-in", async () => {
    const signIn = async (site, { id, seed }) =>
      followCallback(
        await site.consent({ integrationId: "linkedin", connectionId: id }, { account: seed }),
      );
    expect((await refusedLate("linkedin", "unauthorized", signIn)).status).toBe("active");
    expect(sorted(crier.arrived())).toEqual([1, 2]);
  });

  test("does count when only the name was changed", async () => {
    const rename = (site, connection) => edit(site, connection, { name: "News" });
    expect((await refusedLate("telegram", "gone", rename)).status).toBe("disabled");
  });
});

describe("reconnecting after 20 days", () => {
  /** Posts 1 to 6 are over the age limit of a week, and 7 to 12 are within it. */
  async function reconnected() {
    const site = await crier.site(NO_FLOOD);
    const connection = await site.connect(MASTODON);
    crier.refuse(MASTODON, "unauthorized");
    const old = await publishMany(site, 6);
    await crier.advance(18 * DAY);
    await publishMany(site, 12, 7);
    await crier.advance(2 * DAY);
    await enterToken(site, connection);
    await crier.advance(HOUR);
    return { site, old };
  }

  test("sends the recent posts in order and spaced, and keeps the rest for the owner", async () => {
    const { site, old } = await reconnected();
    expect(crier.arrived()).toEqual(upTo(12, 7));
    expect(Math.min(...crier.gaps())).toBeGreaterThanOrEqual(30);
    for (const event of old) expect(await stateOf(site, event)).toEqual(["held", "post_too_old"]);
    await publishMany(site, 13, 13);
    expect(crier.arrived().at(-1)).toBe(13);
  });

  test("lets the owner send one old post, cancel one and release the others", async () => {
    const { site, old } = await reconnected();
    await site.act("send-now", await site.delivery(old[3]));
    await site.act("cancel", await site.delivery(old[1]));
    expect((await site.api("POST", "/v1/flood/release")).body).toEqual({ count: 4 });
    await crier.advance(HOUR);
    expect(crier.arrived().slice(6)).toEqual([4, 1, 3, 5, 6]);
  });

  test("lets the owner discard the old posts", async () => {
    const { site, old } = await reconnected();
    expect((await site.api("POST", "/v1/flood/discard")).body).toEqual({ count: 6 });
    await crier.advance(HOUR);
    expect(await resultsOf(site, old)).toEqual(Array(6).fill("cancelled"));
    expect(crier.arrived()).toHaveLength(6);
  });
});
