import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { monthOf } from "../../functions/src/channels/model/site/limits.ts";
import { DAY, DISCORD, HOOK, HOUR, MINUTE, SLACK } from "../people/support.ts";
import { cli, operatorOf } from "../support/cli.ts";
import { tempDir, textOf, useCrier } from "../support/crier.ts";

const crier = useCrier();
const alertsOnly = { settings: { alerts: true, events: [] } };
const statusOf = async (site) => (await site.client("GET /v1/status")).data[0];
const codesOf = async (site) =>
  (await site.client("GET /v1/attention")).data.map(({ code }) => code);
const untilNextMonth = () =>
  (monthOf(crier.stack.clock.now()).endsAt - crier.stack.clock.now()) / 1000;

async function change(site, fields) {
  const reply = await crier.operator("PATCH", `/v1/sites/${site.id}`, fields);
  expect(reply.status, reply.text).toBe(200);
  await crier.advance(1);
  return reply.body.site;
}

// No test meets the end of a month by chance.
beforeEach(() => untilNextMonth() < DAY && crier.advance(DAY));

test("a suspended site holds its posts, still takes a message down, and sends the rest when it is resumed", async () => {
  const site = await crier.site();
  const { id } = await site.connect(DISCORD, { settings: { onWithdraw: "remove" } });
  const early = await site.publish({ title: "Early" });
  expect(await cli(["site", "suspend", site.id], operatorOf(crier.stack))).toMatchObject({
    code: 0,
  });
  const [kept, withdrawn] = [
    await site.publish({ title: "Kept" }),
    await site.publish({ title: "Withdrawn" }),
  ];
  await site.act("send-now", await site.delivery(kept));
  await site.report(withdrawn, "post.unpublished");
  await site.report(early, "post.unpublished");
  await crier.advance(HOUR);
  expect((await site.api("POST", `/v1/connections/${id}/test`)).status).toBe(409);
  expect([crier.sends(DISCORD).length, await codesOf(site)]).toEqual([1, ["site_suspended"]]);
  expect(await site.shares(early)).toMatchObject([{ state: "removed" }]);
  expect((await site.api("PATCH", "/v1/site", { suspended: false })).status).toBe(400);

  await change(site, { suspended: false });
  expect(crier.messages(DISCORD).slice(1).map(textOf)).toEqual([expect.stringContaining("Kept")]);
});

describe("a cap on messages", () => {
  test("holds a burst at exactly its number, tells the owner once, and lets go as it is raised", async () => {
    const site = await crier.site({ monthlyMessages: 5 });
    await site.connect(SLACK, alertsOnly);
    for (let made = 0; made < 4; made++) await site.connect(HOOK);
    await Promise.all([1, 2, 3].map(() => site.send(site.event())));
    await crier.advance(MINUTE);
    expect([crier.messages(HOOK).length, await codesOf(site)]).toEqual([
      5,
      Array(7).fill("message_cap"),
    ]);
    expect(crier.messages(SLACK).map(textOf)).toEqual([
      expect.stringContaining("cap of 5 messages"),
    ]);
    expect(await statusOf(site)).toMatchObject({
      site: { capsReached: ["messages"] },
      use: { messages: 5 },
    });

    await change(site, { monthlyMessages: "8" });
    await crier.advance(MINUTE);
    expect(crier.messages(HOOK)).toHaveLength(8);
    expect(await change(site, { monthlyMessages: null })).not.toHaveProperty("monthlyMessages");
    await crier.advance(MINUTE);
    expect([crier.messages(HOOK).length, await codesOf(site)]).toEqual([12, []]);
  });

  test("counts what went before it was set, and no message that failed", async () => {
    const site = await crier.site();
    await site.connect(SLACK);
    await site.publish();
    await change(site, { monthlyMessages: 2 });
    crier.fail(SLACK, 400);
    const events = [await site.publish(), await site.publish(), await site.publish()];
    await crier.advance(1);
    expect((await Promise.all(events.map((each) => site.results(each)))).flat()).toEqual([
      "failed",
      "delivered",
      "held",
    ]);
  });

  test("ends with the month, unless it is 0", async () => {
    await crier.advance(untilNextMonth() - HOUR);
    const [site, closed] = [
      await crier.site({ monthlyMessages: 1 }),
      await crier.site({ monthlyMessages: 0 }),
    ];
    await site.connect(SLACK);
    await closed.connect(DISCORD);
    for (const each of [site, site, site, closed]) await each.publish();
    expect(crier.messages()).toHaveLength(1);
    await crier.advance(HOUR);
    await crier.advance(5 * MINUTE);
    expect([crier.messages(SLACK).length, crier.messages(DISCORD).length]).toEqual([2, 0]);
    expect(await statusOf(site)).toMatchObject({ attention: { count: 1 }, use: { messages: 1 } });
  });
});

