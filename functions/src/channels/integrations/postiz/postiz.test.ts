import { expect, test } from "vitest";
import { useCrier } from "../../../../../test/support/crier.ts";
import { IMAGE, siteWith } from "../../../../../test/support/publishing.ts";

const crier = useCrier();
const seed = "0123456789abcdef0123456789abcdef";
const on = (network, config = {}, settings = {}) =>
  siteWith(crier, "postiz", {
    seed,
    config: { channelId: `${network}-01234567`, ...config },
    settings,
  });
const sentSettings = () => crier.messages()[0].payload.posts[0].settings;

test("a queued post is not delivered until it is published, and holds up no other", async () => {
  const { site } = await on("threads");
  const [first, second] = [await site.publish(), await site.publish({ title: "Another" })];
  expect(await site.delivery(first)).toMatchObject({
    status: "retrying",
    reason: { code: "provider_pending" },
  });
  expect(crier.sends("postiz")).toHaveLength(2);
  expect((await site.client("GET /v1/attention")).data).toEqual([]);
  expect(JSON.stringify(await site.delivery(second))).not.toContain(first.post.title);

  await crier.advance(120);
  const [message] = crier.messages();
  const delivery = await site.delivery(first);
  expect(delivery).toMatchObject({
    status: "delivered",
    attemptCount: 2,
    externalUrl: `https://social.example.net/posts/${message.id}`,
  });
  expect(Math.abs(Date.parse(delivery.sentAt) - message.at)).toBeLessThan(10_000);
  expect(await site.results(second)).toEqual(["delivered"]);
  expect(crier.sends("postiz")).toHaveLength(2);
});

test("a post that fails in the queue is shown as failed, and a retry makes a new one", async () => {
  const { site } = await on("nostr");
  const event = await site.publish();
  await crier.advance(120);
  const delivery = await site.delivery(event);
  expect(delivery).toMatchObject({ status: "failed", reason: { code: "refused_by_provider" } });
  expect(await site.shares(event)).toMatchObject([{ state: "not_sent" }]);
  await site.act("replay", delivery);
  expect(crier.sends("postiz")).toHaveLength(2);
});

test("a queued post whose answer was lost is followed, and not sent again", async () => {
  const { site } = await on("threads", {}, { onUnknown: "retry" });
  crier.fail("postiz", "drop", { afterStoring: true });
  const event = await site.publish();
  await crier.advance(300);
  expect(await site.delivery(event)).toMatchObject({
    status: "delivered",
    possibleDuplicate: false,
  });
  expect(crier.sends("postiz")).toHaveLength(1);
});

test("a post that never leaves the queue is put to a person after a day", async () => {
  const { site } = await on("threads");
  const event = await site.publish();
  const [{ id }] = crier.messages();
  const stuck = {
    id,
    content: "",
    publishDate: new Date().toISOString(),
    state: "QUEUE",
    integration: { id: "threads-01234567" },
  };
  crier.stack.sandbox.faults.push({
    when: ({ method, url }) => method === "GET" && url.pathname.endsWith("/posts"),
    answer: () => Response.json({ posts: [stuck] }),
    times: Infinity,
  });
  await crier.advance(23 * 3600);
  expect(await site.results(event)).toEqual(["retrying"]);
  await crier.advance(2 * 3600);
  expect(await site.results(event)).toEqual(["unknown"]);
  expect(crier.sends("postiz")).toHaveLength(1);
});

test("a post that goes days after an attempt in doubt is followed, and goes once", async () => {
  const {
    site,
    connection: { id },
  } = await on("threads", {}, { onUnknown: "retry" });
  crier.fail("postiz", "drop");
  const event = await site.publish();
  await site.client("POST /v1/connections/:id/pause", { id });
  await crier.advance(2.5 * 86_400);
  await site.client("POST /v1/connections/:id/resume", { id });
  await crier.advance(300);
  expect([await site.results(event), crier.messages().length]).toEqual([["delivered"], 1]);
});

test("a post that Postiz takes and never lists is repeated no more often than any other", async () => {
  const { site } = await on("threads", {}, { onUnknown: "retry" });
  crier.stack.sandbox.faults.push({
    when: ({ method, url }) => method === "GET" && url.pathname.endsWith("/posts"),
    answer: () => Response.json({ posts: [] }),
    times: Infinity,
  });
  const event = await site.publish();
  await crier.advance(300);
  expect(crier.messages().length).toBeLessThan(5);
  await crier.advance(86_400);
  expect(await site.delivery(event)).toMatchObject({ status: "failed", possibleDuplicate: true });
  expect(crier.messages()).toHaveLength(8);
});

test("Reddit gets a link post in the subreddit, however that was written", async () => {
  const { site } = await on("reddit", {
    target: "https://www.reddit.com/r/Pottery/",
    serverUrl: "https://postiz.example.net/launches",
  });
  const { post } = await site.publish({ title: "Tides &amp; times" });
  expect(sentSettings().subreddit).toMatchObject([
    { value: { subreddit: "/r/Pottery", title: "Tides & times", url: post.url } },
  ]);
});

test("TikTok takes a post only with a picture", async () => {
  const { site } = await on("tiktok");
  expect((await site.delivery(await site.publish())).reason.code).toBe("no_picture");
  expect(await site.results(await site.publish({ title: "The kiln", image: IMAGE }))).toEqual([
    "delivered",
  ]);
  expect(sentSettings()).toMatchObject({ __type: "tiktok", title: "The kiln" });
});

test("the health check says what Reddit lacks", async () => {
  const { connection } = await on("reddit");
  expect(connection.health).toMatchObject({
    status: "unhealthy",
    message: expect.stringContaining("Enter the subreddit"),
  });
});
