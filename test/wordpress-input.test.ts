// Posts as WordPress itself hands them to a sender.
import { describe, expect, test } from "vitest";
import { useCrier } from "./support/crier.ts";

const crier = useCrier();

async function hookedSite(settings?) {
  const site = await crier.site({ timeZone: "Europe/Berlin" });
  await site.connect("webhook", { settings });
  return site;
}

/** The post that a webhook gets for this one. */
async function received(post) {
  const site = await hookedSite();
  await site.send({ ...site.event(), post });
  await crier.stack.jobs.drain();
  return crier.messages().at(-1).payload.data.post;
}

describe("a post that the public cannot read", () => {
  const SIGNS = [
    ...["private", "draft", "pending", "future", "trash", "auto-draft", " Private ", "pitch"].map(
      (status) => ({ status }),
    ),
    { status: "publish", post_status: "private" },
    { status: "draft", visibility: "public" },
    { status: "publish", visibility: "private" },
    ...["sesame", 1234, true].map((password) => ({ status: "publish", password })),
    { post_password: "sesame" },
    { content: { rendered: "", protected: true } },
    { excerpt: { rendered: "", protected: true } },
  ];

  test.each(SIGNS)("with %j is not announced, previewed or stored", async (sign) => {
    const site = await hookedSite();
    const event = await site.publish({ title: "CANARY", ...sign });
    expect(await site.results(event)).toEqual(["post_private"]);
    const { data } = await site.client("POST /v1/preview", { post: event.post });
    expect(data).toMatchObject([{ skipped: { code: "post_private" } }]);
    expect(crier.messages()).toEqual([]);
    expect(crier.stored()).not.toMatch(/CANARY|sesame/);
  });

  test("stops what waits when an edit says so, and goes out once it is published", async () => {
    const site = await hookedSite({ delaySeconds: 60 });
    await site.publish({ id: 7, status: "publish" });
    await site.publish({ id: 7, status: "draft" }, { type: "post.updated" });
    await crier.advance(120);
    expect(crier.messages()).toEqual([]);
    await site.publish({ id: 7, status: "publish" });
    await crier.advance(120);
    expect(crier.messages()).toHaveLength(1);
  });

  test("can still be sent for review, unless it is private", async () => {
    const site = await hookedSite({ events: ["post.awaiting_review"] });
    for (const status of ["pending", "private"])
      await site.publish({ title: status, status }, { type: "post.awaiting_review" });
    expect(crier.messages().map(({ payload }) => payload.data.post.title)).toEqual(["pending"]);
  });
});

test.each([
  { status: "publish", password: "" },
  { status: "Published", password: null, post_password: false },
  { status: 200, type: {}, date: "yesterday" },
  { status: "featured", visibility: "public" },
])("a post with %j is announced", async (fields) => {
  const site = await hookedSite();
  expect(await site.results(await site.publish(fields))).toEqual(["delivered"]);
});

const FROM_REST = {
  id: 42,
  date: "2026-03-10T11:00:00",
  date_gmt: "2026-03-10T09:00:00",
  status: "publish",
  type: "recipe",
  link: "https://example.com/?p=42&#038;lang=en",
  title: { rendered: "Tides &#038; timetables" },
  content: { rendered: "<p>High water is at six.</p>", protected: false },
  excerpt: { rendered: "<p>All about tides.</p>\n", protected: false },
  author: 3,
  featured_media: 9,
  categories: [1, 5],
  tags: [8],
};

test("a post from the REST API is read whole, and an id is no name", async () => {
  const post = await received(FROM_REST);
  expect(post).toMatchObject({
    ...{ id: "42", title: "Tides & timetables", excerpt: "All about tides." },
    ...{ url: "https://example.com/?p=42&lang=en", publishedAt: "2026-03-10T09:00:00.000Z" },
    ...{ postType: "recipe", categories: [], tags: [] },
  });
  expect(post.author).toBeFalsy();
});

test("what the REST API embeds gives the names and the image", async () => {
  const _embedded = {
    author: [{ id: 3, name: "Ada" }],
    "wp:featuredmedia": [{ source_url: "https://example.com/sea.png", alt_text: "The sea" }],
    "wp:term": [[{ name: "News", taxonomy: "category" }], [{ name: "2026", taxonomy: "post_tag" }]],
  };
  expect(await received({ ...FROM_REST, _embedded })).toMatchObject({
    ...{ author: "Ada", categories: ["News"], tags: ["2026"] },
    image: { url: "https://example.com/sea.png", alt: "The sea" },
  });
});

test("a WP_Post with its permalink is read whole", async () => {
  const post = {
    ...{ ID: 42, post_title: "Tides", post_content: "High water.", post_status: "publish" },
    ...{ post_date: "2026-03-10 10:00:00", post_date_gmt: "0000-00-00 00:00:00" },
    ...{ post_password: "", post_type: "post", permalink: "https://example.com/tides" },
  };
  expect(await received(post)).toMatchObject({
    ...{ id: "42", title: "Tides", excerpt: "High water.", url: post.permalink },
    publishedAt: "2026-03-10T09:00:00.000Z",
  });
});

const PICTURE = { url: "https://example.com/a.png" };

test.each([
  [{ title: null, excerpt: "Few words" }, { title: "Few words" }],
  [
    { categories: "News", tags: "a, b" },
    { categories: ["News"], tags: ["a", "b"] },
  ],
  [
    { categories: [{ name: "News" }], tags: { name: "a" } },
    { categories: ["News"], tags: ["a"] },
  ],
  [{ categories: { News: { name: "News" } } }, { categories: ["News"] }],
  [{ author: { name: "Ada" } }, { author: "Ada" }],
  [{ author: { data: { display_name: "Ada" } } }, { author: "Ada" }],
  [{ image: { source_url: PICTURE.url, alt_text: "A" } }, { image: { ...PICTURE, alt: "A" } }],
  [{ image: [PICTURE.url, 800, 600, false] }, { image: PICTURE }],
  [{ url: "<https://example.com/a>" }, { url: "https://example.com/a" }],
  [{ title: '"Quoted"' }, { title: '"Quoted"' }],
])("%j is read as %j", async (fields, expected) => {
  const post = { id: 1, title: "Tides", url: "https://example.com/tides", ...fields };
  expect(await received(post)).toMatchObject(expected);
});

test("a post gets its opening prose for an excerpt, and a gallery gets none", async () => {
  const picture = "<figure><img src='a.png'><figcaption>Photo: Ada</figcaption></figure>";
  const post = { id: 1, title: "Tides", url: "https://example.com/tides" };
  const content = `${picture}<h2>Hours</h2><p>We open at six.</p>`;
  expect((await received({ ...post, content })).excerpt).toBe("We open at six.");
  expect((await received({ ...post, content: picture })).excerpt).toBe("");
});
