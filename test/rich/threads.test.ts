import { describe, expect, test } from "vitest";
import { useCrier } from "../support/crier.ts";
import { IMAGE, siteWith } from "../support/publishing.ts";
import {
  failSend,
  isUp,
  partsOf,
  planAndSendNow,
  previewOf,
  sentences,
  wordsOf,
} from "./support.ts";

const crier = useCrier();
const THREADING = ["x", "bluesky", "mastodon", "threads", "nostr"];
const COMMENTING = ["facebook", "instagram", "linkedin"];
const PAGE = { linkedin: { organizationId: "1001" } };
const TEXT = sentences(68).join(" ");
const SHORT = sentences(10).join(" ");

async function threadOn(id, text = SHORT, settings = {}) {
  const { site, connection } = await siteWith(crier, id, {
    settings: { thread: true, ...settings },
  });
  const event = site.event({ image: IMAGE }, { customText: { [connection.id]: text } });
  const publish = () => site.publish(event.post, event);
  return { site, connection, event, publish };
}

/** The parts answer one another in turn, and together are the text. */
function expectThread(text, url, messages = crier.messages()) {
  expect(messages.map(({ replyTo }) => replyTo)).toEqual([
    undefined,
    ...messages.slice(0, -1).map(({ id }) => id),
  ]);
  expect(messages.map(wordsOf).join(" ").replace(/\s+/g, " ")).toBe(`${text} ${url}`);
}

const refusal = (id) => () => crier.provider(id).refusals.rejected();

describe.each([...THREADING, "postiz"])("%s", (id) => {
  test("splits a long text between sentences, as the preview shows", async () => {
    const { site, event, publish } = await threadOn(id, TEXT);
    const preview = await previewOf(site, event);
    await publish();
    const messages = crier.messages();
    expect(messages.length).toBeGreaterThan(2);
    expectThread(TEXT, event.post.url);
    for (const message of messages.slice(0, -1)) expect(wordsOf(message)).toMatch(/heat\.$/);
    expect(messages.map((each) => partsOf(each, "image").length)).toEqual(
      messages.map((_, at) => (at ? 0 : 1)),
    );
    expect(preview.isCut).toBeUndefined();
    expect([wordsOf(preview), ...partsOf(preview, "reply").map(({ text }) => text)]).toEqual(
      messages.map(wordsOf),
    );
  });
});

describe.each(THREADING)("%s", (id) => {
  const text = id === "nostr" ? TEXT : sentences(16).join(" ");

  test.each([
    ["stored", true],
    ["not stored", false],
  ])("sends each part once when a reply is %s and its answer is lost", async (_, afterStoring) => {
    const { site, event, publish } = await threadOn(id, text);
    failSend(crier, id, 2, "drop", { afterStoring });
    await publish();
    expect(await site.shares(event)).toMatchObject([{ state: "live" }]);
    await crier.advance(600);
    expectThread(text, event.post.url);
    const delivery = await site.delivery(event);
    expect(delivery).toMatchObject({ status: "delivered", possibleDuplicate: false, warnings: [] });
    expect(delivery.replies).toHaveLength(crier.messages().length - 1);
  });

  test("goes on after the answer to the post itself is lost", async () => {
    const { event, publish } = await threadOn(id, text);
    crier.fail(id, "drop", { afterStoring: true });
    await publish();
    await crier.advance(600);
    expectThread(text, event.post.url);
  });

  test("fails at a refused part, goes on from it when retried, and removes every part", async () => {
    const { site, event, publish } = await threadOn(id, text);
    failSend(crier, id, 3, refusal(id));
    await publish();
    const failed = await site.delivery(event);
    expect(failed).toMatchObject({
      status: "failed",
      reason: { message: expect.stringMatching(/^The post is out, but part 3 of \d+ is not/) },
    });
    await site.report(event, "post.published");
    expect(crier.messages()).toHaveLength(2);

    await site.act("replay", failed);
    expectThread(text, event.post.url);
    const [share] = await site.shares(event);
    expect(share.replies).toHaveLength(crier.messages().length - 1);
    await site.client("POST /v1/shares/:id/remove", { id: share.id });
    await crier.advance(1);
    expect(crier.messages().filter(isUp)).toEqual([]);
  });
});

