// Each build takes up the work, the data and the calls that the other has left.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { cli } from "../support/cli.ts";
import { BUILDS, CHANNELS, HOUR, MINUTE, PAIRS, release, useTwoBuilds } from "./support.ts";

const { crier, serve, finishDeploy, oldSite, arrivalsOf, expectDeliveredOnce } = useTwoBuilds();

/** Gives a task or a trigger to both builds at once, as a doubled one would reach them. */
function runOnBoth(job) {
  return Promise.all(
    BUILDS.map((build) => {
      serve(build);
      return crier.stack.run(job);
    }),
  );
}

describe("an event", () => {
  test.each(PAIRS)("accepted by the %s build and dispatched by the %s goes once", async (a, b) => {
    const site = await oldSite();
    serve(a, { channelsDispatch: b });
    const event = await site.publish();
    await finishDeploy();
    await expectDeliveredOnce(site, event);
  });

  test.each(BUILDS)(
    "accepted by the %s build, whose trigger reaches both, goes once",
    async (a) => {
      const site = await oldSite();
      const triggers = crier.intercept("trigger");
      serve(a);
      const event = await site.publish();
      await runOnBoth(triggers[0]);
      await finishDeploy();
      await expectDeliveredOnce(site, event);
    },
  );

  test.each(PAIRS)("sent to the %s build and again to the %s is one event", async (a, b) => {
    const site = await oldSite();
    serve(a);
    const event = await site.publish();
    serve(b);
    const again = await site.api("POST", "channelsPostEvent", event);
    expect(again.body).toMatchObject({ duplicate: true });
    await finishDeploy();
    await expectDeliveredOnce(site, event);
  });

  test.each(PAIRS)("accepted by the %s build is found by the %s sweep", async (a, b) => {
    const site = await oldSite();
    crier.intercept("trigger");
    serve(a);
    const event = await site.publish();
    serve("new", { channelsSweep: b });
    await crier.advance(5 * MINUTE);
    await finishDeploy();
    await expectDeliveredOnce(site, event);
  });

  test.each(PAIRS)("announced by the %s build is not announced by the %s", async (a, b) => {
    const channels = ["mastodon", "slack-webhook"];
    const site = await oldSite(channels);
    serve(a);
    const event = await site.publish();
    serve(b);
    const again = await site.publish(event.post);
    await finishDeploy();
    expect(arrivalsOf(event)).toEqual(channels);
    expect(await site.results(again)).toEqual(channels.map(() => "already_announced"));
  });
});

describe("a delivery that waits", () => {
  const WAITS = {
    scheduled: { settings: { delaySeconds: 2 * MINUTE } },
    retrying: { answer: 503 },
  };
  const cases = Object.keys(WAITS).flatMap((status) => PAIRS.map((pair) => [status, ...pair]));

  async function waiting(status, maker) {
    const { settings, answer } = WAITS[status];
    const site = await oldSite(["slack-webhook"], { settings });
    if (answer) crier.fail("slack-webhook", answer);
    serve(maker);
    const event = await site.publish();
    expect(await site.results(event)).toEqual([status]);
    return { site, event };
  }

  test.each(cases)("%s by the %s build goes once if tasks reach the %s", async (status, a, b) => {
    const { site, event } = await waiting(status, a);
    serve(b);
    await crier.advance(10 * MINUTE);
    // Only what the present build has written may have to wait for the end of the deploy.
    if (a === "old") expect(arrivalsOf(event)).toEqual(["slack-webhook"]);
    await finishDeploy();
    await expectDeliveredOnce(site, event, ["slack-webhook"]);
  });

  test.each(PAIRS)("made by the %s build outlives a lost task and the %s sweep", async (a, b) => {
    crier.intercept("task");
    const { site, event } = await waiting("retrying", a);
    crier.stack.jobs.intercept = undefined;
    serve("new", { channelsSweep: b });
    await crier.advance(10 * MINUTE);
    await finishDeploy();
    await expectDeliveredOnce(site, event, ["slack-webhook"]);
  });

  test.each(BUILDS)("made by the %s build, whose task reaches both, goes once", async (maker) => {
    const tasks = crier.intercept("task");
    const { site, event } = await waiting("scheduled", maker);
    await crier.stack.jump(2 * MINUTE + 1);
    await runOnBoth(tasks[0]);
    await finishDeploy();
    await expectDeliveredOnce(site, event, ["slack-webhook"]);
  });

  test.each(PAIRS)("is stopped by a withdrawal to the %s build, on the %s", async (a, b) => {
    const { site, event } = await waiting("scheduled", "old");
    // With its trigger late, only the stored event says that the post has gone.
    crier.intercept("trigger");
    serve(a);
    await site.send(site.event({ ...event.post, visibility: "private" }, { type: "post.updated" }));
    serve(b);
    await crier.advance(10 * MINUTE);
    await finishDeploy();
    expect(crier.sends("slack-webhook")).toEqual([]);
    expect(await site.results(event)).toEqual(["cancelled"]);
  });

  test.each(BUILDS)("is kept by the present build's pause, if tasks reach the %s", async (b) => {
    const { site, event } = await waiting("scheduled", "old");
    const [{ id }] = site.connections;
    serve("new", { channelsDeliver: b, channelsSweep: b });
    await site.client("POST /v1/connections/:id/pause", { id });
    await crier.advance(10 * MINUTE);
    await finishDeploy();
    expect(crier.sends("slack-webhook")).toEqual([]);
    await site.client("POST /v1/connections/:id/resume", { id });
    await crier.advance(HOUR);
    await expectDeliveredOnce(site, event, ["slack-webhook"]);
  });
});

