// The Bluesky channel against Bluesky's own server, read back with Bluesky's own client.

import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { AtpAgent, RichText } from "@atproto/api";
import sharp from "sharp";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { failSend, gallery, sentences } from "../rich/support.ts";
import { tempDir, useCrier } from "../support/crier.ts";
import { noise, upload } from "../support/pictures.ts";
import { callsTo } from "../support/publishing.ts";
import { HOSTNAME, startBluesky } from "./server.ts";

const crier = useCrier();
const folder = tempDir();
const PUT = /putRecord/;
let server;
let agent;
let site;
let connection;

function passOn({ method, url, headers, body }) {
  return fetch(server.url + url.pathname + url.search, {
    method,
    headers: [...headers].filter(([name]) => ["authorization", "content-type"].includes(name)),
    body: body.length > 0 ? body : undefined,
  }).then(async (reply) => Response.json(await reply.json(), { status: reply.status }));
}

const storeAndAnswer = (status) => (request) =>
  passOn(request).then(() => new Response("", { status }));

const configure = (settings) => site.api("PATCH", `/v1/connections/${connection.id}`, { settings });

/** The server takes the next post, and Crier hears this in place of its answer. */
function loseAnswer(status) {
  crier.stack.sandbox.faults.unshift({
    when: ({ url }) => PUT.test(url.pathname),
    answer: storeAndAnswer(status),
  });
}

async function newAccount() {
  const name = `user${randomBytes(4).toString("hex")}`;
  const created = new AtpAgent({ service: server.url, fetch: toServer });
  await created.createAccount({
    handle: `${name}.test`,
    email: `${name}@example.com`,
    password: name,
  });
  return created;
}

/** The client follows the name that the server gives itself, which leads nowhere. */
async function toServer(input, init) {
  const request = new Request(input, init);
  const { pathname, search } = new URL(request.url);
  const body = request.body && (await request.bytes());
  return fetch(server.url + pathname + search, {
    method: request.method,
    headers: request.headers,
    body,
  });
}

async function posts() {
  const { data } = await agent.com.atproto.repo.listRecords({
    repo: agent.did,
    collection: "app.bsky.feed.post",
  });
  return data.records;
}

beforeAll(async () => {
  server = await startBluesky(folder);
});

beforeEach(async () => {
  crier.stack.sandbox.faults.push({
    when: ({ url }) => url.host === HOSTNAME,
    answer: passOn,
    times: Infinity,
  });
  agent = await newAccount();
  const { data } = await agent.com.atproto.server.createAppPassword({ name: "Crier" });
  site = await crier.site();
  connection = await site.connect("bluesky", {
    config: { service: HOSTNAME, identifier: agent.session.handle, appPassword: data.password },
  });
  expect(connection.health.status).toBe("healthy");
});

afterAll(async () => {
  await server?.stop();
  rmSync(folder, { recursive: true, force: true });
});

test("posts text with its link, hashtags and mention, and a card", async () => {
  const guest = await newAccount();
  const text = `Ferry 🎉 by @${guest.session.handle}, not @nobody.test #slow_food ＃東京`;
  const event = await site.publish({ locale: "de_DE" }, { customText: { [connection.id]: text } });
  const [{ uri, value }] = await posts();
  expect(await site.delivery(event)).toMatchObject({
    status: "delivered",
    externalRef: uri,
    warnings: [expect.stringContaining("@nobody.test")],
  });
  expect(value).toMatchObject({
    text: `${text}\n\n${event.post.url}`,
    langs: ["de"],
    embed: { external: { uri: event.post.url, title: "Kiln notes" } },
  });
  const marked = [...new RichText(value).segments()].filter(({ facet }) => facet);
  expect(
    marked.map(({ text, mention, tag, link }) => [text, mention?.did ?? tag?.tag ?? link.uri]),
  ).toEqual([
    [`@${guest.session.handle}`, guest.did],
    ["#slow_food", "slow_food"],
    ["＃東京", "東京"],
    [event.post.url, event.post.url],
  ]);
});

test("fits a text that is far too long", async () => {
  await site.publish({ excerpt: "👩‍👩‍👧‍👦 冬のフェリー ".repeat(200) });
  expect((await posts())[0].value.text).toContain("…");
});

