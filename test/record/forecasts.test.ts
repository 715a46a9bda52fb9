// What a preview says will become of a message is what then does.
import { expect, test } from "vitest";
import { usePeople } from "../people/support.ts";
import { textOf } from "../support/crier.ts";
import { siteWith } from "../support/publishing.ts";

const crier = usePeople();
const DAY = 86_400;
const inSeconds = (seconds) => new Date(crier.stack.clock.now() + seconds * 1000).toISOString();
const previewOf = async (site, post, forecast, more = {}) =>
  (await site.client("POST /v1/preview", { post, forecast, ...more })).data[0];
const ofPublishing = async (site, post, more = {}) =>
  (await previewOf(site, post, { of: "publication", ...more })).forecast;

test.each([
  ["nothing", {}, "sent"],
  ["a delay", { delaySeconds: 600 }, "scheduled"],
  ["a gap after the last post", { minGapSeconds: 3600 }, "scheduled"],
  ["a digest", { digest: { every: "day", at: "09:00" } }, "scheduled"],
  ["every third post", { everyNth: 3 }, "skipped"],
])("with %s, a post goes when the forecast said", async (_, settings, outcome) => {
  const { site } = await siteWith(crier, "slack-webhook", { settings });
  await site.publish();
  const { post } = site.event();
  const forecast = await ofPublishing(site, post);
  const expectedAt = Date.parse(forecast.at ?? inSeconds(0));
  const event = await site.publish(post);
  await crier.advance(2 * DAY);
  const times = (await site.shares(event)).map(({ sentAt }) => Date.parse(sentAt) - expectedAt);
  expect(forecast.outcome).toBe(outcome);
  expect(times.map((late) => Math.abs(late) < 15_000)).toEqual(outcome === "skipped" ? [] : [true]);
});

test("a forecast counts from when the post will be published, and knows of a pause", async () => {
  const { site, connection } = await siteWith(crier, "slack-webhook", {
    settings: { delaySeconds: 600 },
  });
  const [{ post }, from] = [site.event(), inSeconds(5 * DAY)];
  const sendAt = { [connection.id]: inSeconds(DAY) };
  expect((await ofPublishing(site, post, { from, sendAt })).at).toBe(
    new Date(Date.parse(from) + 600_000).toISOString(),
  );
  await site.client("POST /v1/connections/:id/pause", { id: connection.id });
  expect(await ofPublishing(site, post)).toMatchObject({
    outcome: "held",
    reason: { code: "connection_paused" },
  });
});

test.each([
  ["is still up", {}, undefined, "skipped", 1],
  ["went with the post", { onWithdraw: "remove" }, undefined, "sent", 2],
  ["was removed by hand", {}, "remove", "skipped", 1],
  ["was cancelled", { delaySeconds: 600 }, "cancel", "skipped", 0],
])("a post comes back, whose message %s", async (_, settings, action, outcome, messages) => {
  const { site } = await siteWith(crier, "mastodon", { settings });
  const event = await site.publish();
  const [{ id }] = await site.shares(event);
  if (action) await site.client(`POST /v1/shares/:id/${action}`, { id });
  await site.report(event, "post.unpublished");
  await crier.advance(300);
  expect((await ofPublishing(site, event.post)).outcome).toBe(outcome);
  await site.report(event, "post.published");
  await crier.advance(DAY);
  expect(crier.messages()).toHaveLength(messages);
});

test("a further share on X is previewed in the words that go, and a duplicate is told beforehand", async () => {
  const { site, connection } = await siteWith(crier, "x");
  const customText = { [connection.id]: "Come and see" };
  const { post } = await site.publish({}, { customText });
  const share = { of: "share" };
  expect((await previewOf(site, post, share, { customText })).isSameWords).toBe(true);

  const { shownText, isSameWords } = await previewOf(site, post, share);
  await site.client("POST /v1/shares", { postId: post.id, connectionId: connection.id });
  await crier.advance(5);
  expect([isSameWords, textOf(crier.messages()[1])]).toEqual([undefined, shownText]);
});

test("a digest takes one turn in its lane, however many posts it carries", async () => {
  const site = await crier.site();
  const digest = { every: "day", at: crier.time(2 * 3600).slice(11, 16) };
  await site.connect("slack-webhook", { settings: { digest, minGapSeconds: 600 } });
  for (const title of ["Ash", "Salt", "Soda"]) await site.publish({ title });
  crier.askToWait("slack-webhook", 4 * 3600);
  await crier.advance(3 * 3600);
  const { data } = await site.client("GET /v1/deliveries", { eventType: "post.published" });
  await crier.advance(6 * 3600);
  const [{ at }] = crier.messages();
  for (const { nextAttemptAt } of data)
    expect(Math.abs(Date.parse(nextAttemptAt) - at)).toBeLessThan(5000);
});

test("a text that needs approval is not forecast to go", async () => {
  const { site } = await siteWith(crier, "mastodon", { settings: { approval: true } });
  const { post } = site.event();
  const forecast = await ofPublishing(site, post);
  await site.publish(post);
  expect(forecast).toMatchObject({ outcome: "held", reason: { code: "needs_approval" } });
  expect(crier.messages()).toEqual([]);
});

test("a post that waits for a digest is expected when the lane will let that go", async () => {
  const site = await crier.site();
  const digest = { every: "day", at: crier.time(2 * 3600).slice(11, 16) };
  const settings = { digest, minGapSeconds: 4 * 3600 };
  const { id: connectionId } = await site.connect("slack-webhook", { settings });
  await site.client("POST /v1/shares", { connectionId, text: "The kiln is lit" });
  await crier.advance(5);
  const { post } = await site.publish();
  const { data } = await site.client("GET /v1/deliveries", { postId: post.id });
  await crier.advance(6 * 3600);
  expect(Math.abs(Date.parse(data[0].nextAttemptAt) - crier.messages()[1].at)).toBeLessThan(5000);
});
