import { npubEncode, nsecEncode } from "nostr-tools/nip19";
import { generateSecretKey, getEventHash, getPublicKey, verifyEvent } from "nostr-tools/pure";
import { expect, test } from "vitest";
import { useCrier } from "../../../../../test/support/crier.ts";
import { IMAGE, siteWith } from "../../../../../test/support/publishing.ts";

const crier = useCrier();
const key = generateSecretKey();
const npub = npubEncode(getPublicKey(key));
const on = (...hosts) =>
  siteWith(crier, "nostr", {
    config: {
      secretKey: nsecEncode(key),
      relays: hosts.map((host) => `${host}.example.net`).join(", "),
    },
  });
const offered = () => crier.sends("nostr").map(({ body }) => JSON.parse(body)[1]);

test("signs a note with its hashtags and its picture", async () => {
  const { site } = await on("relay");
  await site.publish({ tags: ["Wood firing"], image: IMAGE, excerpt: "A bell\u0007 rang." });
  const [note] = offered();
  expect(verifyEvent(note)).toBe(true);
  expect(note).toMatchObject({
    kind: 1,
    pubkey: getPublicKey(key),
    tags: [
      ["t", "woodfiring"],
      ["imeta", `url ${IMAGE.url}`, `alt ${IMAGE.alt}`],
      ["share", expect.any(String)],
    ],
  });
  expect(note.content).toContain(IMAGE.url);
  expect(note.content).not.toContain("\u0007");
});

test("every retry offers the very same event", async () => {
  const { site } = await on("relay");
  crier.fail("nostr", "drop");
  crier.fail("nostr", () => Response.json(["OK", "", false, "error: try later"]));
  const event = await site.publish();
  await crier.advance(600);
  expect(await site.results(event)).toEqual(["delivered"]);
  expect(offered()).toEqual(Array(3).fill(crier.messages()[0].payload));
});

test("a replay is another note, even within the same second", async () => {
  const { site } = await on("relay");
  await site.act("replay", await site.delivery(await site.publish()));
  await crier.advance(1);
  const [first, second] = offered();
  expect(second.content).toBe(first.content);
  expect(getEventHash({ ...second, created_at: first.created_at })).not.toBe(first.id);
});

test("one relay is enough, and the others are named", async () => {
  const { site } = await on("relay", "closed");
  expect(await site.delivery(await site.publish())).toMatchObject({
    status: "delivered",
    warnings: [expect.stringContaining("closed.example.net refused (blocked")],
  });
});

test("proves its key to a relay that asks", async () => {
  const { site } = await on("members");
  expect(await site.results(await site.publish())).toEqual(["delivered"]);
  expect(crier.messages()).toHaveLength(1);
});

test("a removal is done although a relay that never had the note refuses it", async () => {
  const { site } = await on("relay", "closed");
  const event = await site.publish();
  const [{ id }] = await site.shares(event);
  await site.client("POST /v1/shares/:id/remove", { id });
  await crier.advance(5);
  expect(await site.shares(event)).toMatchObject([{ state: "removed" }]);
  expect(crier.messages()).toMatchObject([{ removedAt: expect.any(Number) }]);
});

test("an editor can mention someone, and a post cannot", async () => {
  const { site, connection } = await on("relay");
  await site.publish({ excerpt: `Thanks, nostr:${npub}` });
  await site.publish(
    { title: "Two" },
    { customText: { [connection.id]: `Thanks, nostr:${npub}` } },
  );
  expect(crier.messages().map(({ mentions }) => mentions)).toEqual([[], [getPublicKey(key)]]);
  expect(offered()[0].content).not.toContain(npub);
});

test.each([
  [{ secretKey: npub }, "is the public key"],
  [{ secretKey: nsecEncode(key).slice(0, -1) }, "is not a whole key"],
  [{ relays: ["wss://127.0.0.1"] }, "must name a public relay"],
  [{ relays: ["ws://relay.example.net"] }, "must name a public relay"],
  [{ relays: ["wss://relay.internal"] }, "must name a public relay"],
])("refuses a bad config, case %#", async (change, problem) => {
  const site = await crier.site();
  const config = { secretKey: nsecEncode(key), relays: ["wss://relay.example.net"], ...change };
  const reply = await site.api("POST", "/v1/connections", { integrationId: "nostr", config });
  expect(reply.text).toContain(problem);
  expect(reply.status).toBeGreaterThanOrEqual(400);
});