test("gives the card an image that was too large for it", async () => {
  const file = await noise(1600, 1000).png().toBuffer();
  expect(file.length).toBeGreaterThan(4_000_000);
  const event = await site.publish({ image: await upload(crier, "large.png", file) });
  expect((await site.delivery(event)).warnings).toEqual([]);
  const { thumb } = (await posts())[0].value.embed.external;
  const { data } = await agent.com.atproto.sync.getBlob({ did: agent.did, cid: String(thumb.ref) });
  const { format, width, height } = await sharp(data).metadata();
  expect([format, width / height]).toEqual(["jpeg", 1.6]);
});

test.each([
  [504, 1],
  [503, 2],
])("posts once when a %i hides that the post was stored", async (status, puts) => {
  loseAnswer(status);
  const event = await site.publish();
  const before = await posts();
  await crier.advance(6);
  expect([await site.results(event), callsTo(crier, PUT).length]).toEqual([["delivered"], puts]);
  expect([before.length, await posts()]).toEqual([1, before]);
});

test("holds posts for a deactivated account, and sends them once it is back", async () => {
  await agent.com.atproto.server.deactivateAccount({});
  const event = await site.publish();
  expect(await site.results(event)).toEqual(["held"]);
  expect((await site.connection(connection)).statusReason).toContain("Reactivate it");
  await agent.com.atproto.server.activateAccount();
  await site.api("POST", `/v1/connections/${connection.id}/resume`);
  await crier.advance(1);
  expect(await posts()).toHaveLength(1);
});

test.each([
  [3, "app.bsky.embed.images"],
  [7, "app.bsky.embed.gallery"],
])("posts %i pictures in order, each with its text and its shape", async (count, type) => {
  await configure({ gallery: true });
  const images = await gallery(crier, count);
  const event = await site.publish({ images });
  expect(await site.delivery(event)).toMatchObject({ status: "delivered", warnings: [] });
  const { text, embed } = (await posts())[0].value;
  expect([embed.$type, text]).toEqual([type, expect.stringContaining(event.post.url)]);
  const shown = await Promise.all(
    (embed.images ?? embed.items).map(async ({ image, alt, aspectRatio }) => {
      const blob = await agent.com.atproto.sync.getBlob({ did: agent.did, cid: String(image.ref) });
      return [alt, aspectRatio.width, (await sharp(blob.data).metadata()).width];
    }),
  );
  expect(shown).toEqual(images.map(({ alt }, at) => [alt, 300 + at, 300 + at]));
});

test("posts each part of a thread once when an answer is lost, and removes them all", async () => {
  await configure({ thread: true, onWithdraw: "remove" });
  const text = sentences(12).join(" ");
  failSend(crier, "bluesky", 2, storeAndAnswer(504));
  const event = await site.publish({}, { customText: { [connection.id]: text } });
  await crier.advance(6);
  expect(await site.results(event)).toEqual(["delivered"]);

  const parts = (await posts()).toReversed();
  const refs = parts.map(({ uri, cid }) => ({ uri, cid }));
  expect(parts.map(({ value }) => value.reply)).toEqual([
    undefined,
    ...refs.slice(0, -1).map((parent) => ({ root: refs[0], parent })),
  ]);
  const words = parts.map(({ value }) => value.text).join(" ");
  expect(words.replace(/\s+/g, " ")).toBe(`${text} ${event.post.url}`);
  expect(callsTo(crier, PUT)).toHaveLength(parts.length);

  await site.report(event, "post.unpublished");
  await crier.advance(600);
  expect(await posts()).toEqual([]);
});

test("puts the link in a reply to the post's pictures", async () => {
  await configure({ gallery: true, linkPlacement: "reply" });
  const event = await site.publish({ images: await gallery(crier, 2) });
  const [reply, { uri, cid, value }] = await posts();
  expect([value.embed.images.length, value.text]).toEqual([2, expect.not.stringContaining("http")]);
  expect(reply.value).toMatchObject({
    reply: { root: { uri, cid }, parent: { uri, cid } },
    facets: [{ features: [{ uri: event.post.url }] }],
  });
});

// Last, since it leaves Crier's clock ahead of the server's.
test("refreshes its session, and does not log in again", async () => {
  await crier.advance(3 * 3600);
  await site.publish();
  expect(await posts()).toHaveLength(1);
  expect(callsTo(crier, /createSession/)).toHaveLength(1);
  expect(callsTo(crier, /refreshSession/).length).toBeGreaterThan(0);
});