describe.each([...THREADING, ...COMMENTING])("the link in a reply on %s", (id) => {
  const connect = () =>
    siteWith(crier, id, {
      config: PAGE[id],
      settings: { linkPlacement: "reply", onWithdraw: "remove" },
    });

  test("leaves the post with its picture and no card, and goes with the post", async () => {
    const { site } = await connect();
    const event = await site.publish({ image: IMAGE });
    const [post, reply, ...rest] = crier.messages();
    expect(JSON.stringify([post.parts, post.payload])).not.toContain(event.post.url);
    expect(post.parts.map(({ kind }) => kind)).toEqual(["text", "image"]);
    expect([reply.replyTo, wordsOf(reply), rest]).toEqual([post.id, event.post.url, []]);
    expect((await previewOf(site, event)).parts.map(({ kind }) => kind)).toEqual([
      "text",
      "image",
      "reply",
    ]);

    await site.report(event, "post.unpublished");
    await crier.advance(120);
    expect(crier.messages().filter(isUp)).toEqual([]);
  });

  test("is found when its answer is lost", async () => {
    const { site } = await connect();
    failSend(crier, id, 2, "drop", { afterStoring: true });
    const event = await site.publish();
    await crier.advance(600);
    expect(crier.messages()).toHaveLength(2);
    expect(await site.delivery(event)).toMatchObject({ status: "delivered", warnings: [] });
  });

  test("does not fail the post or stop the channel, and a retry adds only the link", async () => {
    const { site, connection } = await connect();
    const { needsMending, rejected } = crier.provider(id).refusals;
    failSend(crier, id, 2, needsMending ?? rejected);
    const event = await site.publish();
    const delivery = await site.delivery(event);
    expect(delivery).toMatchObject({
      status: "delivered",
      warnings: [expect.stringContaining("the reply with its link is not")],
    });
    expect((await site.connection(connection)).status).toBe("active");

    await site.act("replay", delivery, { unlessSent: true });
    expect(crier.messages().map(({ replyTo }) => Boolean(replyTo))).toEqual([false, true]);
    expect(await site.delivery(event)).toMatchObject({ status: "delivered", warnings: [] });
  });
});

test("a text that fits is one post, and without the setting a long one is cut", async () => {
  const { site, connection, publish } = await threadOn("x", "Short.");
  await publish();
  await site.client("PATCH /v1/connections/:id", { id: connection.id, settings: { thread: null } });
  await site.publish({}, { customText: { [connection.id]: TEXT } });
  expect(crier.messages().map(wordsOf)).toEqual([
    expect.stringMatching(/^Short/),
    expect.stringContaining("…"),
  ]);
});

test("with both settings, the link ends the thread's first reply, and X bills each part", async () => {
  const { site, event, publish } = await threadOn("x", SHORT, { linkPlacement: "reply" });
  await publish();
  expect(crier.messages().map((each) => wordsOf(each).includes(event.post.url))).toEqual([
    false,
    true,
    false,
    false,
  ]);
  expect((await site.delivery(event)).chargedUsd).toBe(0.25);
});

test("a post's own words mention nobody in any part, and a text past the longest thread is cut", async () => {
  const { site } = await siteWith(crier, "x", {
    settings: { thread: true, template: "{{ excerpt }} {{ excerpt }} {{ excerpt }} {{ link }}" },
  });
  const excerpt = sentences(55)
    .map((each) => `@someone ${each}`)
    .join(" ");
  const event = await site.publish({ excerpt });
  const messages = crier.messages();
  expect(messages.length).toBeGreaterThan(35);
  expect(messages.length).toBeLessThanOrEqual(40);
  expect(messages.flatMap(({ mentions }) => mentions)).toEqual([]);
  expect(messages.map(wordsOf).join(" ")).toMatch(new RegExp(`….*${event.post.url}$`, "s"));
});

test("a thread waits out a stated limit, but not the gap after its own start", async () => {
  const { event, publish } = await threadOn("x", SHORT, { minGapSeconds: 3600 });
  failSend(crier, "x", 2, 503);
  await publish();
  await crier.advance(10);
  expectThread(SHORT, event.post.url);
});

test("the parts keep their words when the post is edited half-way", async () => {
  const { site, connection, event, publish } = await threadOn("x");
  failSend(crier, "x", 2, 503);
  await publish();
  await site.publish(event.post, {
    type: "post.updated",
    customText: { [connection.id]: "Other words." },
  });
  await crier.advance(10);
  expectThread(SHORT, event.post.url);
});