test("a cap on charges holds posts to X, and to no other channel", async () => {
  const site = await crier.site({ monthlyChargesUsd: 0.3 });
  await site.connect("x");
  await site.connect(SLACK);
  for (const title of ["One", "Two", "Three"]) await site.publish({ title });
  await crier.advance(HOUR);
  expect([crier.messages("x").length, crier.messages(SLACK).length]).toEqual([2, 3]);
  // Two posts with a link, and the check of the new connection.
  expect([(await statusOf(site)).use.chargesUsd, await codesOf(site)]).toEqual([
    0.41,
    ["charge_cap"],
  ]);

  const run = await cli(
    ["site", "update", site.id, "--max-charges", "none"],
    operatorOf(crier.stack),
  );
  await crier.advance(HOUR);
  expect([run.code, crier.messages("x").length, (await statusOf(site)).use.chargesUsd]).toEqual([
    0, 3, 0.61,
  ]);
});

test("crier status has every site, the troubled first, and agrees with each site's own reports", async () => {
  const [calm, troubled] = [
    await crier.site({ name: "Calm" }),
    await crier.site({ name: "Troubled", monthlyMessages: 9 }),
  ];
  await calm.connect(SLACK);
  await troubled.connect(DISCORD);
  const event = await calm.publish();
  const [{ at, connectionId }] = await calm.shares(event);
  await calm.client("POST /v1/shares", {
    postId: event.post.id,
    connectionId,
    at: String(crier.stack.clock.now() + 1e7),
  });
  crier.fail(DISCORD, 400);
  await troubled.publish();

  const { json } = await cli(["status", "--json"], operatorOf(crier.stack));
  expect(json.data).toMatchObject([
    { site: { id: calm.id }, lastShareAt: at, attention: { count: 0 }, use: { messages: 1 } },
    {
      attention: { count: 1, first: (await troubled.client("GET /v1/attention")).data },
      use: { messages: 0 },
    },
  ]);
  const { out } = await cli(["status"], operatorOf(crier.stack));
  expect(out.split("\n")[1]).toMatch(/Troubled +active +1 +never +0\/9 /);
  expect((await calm.client("GET /v1/status")).data).toHaveLength(1);
});

test("the operator's own site hears of every site's trouble, and gets none of a post's words", async () => {
  const [agency, client] = [await crier.site(), await crier.site({ name: "Kiln & Co" })];
  await agency.connect(SLACK, alertsOnly);
  await client.connect(DISCORD);
  expect((await agency.api("PATCH", "/v1/site", { getsAllAlerts: true })).status).toBe(400);
  await change(agency, { getsAllAlerts: true });
  crier.fail(DISCORD, () => Response.json({ message: "Bad word: CANARY" }, { status: 400 }));
  await client.publish({ title: "CANARY" });
  await crier.advance(1);
  expect(crier.messages(SLACK).map(textOf)).toEqual([
    expect.stringContaining("Kiln & Co: Discord did not get a message"),
  ]);
  expect(JSON.stringify(crier.messages(SLACK))).toContain(`console/?site=${client.id}`);
  const own = crier.stack.database.documents().filter(([path]) => path.includes(agency.id));
  expect(JSON.stringify(own)).not.toContain("CANARY");
});

test("a setup file caps and suspends a site, and removes a cap, once", async () => {
  const site = await crier.site({ monthlyChargesUsd: 5 });
  const setup = {
    id: site.id,
    url: "https://example.com",
    monthlyMessages: 0,
    monthlyChargesUsd: null,
    suspended: true,
  };
  const plan = async (more?) =>
    (await crier.operator("POST", "/v1/setups", { ...setup, ...more })).body;
  await plan({ confirm: (await plan()).planId });
  const { site: after } = await statusOf(site);
  expect([after.capsReached, after.suspended, after.monthlyChargesUsd]).toEqual([
    ["messages"],
    true,
    undefined,
  ]);
  expect((await plan()).changes).toEqual([]);
});

test("a site's download has its records and none of its secrets", async () => {
  const site = await crier.site();
  const { id, seed } = await site.connect(SLACK);
  await site.publish({ id: "7", title: "Tides" });
  const folder = tempDir();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const run = await cli(
    ["site", "download", site.id, join(folder, "site.json")],
    operatorOf(crier.stack),
  );
  expect(run.code, run.err).toBe(0);
  const text = readFileSync(join(folder, "site.json"), "utf8");
  expect(JSON.parse(text)).toMatchObject({
    site: { id: site.id },
    connections: [{ id }],
    posts: [{ title: "Tides" }],
    shares: [{ postId: "7", state: "live" }],
    deliveries: [{ status: "delivered" }],
  });
  expect(text).not.toContain(seed);
});
