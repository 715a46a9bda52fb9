import { expect, test } from "vitest";
import { useCrier } from "../../../../../test/support/crier.ts";
import { noise } from "../../../../../test/support/pictures.ts";
import {
  answerWith,
  callsTo,
  IMAGE,
  serveImage,
  siteWith,
} from "../../../../../test/support/publishing.ts";

const crier = useCrier();
const STATUSES = /^GET \/api\/v1\/accounts\/\d+\/statuses/;
const connected = (config?) => siteWith(crier, "mastodon", { config });
const sentText = () => crier.messages()[0].payload.status;

test("posts with hashtags, the language and the image's alt text", async () => {
  const { site } = await connected();
  const event = await site.publish({ locale: "de_DE_formal", tags: ["slow food"], image: IMAGE });
  const [{ id, to, payload, parts }] = crier.messages();
  expect(payload).toEqual({
    status: `Kiln notes\n\nWhat we learnt from the first firing.\n\n${event.post.url}\n\n#SlowFood`,
    language: "de",
    media_ids: [expect.any(String)],
  });
  expect(parts[1]).toMatchObject({ kind: "image", text: IMAGE.alt });
  expect(await site.delivery(event)).toMatchObject({
    externalRef: id,
    externalUrl: `https://mastodon.social/${to}/${id}`,
  });
});

test.each([
  "mastodon.social",
  " HTTP://Mastodon.Social/ ",
  "https://mastodon.social/@kiln/with_replies",
  "@kiln@mastodon.social",
])("takes the instance as %j", async (instanceUrl) => {
  const { connection } = await connected({ instanceUrl });
  expect(connection.config).toEqual({ instanceUrl: "https://mastodon.social" });
  expect(connection.health.status).toBe("healthy");
});

test("refuses what names no server, and does not take the token to a new one", async () => {
  const { site, connection } = await connected();
  const move = async (instanceUrl) =>
    (await site.api("PATCH", `/v1/connections/${connection.id}`, { config: { instanceUrl } })).body;
  expect((await move("@kiln")).detail).toMatch(/^config.instanceUrl: must name a public server/);
  expect((await move("roomy.mastodon.example")).detail).toMatch(/^config.accessToken: must be/);
});

test.each([
  ["mastodon.social", 500],
  ["roomy.mastodon.example", 1500],
])("fills the limit of %s, in graphemes and with a link as 23", async (instanceUrl, limit) => {
  const { site } = await connected({ instanceUrl });
  const url = "https://example.com/".padEnd(200, "x");
  await site.publish({ title: "T", excerpt: "🎉".repeat(2000), url });
  expect(sentText()).toBe(`T\n\n${"🎉".repeat(limit - 29)}…\n\n${url}`);
});

test("mentions nobody, and leaves addresses and links whole", async () => {
  const { site } = await connected();
  const excerpt = "Write to shop@example.org or see https://example.org/@shop";
  await site.publish({ title: "Thanks @kiln and @glaze@example.org", excerpt });
  expect(sentText()).toContain(`Thanks kiln and glaze@example.org\n\n${excerpt}`);
  expect(crier.messages()[0].mentions).toEqual([]);
});

test("waits for a slow upload, then posts once", async () => {
  const { site } = await connected();
  serveImage(crier, async () => new Response(await noise(700, 700).png().toBuffer()));
  await site.publish({ image: IMAGE });
  expect(callsTo(crier, /^GET \/api\/v1\/media/).length).toBeGreaterThan(1);
  expect(crier.sends("mastodon")).toHaveLength(1);
  expect(crier.messages()[0].payload.media_ids).toHaveLength(1);
});

test("gives up on an upload that is never processed", async () => {
  const { site } = await connected();
  answerWith(crier, /^POST \/api\/v2\/media/, () => Response.json({ id: "1" }, { status: 202 }));
  const processing = () => Response.json({ id: "1" }, { status: 206 });
  answerWith(crier, /^GET \/api\/v1\/media/, processing, { times: Infinity });
  const { warnings } = await site.delivery(await site.publish({ image: IMAGE }));
  expect(warnings).toEqual([expect.stringContaining("too long to process")]);
  expect(crier.messages()[0].payload.media_ids).toBeUndefined();
});

test("finds a lost post after its key has lapsed, though a mention reads differently", async () => {
  const settings = { template: "{{ title }} by @kiln@example.org {{ link }}" };
  const { site } = await siteWith(crier, "mastodon", { settings });
  crier.fail("mastodon", "drop", { afterStoring: true });
  answerWith(crier, STATUSES, () => new Response("", { status: 502 }), { times: 4 });
  const event = await site.publish();
  await crier.advance(86_400);
  expect(await site.delivery(event)).toMatchObject({ status: "delivered", attemptCount: 6 });
  expect(crier.sends("mastodon")).toHaveLength(1);
});

test("is saved by the key when the read-back lags", async () => {
  const { site } = await connected();
  crier.fail("mastodon", "drop", { afterStoring: true });
  answerWith(crier, STATUSES, () => Response.json([]));
  const event = await site.publish();
  await crier.advance(6);
  expect(crier.sends("mastodon")).toHaveLength(2);
  expect(crier.messages().map(({ id }) => id)).toEqual([(await site.delivery(event)).externalRef]);
});

test("does not guess when newer posts have pushed the lost one off the page", async () => {
  const { site } = await connected();
  crier.fail("mastodon", "drop", { afterStoring: true });
  const created_at = new Date(crier.stack.clock.now()).toISOString();
  const page = Array(40).fill({ id: "1", content: "<p>Another</p>", created_at });
  answerWith(crier, STATUSES, () => Response.json(page));
  const event = await site.publish();
  await crier.advance(6);
  expect(await site.results(event)).toEqual(["unknown"]);
});

test("posts with a token that cannot read, and leaves a lost answer to the owner", async () => {
  const { site, connection } = await connected({ accessToken: "write-0123456789abcdef" });
  expect(connection.health).toMatchObject({
    status: "healthy",
    message: expect.stringContaining("read:statuses"),
  });
  crier.fail("mastodon", "drop", { afterStoring: true });
  const event = await site.publish();
  await crier.advance(600);
  expect(await site.results(event)).toEqual(["unknown"]);
  expect((await site.connection(connection)).status).toBe("active");

  await site.act("replay", await site.delivery(event));
  expect(await site.results(event)).toEqual(["delivered"]);
  expect(crier.messages()).toHaveLength(1);
});

test.each([
  ["mastodon.social", undefined, "unlisted"],
  ["akkoma.example", undefined, "unlisted"],
  ["mastodon.social", " Private", "private"],
])(
  "on %s, with the visibility %s, a quiet account posts as %s",
  async (instanceUrl, visibility, audience) => {
    const { site } = await connected({
      instanceUrl,
      visibility,
      accessToken: "token-quietaccount",
    });
    await site.publish();
    expect(crier.messages()[0].parts.at(-1).text).toBe(audience);
  },
);

test.each(["gotosocial.example", "akkoma.example"])(
  "%s counts a link in full, and a token that only writes is healthy there",
  async (instanceUrl) => {
    const { site, connection } = await connected({ instanceUrl, accessToken: "write-0123456789" });
    expect(connection.health).toMatchObject({
      status: "healthy",
      message: expect.stringContaining("read:accounts"),
    });
    const url = "https://example.com/".padEnd(200, "long-link-");
    const event = await site.publish({ url, excerpt: "word 👩‍👩‍👧 ".repeat(100) });
    expect(await site.results(event)).toEqual(["delivered"]);
    expect(sentText()).toContain(url);
  },
);