describe.each([...PAIRS, ["new", "new"]])(
  "settled through the %s build, with tasks reaching the %s",
  (api, worker) => {
    async function settle(action) {
      serve(api, { channelsDeliver: worker, channelsSweep: worker });
      await action();
      await crier.advance(10 * MINUTE);
      await finishDeploy();
    }

    test("a text that the release left for approval goes once", async () => {
      const site = await oldSite(["mastodon"], { settings: { approval: true } });
      const event = await site.publish();
      const { id, status } = await site.delivery(event);
      expect(status).toBe("awaiting_approval");
      await settle(() => site.client("POST /v1/deliveries/:id/approve", { id }));
      await expectDeliveredOnce(site, event, ["mastodon"]);
    });

    test("a delivery that the release held for its credentials goes once", async () => {
      const site = await oldSite(["telegram"]);
      crier.fail("telegram", crier.provider("telegram").refusals.unauthorized);
      const event = await site.publish();
      expect(await site.results(event)).toEqual(["held"]);
      const [{ id }] = site.connections;
      await settle(() => site.client("POST /v1/connections/:id/health", { id }));
      await expectDeliveredOnce(site, event, ["telegram"]);
    });

    test("a post that the release held in a flood goes once", async () => {
      const site = await oldSite(["slack-webhook"], {}, { floodGuard: { maxAnnouncements: 1 } });
      const events = [await site.publish(), await site.publish()];
      expect(await site.results(events[1])).toEqual(["held"]);
      await settle(() => site.client("POST /v1/flood/release"));
      for (const event of events) await expectDeliveredOnce(site, event, ["slack-webhook"]);
    });
  },
);

test("the present build sees a connection that the release adds or pauses", async () => {
  const site = await oldSite(["webhook"]);
  serve("new");
  await site.publish();
  serve("old");
  const { id } = await site.connect("slack-webhook");
  serve("new");
  await expectDeliveredOnce(site, await site.publish(), ["slack-webhook", "webhook"]);
  serve("old");
  const last = await site.connect("discord-webhook");
  await site.client("POST /v1/connections/:id/pause", { id: last.id });
  serve("new");
  await site.client("DELETE /v1/connections/:id", { id });
  expect(await site.results(await site.publish())).toEqual(["delivered", "connection_paused"]);
});

test("with the builds taking calls in turn, every accepted post goes once", async () => {
  const site = await oldSite(CHANNELS, {}, { floodGuard: { maxAnnouncements: 100 } });
  crier.fail("slack-webhook", 503, { times: 4 });
  crier.fail("webhook", 503, { times: 4 });
  // An odd cycle, so that an event's calls meet the builds in every order.
  let calls = 0;
  crier.stack.functions.choose = () => [0, 1, 1, 0, 1][calls++ % 5];
  const events = await Promise.all(Array.from({ length: 20 }, () => site.send(site.event())));
  await crier.advance(10 * MINUTE);
  await finishDeploy();
  for (const event of events) await expectDeliveredOnce(site, event);
});

