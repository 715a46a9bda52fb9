import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { createMultibyteEncoder } from "@exodus/bytes/multi-byte.js";
import { describe, expect, test } from "vitest";
import { useCrier } from "../support/crier.ts";
import { SITE_URL } from "../support/site.ts";
import { FEED_URL, rss, serving } from "./support.ts";

const FOLDER = process.env.SAMPLE_FEEDS ?? "";
const crier = useCrier();

async function preview(answer, url = FEED_URL) {
  if (answer) serving(crier, FEED_URL, answer);
  const site = await crier.site();
  return (await site.api("POST", "/v1/sources/preview", { type: "feed", url })).body;
}

// The fixtures of feed-rs (github.com/feed-rs/feed-rs), with what that parser reads in each.
test("every sample feed has the titles, links and dates that another parser finds", async ({
  skip,
}) => {
  if (!existsSync(FOLDER)) skip("The sample feeds are absent. Set SAMPLE_FEEDS to their folder.");
  const expected = JSON.parse(readFileSync(join(FOLDER, "expected.json"), "utf8"));
  for (const [name, entries] of Object.entries(expected)) {
    const { data, detail } = await preview(readFileSync(join(FOLDER, name)));
    expect.soft(data, `${name} ${detail ?? ""}`).toMatchObject(
      entries.map(({ title, link, published }) => ({
        title: (title ?? "").replace(/\s+/g, " ").trim(),
        // Crier also takes a link from an entry's id, and a date from its last update.
        ...(link && { url: new URL(link, FEED_URL).href }),
        ...(published && { publishedAt: new Date(published).toISOString() }),
      })),
    );
  }
});

describe("a feed is read in its encoding", () => {
  const declaring = (encoding, title) =>
    rss({ title, slug: "a" }).replace("?>", ` encoding="${encoding}"?>`);
  const as = (charset) => ({ headers: { "content-type": `text/xml; charset=${charset}` } });
  test.each([
    ["窯の記録", createMultibyteEncoder("shift_jis")(declaring("Shift_JIS", "窯の記録"))],
    ["Печь", Buffer.from(declaring("windows-1251", "\xCF\xE5\xF7\xFC"), "latin1"), as("utf-8")],
    ["Café €", Buffer.from(rss({ title: "Caf\xE9 \x80", slug: "a" }), "latin1"), as("ISO-8859-1")],
    ["Töpfer", Buffer.from(`\uFEFF${declaring("UTF-16", "Töpfer")}`, "utf16le")],
    ["Grès", `\uFEFF\n${rss({ title: "Grès", slug: "a" })}`],
    ["Packed", gzipSync(rss("Packed")), { headers: { "content-encoding": "gzip" } }],
  ])("%s", async (title, bytes, init) => {
    expect((await preview(() => new Response(bytes, init))).data).toMatchObject([{ title }]);
  });
});

test("a title's text stays text, and only its markup goes", async () => {
  const titles = [
    "Vec&lt;T&gt; &amp; co",
    "<![CDATA[It&#8217;s <em>hot</em>]]>",
    "AT&amp;amp;T",
    "&lol;",
  ];
  const feed = rss(...titles.map((title, slug) => ({ title, slug })));
  const { data } = await preview(feed.replace("<rss", '<!DOCTYPE rss [<!ENTITY lol "ha">]><rss'));
  expect(data.map(({ title }) => title)).toEqual(["Vec<T> & co", "It’s hot", "AT&T", "&lol;"]);
});

test("Atom's links follow xml:base, and a post may quote another format", async () => {
  const { data } =
    await preview(`<feed xmlns="http://www.w3.org/2005/Atom" xml:base="https://example.org/blog/">
    <entry><id>a</id><title>The &lt;b&gt; tag</title><link rel="replies" href="a/comments"/><link href="a"/>
      <published>2026-03-01T10:00:00+01:00</published><updated>2026-04-01T00:00:00Z</updated>
      <content type="html"><![CDATA[<p>Hello.</p> <rss version="2.0"><img src="a.png" alt="A pot">]]></content></entry>
    <entry><id>b</id><title>Unsafe</title><link href="javascript:alert(1)"/></entry></feed>`);
  expect(data).toMatchObject([
    {
      ...{ title: "The <b> tag", url: "https://example.org/blog/a", excerpt: "Hello." },
      ...{
        publishedAt: "2026-03-01T09:00:00.000Z",
        image: { url: "https://example.org/blog/a.png" },
      },
    },
    { url: `${SITE_URL}/` },
  ]);
});

test("a podcast's episode has its show's cover, and leads to its sound if it has no page", async () => {
  const { data } =
    await preview(`<rss xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd" version="2.0">
    <channel><itunes:image href="/cover.jpg"/><item><title>One</title><author>ada@example.com</author>
    <guid isPermaLink="false">https://example.com/?id=1</guid><enclosure url="/1.mp3" type="audio/mpeg"/></item></channel></rss>`);
  expect(data).toMatchObject([
    { url: `${SITE_URL}/1.mp3`, image: { url: `${SITE_URL}/cover.jpg` } },
  ]);
  expect(data[0].author).toBeUndefined();
});

