// The queue, notes, sources and richer messages, in combination.
import { expect, test } from "vitest";
import { DAY, HOUR, usePeople } from "../people/support.ts";
import { gallery, isUp, partsOf, picturesIn, sentences, video, wordsOf } from "../rich/support.ts";
import { A_READ, FEED_URL, rss, serving } from "../sources/support.ts";
import { textOf } from "../support/crier.ts";
import { arrivalTimes, atMidnight, importPosts, NINE_AND_FIVE, oldPost } from "./support.ts";

const crier = usePeople();
const EVERGREEN = { slots: [{ at: "09:00" }], evergreen: { cooldownDays: 30 } };

test.each(["bluesky", "mastodon", "x", "threads"])(
  "a long note with pictures is a thread without a link on %s, and is removed whole",
  async (id) => {
    const site = await crier.site();
    const settings = { thread: true, linkPlacement: "reply" };
    const { id: connectionId } = await site.connect(id, { settings });
    const text = sentences(12).join(" ");
    const images = await gallery(crier, 3);
    const { share } = await site.client("POST /v1/shares", { connectionId, text, images });
    await crier.advance(HOUR);
    const parts = crier.messages(id);
    expect(parts.length).toBeGreaterThan(1);
    expect(parts.map(wordsOf).join(" ")).toBe(text);
    expect(await picturesIn(crier, parts[0])).toEqual([0, 1, 2]);

    await site.client("POST /v1/shares/:id/remove", { id: share.id });
    await crier.advance(HOUR);
    expect(crier.messages(id).filter(isUp)).toEqual([]);
  },
);

test("a thread takes one slot, and the next post has the next", async () => {
  const at = await atMidnight(crier);
  const site = await crier.site();
  const { id } = await site.connect("bluesky", {
    settings: { slots: NINE_AND_FIVE, thread: true },
  });
  await site.publish({}, { customText: { [id]: sentences(9).join(" ") } });
  await site.publish({ excerpt: "Short." });
  await crier.advance(DAY);
  expect(arrivalTimes(crier)).toEqual([at(0, 9), at(0, 9), at(0, 9), at(0, 17)]);
});

test("picks of imported posts have their gallery and their video", async () => {
  await atMidnight(crier);
  const site = await crier.site();
  const { url } = await video(crier, "firing");
  await importPosts(site, [
    oldPost(crier, 1, 400, { images: await gallery(crier, 2) }),
    oldPost(crier, 2, 300, { video: { url } }),
  ]);
  await site.connect("mastodon", { settings: { ...EVERGREEN, gallery: true, video: true } });
  for (let hours = 0; hours < 48; hours++) await crier.advance(HOUR);
  const [first, second, ...more] = crier.messages();
  expect(await picturesIn(crier, first)).toEqual([0, 1]);
  expect(partsOf(second, "video")).toHaveLength(1);
  expect(more).toEqual([]);
});

test("a feed's old items fill empty slots, and its new one comes first", async () => {
  await atMidnight(crier);
  const site = await crier.site();
  const old = { title: "Old glaze", pubDate: new Date(crier.time(-99 * DAY)).toUTCString() };
  await site.connect("mastodon", { settings: EVERGREEN });
  const feed = serving(crier, FEED_URL, rss(old));
  await site.client("POST /v1/sources", { type: "feed", url: FEED_URL });
  await crier.advance(HOUR);
  feed.answer = rss("New kiln", old);
  await crier.advance(A_READ);
  await crier.advance(3 * DAY);
  expect(crier.messages().map(textOf)).toEqual([
    expect.stringContaining("New kiln"),
    expect.stringContaining("Old glaze"),
  ]);
});

test("a note is sent as it is written where posts go whole", async () => {
  const site = await crier.site();
  const { id: connectionId } = await site.connect("discourse", { settings: { fullPost: true } });
  const text = "The studio is closed on Friday, and open again on Monday.";
  await site.client("POST /v1/shares", { connectionId, text });
  await crier.advance(HOUR);
  expect(crier.messages().map(wordsOf)).toEqual([text]);
});

test("a suspended site's queue keeps its order, and goes on in its slots", async () => {
  const at = await atMidnight(crier);
  const site = await crier.site();
  await site.connect("mastodon", { settings: { slots: NINE_AND_FIVE } });
  for (const title of ["First", "Second"]) await site.publish({ title });
  const suspend = (suspended) => crier.operator("PATCH", `/v1/sites/${site.id}`, { suspended });
  expect((await suspend(true)).status).toBe(200);
  await crier.advance(DAY);
  await suspend(false);
  await crier.advance(DAY);
  expect(arrivalTimes(crier)).toEqual([at(1, 9), at(1, 17)]);
  expect(textOf(crier.messages()[0])).toContain("First");
});
