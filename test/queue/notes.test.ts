import { expect, test } from "vitest";
import { createClient } from "../../client/index.ts";
import { DAY, HOUR, usePeople } from "../people/support.ts";
import { textOf } from "../support/crier.ts";
import { IMAGE } from "../support/publishing.ts";
import { arrivalTimes, atMidnight, NINE_AND_FIVE, slotsOf } from "./support.ts";

const crier = usePeople();

async function onMastodon(settings = {}) {
  const at = await atMidnight(crier);
  const site = await crier.site();
  const { id: connectionId } = await site.connect("mastodon", { settings });
  const write = async (note) =>
    (await site.client("POST /v1/shares", { connectionId, text: "Closed today", ...note })).share;
  return { at, site, connectionId, write };
}

test("a note takes a slot with its pictures, and no other channel hears of it", async () => {
  const { at, site, write } = await onMastodon({
    ...{ slots: NINE_AND_FIVE, evergreen: { cooldownDays: 1 } },
    ...{ repeatAfterDays: [1], utm: { source: "crier" }, linkPlacement: "reply" },
  });
  await site.connect("webhook");
  const text = "Ask @ana@example.social about #raku at https://example.org/raku";
  await write({ text, at: "next", images: [IMAGE, { url: `${IMAGE.url}?2`, alt: "The door" }] });
  await crier.advance(4 * DAY);
  const [{ parts }] = crier.messages();
  expect(arrivalTimes(crier)).toEqual([at(0, 9)]);
  expect(parts.filter(({ kind }) => kind === "text").map((part) => part.text)).toEqual([text]);
  expect(parts.filter(({ kind }) => kind === "image").map((part) => part.text)).toEqual([
    IMAGE.alt,
    "The door",
  ]);
  expect((await site.client("GET /v1/posts")).data).toEqual([]);
});

test("the same request makes one note, unless it has a key of its own", async () => {
  const { site, connectionId, write } = await onMastodon();
  expect((await write()).id).toBe((await write()).id);
  const withKey = (key) =>
    createClient({
      baseUrl: crier.stack.baseUrl,
      key: site.keys.editor,
      fetch: (url, init) =>
        fetch(url, { ...init, headers: { ...init.headers, "idempotency-key": key } }),
    })("POST /v1/shares", { connectionId, text: "Closed today" });
  expect((await withKey("a")).share.id).toBe((await withKey("a")).share.id);
  await crier.advance(HOUR);
  expect(crier.messages()).toHaveLength(2);
});

test("its words can change before and after it goes, but never to none", async () => {
  const { site, write } = await onMastodon({ slots: NINE_AND_FIVE, followEdits: true });
  const { id, postId } = await write({ at: "next" });
  const refusals = [
    await site.api("PATCH", `/v1/shares/${id}`, { text: " " }),
    await site.api("POST", "/v1/sync", { postId }),
  ];
  await site.client("PATCH /v1/shares/:id", { id, text: "Closed tomorrow" });
  expect((await slotsOf(site))[0].share.title).toBe("Closed tomorrow");
  await crier.advance(DAY);
  expect(crier.messages().map(textOf)).toEqual(["Closed tomorrow"]);
  expect((await site.client("GET /v1/shares/:id", { id })).share.edit).toBeUndefined();

  refusals.push(await site.api("POST", `/v1/shares/${id}/update`, { text: "" }));
  await site.client("POST /v1/shares/:id/update", { id, text: "Open after all" });
  await crier.advance(HOUR);
  expect(crier.messages().map(textOf)).toEqual(["Open after all"]);
  expect(refusals.map(({ status }) => status)).toEqual([400, 400, 400]);
  await site.client("POST /v1/shares/:id/remove", { id });
  await crier.advance(HOUR);
  expect(crier.messages()[0].removedAt).toBeDefined();
});

test("with approval on, a note waits for it, and no model rewrites it", async () => {
  const { site, write } = await onMastodon({ approval: true });
  const delivery = { id: (await write()).deliveryId };
  await crier.advance(HOUR);
  expect([crier.messages(), (await site.act("regenerate", delivery)).status]).toEqual([[], 400]);
  await site.act("approve", delivery);
  expect(crier.messages().map(textOf)).toEqual(["Closed today"]);
});

test.each([
  [{}, "text: is required for a note"],
  [{ text: "Hello", images: ["cover.png"] }, "images[0].url: must be a full address"],
])("%j is refused", async (note, detail) => {
  const { site, connectionId } = await onMastodon();
  const { body } = await site.api("POST", "/v1/shares", { connectionId, ...note });
  expect(body.detail).toContain(detail);
});
