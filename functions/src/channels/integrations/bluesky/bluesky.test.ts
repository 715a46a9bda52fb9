import { RichText } from "@atproto/api";
import { expect, test } from "vitest";
import { useCrier } from "../../../../../test/support/crier.ts";
import {
  answerWith,
  callsTo,
  IMAGE,
  LONG_LINK_POST,
  siteWith,
} from "../../../../../test/support/publishing.ts";

const crier = useCrier();
const [LOGIN, REFRESH] = [/createSession/, /refreshSession/];
const connected = (options?) => siteWith(crier, "bluesky", options);
const sentRecord = () => crier.messages()[0].payload.record;

/** Each facet's text and target, as the official client reads them. */
const facetsOf = (record) =>
  [...new RichText(record).segments()]
    .filter(({ facet }) => facet)
    .map(({ text, link, tag }) => [text, link?.uri ?? tag.tag]);

test("posts a card with a thumbnail to the account's own server", async () => {
  const { site } = await connected();
  const event = await site.publish({ locale: "pt_BR", image: IMAGE });
  const { repo, rkey, record } = crier.messages()[0].payload;
  expect(record.langs).toEqual(["pt"]);
  expect(record.embed.external).toMatchObject({
    uri: event.post.url,
    title: "Kiln notes",
    description: "What we learnt from the first firing.",
    thumb: { $type: "blob", mimeType: "image/png" },
  });
  expect(crier.sends("bluesky")[0].url.host).toBe("sandbox.host.bsky.network");
  expect(await site.delivery(event)).toMatchObject({
    externalRef: `at://${repo}/app.bsky.feed.post/${rkey}`,
    externalUrl: `https://bsky.app/profile/${repo}/post/${rkey}`,
  });
  const accessJwt = crier.sends("bluesky")[0].headers.get("authorization").split(" ")[1];
  expect(crier.stored() + crier.logs()).not.toContain(accessJwt);
});

test("places facets by byte, on links and hashtags alone", async () => {
  const { site } = await connected({
    settings: { template: "{{ title }} {{ link }} {{ hashtags }}" },
  });
  const { post } = await site.publish({
    title: "é🎉 #include @kiln.bsky.social (https://example.org/a).",
    tags: ["東京"],
  });
  expect(facetsOf(sentRecord())).toEqual([
    ["https://example.org/a", "https://example.org/a"],
    [post.url, post.url],
    ["#東京", "東京"],
  ]);
});

test("shortens a long link's text before it cuts a word", async () => {
  const { site } = await connected();
  await site.publish(LONG_LINK_POST);
  expect(sentRecord().text).toBe(`${LONG_LINK_POST.title}\n\nexample.com/long-link-lo…`);
  expect(facetsOf(sentRecord())).toEqual([["example.com/long-link-lo…", LONG_LINK_POST.url]]);
});

test("keeps within 3,000 bytes where 300 graphemes would be more", async () => {
  const { site } = await connected();
  await site.publish({ excerpt: "👩‍👩‍👧‍👦".repeat(200) });
  const { length, graphemeLength } = new RichText(sentRecord());
  expect(graphemeLength).toBeLessThan(200);
  expect(length).toBeGreaterThan(2950);
  expect(length).toBeLessThanOrEqual(3000);
});

test("a post that was held keeps its key, and is dated when it goes", async () => {
  const { site, connection } = await connected();
  const deactivated = { error: "AccountDeactivated", message: "Account is deactivated" };
  crier.fail("bluesky", () => Response.json(deactivated, { status: 401 }), { times: 2 });
  expect(await site.results(await site.publish({ image: IMAGE }))).toEqual(["held"]);
  expect((await site.connection(connection)).statusReason).toContain("Reactivate it");
  await crier.advance(2 * 86_400);
  await site.api("POST", `/v1/connections/${connection.id}/resume`);
  await crier.advance(1);
  const [{ at, payload }] = crier.messages();
  expect(payload.rkey).toBe(JSON.parse(crier.sends("bluesky")[0].body).rkey);
  expect(Math.abs(at - Date.parse(payload.record.createdAt))).toBeLessThan(60_000);
});

test("does not overwrite its own post when a 503 hid it and the words have changed", async () => {
  const { site } = await connected();
  crier.fail("bluesky", 503, { afterStoring: true });
  const event = await site.publish();
  await site.publish({ ...event.post, title: "Renamed" }, { type: "post.updated" });
  await crier.advance(6);
  expect(await site.results(event)).toEqual(["delivered"]);
  expect(crier.messages()).toHaveLength(1);
});

test("logs in once for five posts at once, and refreshes once for five more", async () => {
  answerWith(crier, LOGIN, () => new Response("", { status: 503 }));
  const { site } = await connected();
  const publishFive = () => Promise.all(Array.from({ length: 5 }, () => site.publish()));
  await publishFive();
  await crier.advance(3 * 3600);
  await publishFive();
  expect(crier.messages()).toHaveLength(10);
  expect(callsTo(crier, LOGIN)).toHaveLength(2);
  expect(callsTo(crier, REFRESH)).toHaveLength(1);
});

test.each([
  ["is refused", () => Response.json({ error: "ExpiredToken" }, { status: 400 }), 2],
  ["gets no answer", "drop", 2],
  ["meets an outage", () => new Response("", { status: 502 }), 1],
])("posts when the refresh %s", async (_, answer, logins) => {
  const { site } = await connected();
  await crier.advance(3 * 3600);
  answerWith(crier, REFRESH, answer);
  await site.publish();
  await crier.advance(6);
  expect(crier.messages()).toHaveLength(1);
  expect(callsTo(crier, LOGIN)).toHaveLength(logins);
});

test("holds posts for a wrong password, and sends them once it is mended", async () => {
  const seed = "0123456789abcdef";
  const config = { identifier: "@user01234567.bsky.social", appPassword: "not-the-password" };
  const { site, connection } = await connected({ seed, config });
  expect(connection.health).toMatchObject({
    status: "unhealthy",
    message: expect.stringContaining("appPassword"),
  });
  expect(await site.results(await site.publish())).toEqual(["held"]);
  const mended = { config: { appPassword: `app-${seed}` } };
  await site.api("PATCH", `/v1/connections/${connection.id}`, mended);
  await crier.advance(1);
  expect(crier.messages()).toHaveLength(1);
});