test("a withdrawal stops a thread and removes what is out, and a retry cannot add to what is gone", async () => {
  const { site, event, publish } = await threadOn("x", SHORT, { onWithdraw: "remove" });
  failSend(crier, "x", 3, 503);
  await publish();
  await site.report(event, "post.unpublished");
  await crier.advance(600);
  expect(crier.messages().map(isUp)).toEqual([false, false]);
  const retried = await site.act("replay", await site.delivery(event));
  expect([retried.status, retried.text]).toEqual([409, expect.stringContaining("Share it again")]);

  await site.publish(event.post, { customText: event.customText });
  expectThread(SHORT, event.post.url, crier.messages().filter(isUp));
});

test("a pause holds the rest of a thread that was sent ahead of its plan", async () => {
  const { site, connection, event } = await threadOn("x");
  await site.publish(event.post, { connections: [] });
  failSend(crier, "x", 2, 503);
  await planAndSendNow(crier, site, connection, event, { text: SHORT });
  await site.api("POST", `/v1/connections/${connection.id}/pause`);
  await crier.advance(60);
  expect(crier.messages()).toHaveLength(1);
  await site.api("POST", `/v1/connections/${connection.id}/resume`);
  await crier.advance(60);
  expectThread(SHORT, event.post.url);
});

test("a withdrawal that is undone at once loses no part", async () => {
  const { site, event, publish } = await threadOn("x", SHORT, { onWithdraw: "remove" });
  failSend(crier, "x", 2, 503);
  await publish();
  await site.report(event, "post.unpublished");
  await site.report(event, "post.published");
  await crier.advance(600);
  expectThread(SHORT, event.post.url, crier.messages().filter(isUp));
});

test("a post that goes private keeps none of its thread's words, and its part in doubt is still found", async () => {
  const { site, event, publish } = await threadOn("x", SHORT, { onWithdraw: "remove" });
  failSend(crier, "x", 2, "drop", { afterStoring: true });
  await publish();
  await site.report(event, "post.updated", { visibility: "private" });
  await crier.advance(900);
  expect(crier.stored()).not.toContain("ash glazes");
  expect(crier.messages().map(isUp)).toEqual([false, false]);
});

test("a missing reply is still reported once its post has gone private", async () => {
  const site = await crier.site();
  await site.connect("x", { settings: { linkPlacement: "reply" } });
  failSend(crier, "x", 2, crier.provider("x").refusals.rejected);
  const event = await site.publish();
  await site.report(event, "post.updated", { visibility: "private" });
  await crier.advance(900);
  expect((await site.delivery(event)).warnings).toEqual([
    "The post is out, but the reply with its link is not.",
  ]);
});

test("a thread on Threads waits for the id of a part whose answer was lost", async () => {
  const { event, publish } = await threadOn("threads", TEXT);
  failSend(crier, "threads", 2, "drop", { afterStoring: true });
  crier.fail("threads", 503, {
    when: ({ method, url }) => method === "GET" && url.pathname.endsWith("/replies"),
  });
  await publish();
  await crier.advance(900);
  expectThread(TEXT, event.post.url);
});

test("a removal says so when it has no id for a part", async () => {
  const { site, event, publish } = await threadOn("x", sentences(5).join(" "), {
    onWithdraw: "remove",
  });
  failSend(crier, "x", 2, "drop", { afterStoring: true });
  crier.fail("x", 500, { when: ({ method }) => method === "GET", times: Infinity });
  await publish();
  await crier.advance(3 * 86_400);
  expect((await site.act("mark-sent", await site.delivery(event))).status).toBe(200);
  await site.report(event, "post.unpublished");
  await crier.advance(600);
  expect(crier.messages().map(isUp)).toEqual([false, true]);
  expect((await site.shares(event))[0].removal.reason.message).toContain(
    "Remove that part by hand",
  );
});

test("a thread whose words were erased does not go on when its post returns", async () => {
  const { site, event, publish } = await threadOn("x");
  failSend(crier, "x", 2, "drop");
  await publish();
  await site.report(event, "post.updated", { visibility: "private" });
  await site.report(event, "post.published");
  await crier.advance(900);
  expect(crier.messages()).toHaveLength(1);
  const { status, reason } = await site.delivery(event);
  expect([status, reason.code]).toEqual(["failed", "words_erased"]);
  expect(reason.message).not.toContain("retry");
});