test("an item's pictures and its video are those that it attaches", async () => {
  const media = (url, rest = "") => `<media:content url="/${url}" ${rest}/>`;
  const { data } =
    await preview(`<rss xmlns:media="http://search.yahoo.com/mrss/" version="2.0"><channel>
    <item><title>Gallery</title>${media("a.jpg")}${media("b", 'medium="image"')}${media("c.mp3", 'medium="audio"')}</item>
    <item><title>Film</title><enclosure url="/d.mp4" type="video/mp4"/><media:thumbnail url="/d.jpg"/></item>
    </channel></rss>`);
  expect(data).toMatchObject([
    { images: [{ url: `${SITE_URL}/a.jpg` }, { url: `${SITE_URL}/b` }] },
    { video: { url: `${SITE_URL}/d.mp4` }, image: { url: `${SITE_URL}/d.jpg` } },
  ]);
});

describe("a site's address is enough", () => {
  const link = (type, href) => `<link rel="alternate" type="application/${type}" href="${href}">`;
  test.each([
    [
      "by its link",
      link("json", "/wp-json/") +
        link("rss+xml", "/comments/feed/") +
        link("rss+xml", "../feed.xml"),
      FEED_URL,
    ],
    ["in a usual place", "<p>No links.", `${SITE_URL}/blog/index.xml`],
  ])("to find its feed %s", async (_, html, feedUrl) => {
    serving(crier, `${SITE_URL}/blog`, `<!doctype html><html>${html}`);
    serving(crier, `${SITE_URL}/comments/feed/`, rss("A comment"));
    serving(crier, feedUrl, rss("A post"));
    expect(await preview(undefined, " example.com/blog ")).toMatchObject({
      feed: { url: feedUrl },
      data: [{ title: "A post" }],
    });
  });

  test("for a YouTube channel", async () => {
    serving(crier, "https://www.youtube.com/feeds/videos.xml?channel_id=UC1", rss("A video"));
    expect((await preview(undefined, "youtube.com/channel/UC1/videos")).data).toHaveLength(1);
  });
});

test("a large feed is read and archived, and one past the limit is refused", async () => {
  const episodes = (count) =>
    rss(
      ...Array.from({ length: count }, (_, n) => ({
        title: `Episode ${n}`,
        comments: "x".repeat(50_000),
      })),
    );
  const site = await crier.site();
  const feed = serving(crier, FEED_URL, episodes(430));
  const add = () => site.api("POST", "/v1/sources", { type: "feed", url: FEED_URL });
  expect((await add()).body).toMatchObject({
    status: 400,
    detail: expect.stringContaining("20 MB"),
  });
  feed.answer = () =>
    new Response(gzipSync(episodes(430)), { headers: { "content-encoding": "gzip" } });
  expect((await add()).body.detail).toContain("20 MB");
  feed.answer = episodes(240);
  expect((await add()).status).toBe(201);
  await crier.advance(1);
  expect(
    crier.stack.database.documents().filter(([path]) => path.includes("/posts/")),
  ).toHaveLength(240);
});

test.each([
  ["no feed", "<html>Hello", "no RSS, Atom or JSON feed"],
  ["other JSON", '{"hello": 1}', "no RSS, Atom or JSON feed"],
  ["half a feed", '{"version": "https://jsonfeed.org/version/1", "items": [', "damaged"],
  ["a refusal", () => new Response("", { status: 403 }), "HTTP 403"],
  ["a loop", () => Response.redirect(FEED_URL), "redirects without end"],
])("%s gets an error that says so, and nothing is stored", async (_, answer, words) => {
  const site = await crier.site();
  serving(crier, FEED_URL, answer);
  const { body } = await site.api("POST", "/v1/sources", { type: "feed", url: FEED_URL });
  expect(body).toMatchObject({ code: "invalid_target", detail: expect.stringContaining(words) });
  expect((await site.client("GET /v1/sources")).data).toEqual([]);
});

test("a redirect cannot lead to a private address", async () => {
  const inward = () => Response.redirect(`${crier.stack.sandbox.url}/example.com/inside.xml`);
  const inside = serving(crier, `${SITE_URL}/inside.xml`, rss("Inside"));
  expect((await preview(inward)).detail).toContain("not a public HTTPS address");
  expect(inside.requests).toEqual([]);
});

test.each(["first", "last"])(
  "of 30,000 items, the newest are read if they come %s",
  async (where) => {
    const items = Array.from({ length: 30_000 }, (_, at) => ({
      title: `Day ${at}`,
      pubDate: new Date(Date.UTC(2020, 0, 1, at)).toUTCString(),
    }));
    const { data } = await preview(rss(...(where === "first" ? items.toReversed() : items)));
    expect(data.length).toBeGreaterThan(0);
    expect(data.filter(({ title }) => Number(title.slice(4)) < 25_000)).toEqual([]);
  },
);
