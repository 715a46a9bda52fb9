import { expect, test } from "vitest";
import { useCrier } from "../../../../../test/support/crier.ts";
import { answerWith, IMAGE, siteWith } from "../../../../../test/support/publishing.ts";

const crier = useCrier();
const connected = (options?) => siteWith(crier, "ntfy", options);

test("needs only a topic, which may be pasted as its address", async () => {
  const { site } = await connected({
    config: { topic: "https://ntfy.sh/kiln", accessToken: null },
  });
  const { post } = await site.publish({ image: IMAGE });
  const [{ url, headers }] = crier.sends("ntfy");
  expect([url.href, headers.has("authorization")]).toEqual(["https://ntfy.sh/", false]);
  expect(crier.messages()[0].payload).toEqual({
    topic: "kiln",
    title: "Kiln notes",
    message: post.excerpt,
    click: post.url,
    attach: IMAGE.url,
    sequence_id: expect.any(String),
  });
});

test("hears of a draft only on request", async () => {
  const { site } = await connected();
  expect(await site.results(await site.publish({}, { type: "post.awaiting_review" }))).toEqual([
    "not_subscribed",
  ]);
});

test("a token does not follow the connection to another server", async () => {
  const { site, connection } = await connected();
  const { body } = await site.api("PATCH", `/v1/connections/${connection.id}`, {
    config: { serverUrl: "ntfy.example.net" },
  });
  expect(body.detail).toContain("config.accessToken: must be entered again");
});

test.each([
  [
    "it may not read the topic",
    /\/json$/,
    () => Response.json({ code: 40301, error: "forbidden" }, { status: 403 }),
  ],
  [
    "the server keeps no messages",
    /v1\/account/,
    () => Response.json({ limits: { messages_expiry_duration: 0 } }),
  ],
])("does not guess after a lost request when %s", async (_, step, answer) => {
  const { site } = await connected();
  crier.fail("ntfy", "drop");
  answerWith(crier, step, answer);
  const event = await site.publish();
  await crier.advance(6);
  expect(await site.results(event)).toEqual(["unknown"]);
});

test("knows its message by its words on a server that has no sequence ids", async () => {
  const { site } = await connected();
  crier.fail("ntfy", "drop");
  const event = await site.publish();
  answerWith(crier, /\/json$/, () =>
    Response.json({
      id: "old1",
      event: "message",
      title: "Kiln notes",
      message: event.post.excerpt,
    }),
  );
  await crier.advance(6);
  expect((await site.delivery(event)).externalRef).toBe("old1");
});

test("waits for midnight once the day's quota is spent", async () => {
  const { site } = await connected();
  crier.fail("ntfy", () =>
    Response.json({ code: 42908, error: "daily message quota reached" }, { status: 429 }),
  );
  const { attempts } = await site.delivery(await site.publish());
  const [sentAt, retryAt] = [attempts[0].sentAt, attempts[0].nextRetryAt];
  expect(retryAt.slice(0, 10) > sentAt.slice(0, 10)).toBe(true);
});
