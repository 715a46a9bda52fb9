import { expect, test } from "vitest";
import { isMeasurableIntegration } from "../../functions/src/channels/contracts/after.ts";
import { describedIntegrations } from "../../scripts/channels-page.ts";
import { textOf, useCrier } from "../support/crier.ts";
import { answerWith, callsTo, IMAGE, isNotMail, siteWith } from "../support/publishing.ts";

const crier = useCrier();
const [HOUR, DAY] = [3600, 86_400];
const settings = { engagement: true };
const GIVEN = {
  "discord-webhook": ["likes"],
  "slack-bot": ["likes", "replies"],
  linkedin: ["likes", "reposts", "replies", "views"],
  x: ["likes", "reposts", "replies", "views"],
  bluesky: ["likes", "reposts", "replies"],
  mastodon: ["likes", "reposts", "replies"],
  facebook: ["likes", "reposts", "replies", "views"],
  instagram: ["likes", "reposts", "replies", "views"],
  threads: ["likes", "reposts", "replies", "views"],
  tumblr: ["likes", "reposts"],
  discourse: ["likes", "replies", "views"],
};
/** What the sandbox's readers have done after one hour. */
const FIRST_HOUR = { likes: 3, reposts: 1, replies: 2, views: 100 };

test("each channel gives the figures that its provider has, and no others", async () => {
  const site = await crier.site();
  for (const { metadata } of describedIntegrations()
    .filter(isMeasurableIntegration)
    .filter(isNotMail))
    await site.connect(metadata.id, {
      settings,
      config: metadata.id === "linkedin" ? { organizationId: 1001 } : {},
    });
  const event = await site.publish({ image: IMAGE });
  await crier.advance(2 * HOUR + 600);
  const shares = await site.shares(event);
  const hours = shares[0].engagement.likes / FIRST_HOUR.likes;
  expect(hours).toBeGreaterThan(0);
  for (const { integrationId, engagement } of shares) {
    const scale = engagement?.likes / FIRST_HOUR.likes;
    expect(engagement, integrationId).toEqual(
      Object.fromEntries(GIVEN[integrationId].map((name) => [name, FIRST_HOUR[name] * scale])),
    );
  }
  expect(shares).toHaveLength(Object.keys(GIVEN).length);
});

test("shares are read together, at most ten times, and analytics ranks them", async () => {
  const { site } = await siteWith(crier, "bluesky", {
    settings: { ...settings, dailyCheck: false },
  });
  await site.connect("discord-webhook", { settings: { ...settings, dailyCheck: false } });
  await crier.advance(HOUR - ((crier.stack.clock.now() / 1000) % HOUR) + 60);
  for (const title of ["One", "Two", "Three"]) await site.publish({ title });
  for (let hours = 0; hours < 26; hours += 2) await crier.advance(2 * HOUR);
  for (const days of [1, 1, 2, 2, 7, 16, 30, 60]) await crier.advance(days * DAY);
  expect(
    callsTo(crier, /getPosts$/).map(({ url }) => url.searchParams.getAll("uris").length),
  ).toEqual(Array(10).fill(3));

  const { ranking } = (await site.api("GET", "/v1/analytics?since=2020-01-01")).body;
  expect(ranking.channels).toEqual([
    { integrationId: "bluesky", shares: 3, engagement: { likes: 432, reposts: 144, replies: 288 } },
    { integrationId: "discord-webhook", shares: 3, engagement: { likes: 432 } },
  ]);
  expect(ranking.posts.map(({ title }) => title).sort()).toEqual(["One", "Three", "Two"]);
});

test("nothing is read unless the owner asks, and the catalogue says what reading costs", async () => {
  const { site } = await siteWith(crier, "x");
  await site.publish();
  await crier.advance(5 * HOUR);
  expect(callsTo(crier, /^GET \/2\/tweets/)).toEqual([]);
  const { data } = await site.client("GET /v1/catalog");
  expect(data.filter((each) => each.engagementCost).map(({ id }) => id)).toEqual(["x"]);
});

test("the daily check finds a broken connection before a post does, and alerts once", async () => {
  const { site, connection } = await siteWith(crier, "discord-webhook");
  await site.connect("slack-webhook", { settings: { alerts: true, events: [] } });
  answerWith(crier, /^GET \/api\/v10\/webhooks/, crier.provider("discord-webhook").refusals.gone, {
    times: Infinity,
  });
  await crier.advance(3 * DAY);
  expect((await site.connection(connection)).health.status).toBe("unhealthy");
  crier.fail("discord-webhook", crier.provider("discord-webhook").refusals.gone);
  await site.publish();
  await crier.advance(60);
  expect((await site.connection(connection)).status).toBe("disabled");
  expect(crier.messages("slack-webhook").map(textOf)).toEqual([
    expect.stringContaining("no longer has this webhook"),
  ]);
});

test("a fault that a check by hand has seen is told once, however often anyone checks again", async () => {
  const { site, connection } = await siteWith(crier, "discord-webhook");
  await site.connect("slack-webhook", { settings: { alerts: true, events: [] } });
  answerWith(crier, /^GET \/api\/v10\/webhooks/, crier.provider("discord-webhook").refusals.gone, {
    times: Infinity,
  });
  for (let day = 0; day < 3; day++) {
    await site.client("GET /v1/connections/:id/health", { id: connection.id });
    await crier.advance(DAY + HOUR);
  }
  expect(crier.messages("slack-webhook")).toHaveLength(1);
});

test("a connection without the daily check is left alone, until it is turned on", async () => {
  const { site, connection } = await siteWith(crier, "discord-webhook");
  const checksAfter = async (dailyCheck) => {
    await site.client("PATCH /v1/connections/:id", { id: connection.id, settings: { dailyCheck } });
    const before = callsTo(crier, /^GET \/api\/v10\/webhooks/).length;
    await crier.advance(DAY);
    return callsTo(crier, /^GET \/api\/v10\/webhooks/).length - before;
  };
  expect([await checksAfter(false), await checksAfter(null)]).toEqual([0, 1]);
});