describe("the released command, against the present service", () => {
  const HELLO = "send --title Hello --link https://example.com/hello --wait";

  function run(key, line) {
    const env = { CRIER_URL: crier.stack.baseUrl, CRIER_KEY: key };
    return cli([...line.split(" "), "--json"], { env, main: release.command });
  }

  async function newSite() {
    serve("new");
    const site = await crier.site();
    await site.connect("slack-webhook");
    return site;
  }

  test("send --wait waits for a first attempt, and reports how it ends", async () => {
    const site = await newSite();
    const { promise, resolve } = Promise.withResolvers();
    crier.fail("slack-webhook", () => promise);
    const { functions } = crier.stack;
    const choose = functions.choose;
    let polls = 0;
    functions.choose = (name) => {
      if (name === "channelsApi" && crier.sends("slack-webhook").length > 0) polls++;
      return choose(name);
    };
    const sending = run(site.keys.admin, HELLO);
    // Had it taken the attempt for finished, it would have made two calls at most.
    await expect.poll(() => polls).toBeGreaterThan(2);
    resolve(crier.provider("slack-webhook").refusals.rejected());
    const { code, json } = await sending;
    expect([code, json.results[0].delivery.status]).toEqual([1, "failed"]);

    const { id } = json.results[0].delivery;
    expect((await run(site.keys.admin, `deliveries replay ${id} --wait`)).code).toBe(0);
    const [again, listed, shown] = await Promise.all(
      [HELLO, "deliveries list", `deliveries show ${id}`].map((line) => run(site.keys.admin, line)),
    );
    expect([again.code, again.json.results[0].skipped.code]).toEqual([0, "already_announced"]);
    expect(listed.json.data).toMatchObject([{ id, status: "delivered" }]);
    expect(shown.json.delivery.attempts).toHaveLength(2);
    expect(crier.messages()).toHaveLength(1);
  });

  test("it manages a site and its connections, and finds the deployment sound", async () => {
    serve("new");
    const { operatorKey } = crier.stack;
    const succeed = async (key, line) => {
      const { code, json, out, err } = await run(key, line);
      expect(code, out + err).toBe(0);
      return json;
    };
    const created = "site create --name Blog --site-url https://example.com";
    const { site, keys } = await succeed(operatorKey, created);
    const added = "connections add webhook https://receiver.example.net/hooks/1";
    const { connection } = await succeed(keys.admin, added);
    const [sent, listed] = await Promise.all([
      succeed(keys.admin, HELLO),
      succeed(keys.admin, "connections list"),
      succeed(operatorKey, "doctor --quick"),
    ]);
    expect(sent.results).toMatchObject([{ ok: true, delivery: { status: "delivered" } }]);
    expect(listed.data).toMatchObject([{ id: connection.id }]);
    await succeed(operatorKey, `site delete ${site.id} --yes`);
    expect(crier.stored()).not.toContain(site.id);
  });
});

test("an app keeps the slug that a channel has since taken as its id, and no new app can take one", async () => {
  const site = await oldSite([]);
  const example = JSON.parse(readFileSync("docs/examples/app/manifest.json", "utf8"));
  const submit = (slug, version = example.version) =>
    site.api("POST", "/v1/apps", {
      manifest: { ...example, slug, version, webhookUrl: "https://receiver.example.net/app" },
    });
  const approve = (slug) =>
    crier.operator("POST", `/v1/apps/${slug}/approve`, { version: example.version });
  for (const slug of ["ntfy", "matrix"]) await submit(slug);
  await approve("ntfy");
  await site.client("POST /v1/connections", {
    integrationId: "ntfy",
    config: { apiKey: "the-readers-key", shelf: "news" },
  });

  await finishDeploy();
  expect(await site.results(await site.publish())).toEqual(["delivered"]);
  expect(crier.messages().map(({ to }) => to)).toEqual(["receiver.example.net"]);
  const { data } = await site.client("GET /v1/catalog");
  expect(data.filter(({ id }) => id === "ntfy")).toMatchObject([{ name: example.name }]);
  const replies = [await submit("ntfy", "2.0.0"), await approve("matrix"), await submit("line")];
  expect(replies.map(({ status }) => status < 300)).toEqual([true, false, false]);
});