test("a comment that cannot be read back waits for a person", async () => {
  const { site } = await siteWith(crier, "linkedin", { settings: { linkPlacement: "reply" } });
  failSend(crier, "linkedin", 2, "drop", { afterStoring: true });
  const event = await site.publish();
  await crier.advance(600);
  const delivery = await site.delivery(event);
  expect(delivery.status).toBe("unknown");
  await site.act("mark-sent", delivery);
  expect(await site.delivery(event)).toMatchObject({
    status: "delivered",
    externalUrl: delivery.externalUrl,
  });
  expect(crier.messages()).toHaveLength(2);
});

test("an editor approves and edits the whole text", async () => {
  const { site, event, publish } = await threadOn("x", SHORT, { approval: true });
  await publish();
  const { id, content } = await site.delivery(event);
  expect(content.payload).toMatchObject({
    text: `${SHORT}\n\n${event.post.url}`,
    parts: expect.any(Array),
  });
  const text = sentences(9, "kiln").join(" ");
  await site.act("edit", { id }, { text });
  expect(crier.messages()).toEqual([]);
  await site.act("approve", { id });
  expectThread(text, event.post.url);
});

test.each(["x", "mastodon"])(
  "an edit on %s rewords every part, removes any spare one, and adds none",
  async (id) => {
    const { site, connection, event, publish } = await threadOn(id, sentences(16).join(" "), {
      followEdits: true,
    });
    await publish();
    const { length } = crier.messages();
    async function editTo(text) {
      await site.publish(event.post, {
        type: "post.updated",
        customText: { [connection.id]: text },
      });
      await crier.advance(90);
      expect(await site.shares(event)).toMatchObject([{ edit: { status: "edited" } }]);
      return crier.messages().filter(isUp);
    }
    const lastChanged = `${sentences(15).join(" ")} And so it ended.`;
    expectThread(lastChanged, event.post.url, await editTo(lastChanged));
    const shorter = sentences(8, "kiln").join(" ");
    const left = await editTo(shorter);
    expectThread(shorter, event.post.url, left);
    expect(left.length).toBeLessThan(length);
    expect((await site.shares(event))[0].replies).toHaveLength(left.length - 1);

    const longer = await editTo(TEXT);
    expect(longer.map(({ id }) => id)).toEqual(left.map(({ id }) => id));
    expect(wordsOf(longer.at(-1))).toContain(`…\n${event.post.url}`);
  },
);

test("an edit that X refuses for another post's words is not called done", async () => {
  const settings = { followEdits: true, linkPlacement: "reply", template: "{{ title }}" };
  const { site, connection } = await siteWith(crier, "x", { settings });
  const event = await site.publish({ title: "Ash" });
  await site.report({ post: { ...event.post, title: "Soda" } }, "post.updated");
  await site.client("POST /v1/shares", { connectionId: connection.id, text: "Soda" });
  await crier.advance(90);
  expect(wordsOf(crier.messages()[0])).toBe("Ash");
  expect(await site.shares(event)).toMatchObject([
    { edit: { status: "not_edited", reason: { code: "duplicate" } } },
  ]);
});

test("Mastodon's later parts are unlisted only below a public post", async () => {
  const site = await crier.site();
  const audiences = [];
  for (const visibility of ["public", "private"]) {
    const { id } = await site.connect("mastodon", {
      config: { visibility },
      settings: { thread: true },
    });
    await site.publish({}, { connections: [id], customText: { [id]: SHORT } });
    audiences.push(crier.messages().at(-1).payload.visibility);
  }
  expect(audiences).toEqual(["unlisted", "private"]);
});

test.each([
  ["slack-webhook", { thread: true }, /settings\.thread: Slack has no threads\. Leave it out/],
  ["linkedin", { thread: true }, /settings\.thread: LinkedIn has no threads/],
  ["telegram", { linkPlacement: "reply" }, /settings\.linkPlacement: Telegram has no reply/],
  ["x", { linkPlacement: "comment" }, /settings\.linkPlacement: .*reply/],
  ["email", { gallery: true }, /settings\.gallery: .* takes no gallery/],
  ["tumblr", { video: true }, /settings\.video: Tumblr takes no video/],
  ["x", { fullPost: true }, /settings\.fullPost: X takes no whole post/],
])("%s refuses %j", async (id, settings, message) => {
  const { site, connection } = await siteWith(crier, id);
  const reply = await site.api("PATCH", `/v1/connections/${connection.id}`, { settings });
  expect([reply.status, reply.text]).toEqual([400, expect.stringMatching(message)]);
});
