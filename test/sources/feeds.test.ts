import { describe, expect, test } from "vitest";
import { cli } from "../support/cli.ts";
import { textOf, useCrier } from "../support/crier.ts";
import { SITE_URL } from "../support/site.ts";
import { A_READ, DAY, FEED_URL, HOUR, rss, serving } from "./support.ts";

const crier = useCrier();

const ago = (seconds) => new Date(crier.stack.clock.now() - seconds * 1000).toUTCString();
const announced = () =>
  crier.messages("slack-webhook").map((each) => /Post \w+/.exec(textOf(each))?.[0]);
const many = (count, item) => Array.from({ length: count }, (_, place) => item(place));

async function following(first, settings = {}) {
  const site = await crier.site();
  await site.connect("slack-webhook", { settings });
  const feed = serving(crier, FEED_URL, first);
  const { source } = await site.client("POST /v1/sources", { type: "feed", url: FEED_URL });
  const act = async (action, body = {}) =>
    (await site.client(`POST /v1/sources/:id/${action}`, { id: source.id, ...body })).source;
  return {
    ...{ site, feed, source, act },
    show(answer) {
      feed.answer = answer;
      return crier.advance(A_READ);
    },
    archive: async () =>
      (await site.client("GET /v1/posts", { limit: 100 })).data.map(({ title }) => title).sort(),
  };
}

test("the first read fills the archive and tells nobody, and new posts then go oldest first", async () => {
  const site = await crier.site();
  await site.connect("webhook");
  await site.connect("slack-webhook");
  const feed = serving(crier, FEED_URL, rss("Post B", "Post A"));
  await site.client("POST /v1/sources", { type: "feed", url: FEED_URL });
  expect((await site.client("GET /v1/posts")).data).toHaveLength(2);
  await crier.advance(HOUR);
  expect(crier.messages()).toEqual([]);

  feed.answer = rss("Post D", "Post C", "Post B", "Post A");
  await crier.advance(HOUR);
  expect(announced()).toEqual(["Post C", "Post D"]);
  expect((await site.client("GET /v1/sources")).data).toMatchObject([
    { name: "Kiln notes", status: "active", lastPostAt: expect.any(String) },
  ]);
});

describe("nothing is repeated or withdrawn", () => {
  const both = (changes) =>
    ["Post B", "Post A"].map((title) => ({ title, ...changes(title.at(-1)) }));
  test.each([
    ["guids change", () => rss(...both((name) => ({ guid: `new-${name}` })))],
    ["links change", () => rss(...both((name) => ({ link: `${SITE_URL}/moved/${name}` })))],
    ["dates change", () => rss(...both(() => ({ pubDate: ago(0) })))],
    [
      "guids go, and links gain tags",
      () =>
        rss(
          ...both((name) => ({
            guid: null,
            link: `http://www.example.com/post-${name.toLowerCase()}/?utm_source=rss`,
          })),
        ),
    ],
    [
      "the site is rebuilt elsewhere",
      () =>
        rss(
          ...both((name) => ({ guid: name, link: `https://example.org/${name}`, pubDate: ago(0) })),
        ),
    ],
    ["the feed is empty for a while", () => rss()],
    ["the feed is cut short", () => rss("Post C", "Post B").slice(0, -30)],
    ["a web page takes its place", () => "<!doctype html><html><p>Back soon"],
    ["an item is listed twice", () => rss("Post B", "Post B", "Post A")],
  ])("when %s", async (_, changed) => {
    const { site, show, archive } = await following(rss("Post A"), { events: ["post.published"] });
    await show(rss("Post B", "Post A"));
    await show(changed());
    await show(rss("Post B", "Post A"));
    await crier.advance(HOUR);
    expect(announced()).toEqual(["Post B"]);
    expect(await archive()).toEqual(["Post A", "Post B"]);
    const events = (await site.client("GET /v1/events")).data;
    expect(events.filter(({ type }) => type !== "post.updated")).toHaveLength(1);
  });

  test("when a new title changes a post's link, which is also its guid", async () => {
    const same = { guid: null, pubDate: ago(HOUR), description: "A long firing. ".repeat(9) };
    const { show, archive } = await following(rss());
    await show(rss({ title: "Post typo", ...same }));
    await show(rss({ title: "Post right", ...same }));
    expect(announced()).toEqual(["Post typo"]);
    expect(await archive()).toEqual(["Post right"]);
  });

  test("when a source is deleted and made again, or two feeds have one post", async () => {
    const { site, source, show } = await following(rss("Post A"));
    const other = serving(crier, `${SITE_URL}/glazes.xml`, rss());
    await site.client("POST /v1/sources", { type: "feed", url: `${SITE_URL}/glazes.xml` });
    other.answer = rss({ title: "Post B", guid: "another" });
    await show(rss("Post B", "Post A"));
    await site.client("DELETE /v1/sources/:id", { id: source.id });
    await site.client("POST /v1/sources", { type: "feed", url: FEED_URL });
    await crier.advance(HOUR);
    expect(announced()).toEqual(["Post B"]);
  });
});

describe("a new post is told from an old one", () => {
  test.each([
    ["share a link", { link: `${SITE_URL}/podcast` }],
    ["share a guid", { guid: "same" }],
    ["have neither", { guid: null, link: null }],
  ])("where items %s", async (_, fields) => {
    const items = ["Post C", "Post B", "Post A"].map((title) => ({ title, ...fields }));
    const { show } = await following(rss(...items.slice(1)));
    await show(rss(...items));
    expect(announced()).toEqual(["Post C"]);
  });

  test("where it has the title of one that has left the feed", async () => {
    const { show } = await following(rss({ title: "Post weekly", slug: "1" }));
    await show(rss({ title: "Post weekly", slug: "2" }));
    expect(announced()).toEqual(["Post weekly"]);
  });

  test("where a longer feed shows older posts, and one is dated far ahead", async () => {
    const first = { title: "Post B", pubDate: ago(3 * DAY) };
    const { show, archive } = await following(rss(first));
    await show(
      rss({ title: "Post C", pubDate: ago(-90 * DAY) }, first, {
        title: "Post A",
        pubDate: ago(4 * DAY),
      }),
    );
    expect(announced()).toEqual(["Post C"]);
    expect(await archive()).toHaveLength(3);
  });
});

test("a feed in which everything looks new is held for its owner, unless its dates say why", async () => {
  const { site, show } = await following(rss("Post A"));
  await site.connect("discord-webhook", {
    settings: { alerts: true, events: ["post.awaiting_review"] },
  });
  await show(rss(...many(6, (n) => ({ title: `Post busy${n}`, pubDate: ago(n) }))));
  expect(announced()).toHaveLength(6);
  await show(rss(...many(6, (n) => `Post odd${n}`)));
  expect(announced()).toHaveLength(6);
  expect(crier.messages("discord-webhook").map(textOf)).toEqual([
    expect.stringContaining("looks new"),
  ]);
  await site.client("POST /v1/flood/release");
  await crier.advance(HOUR);
  expect(announced()).toHaveLength(12);
});

test("an edit is followed, and a change that no reader sees is not", async () => {
  const { site, show } = await following(rss());
  await site.connect("mastodon", { settings: { followEdits: true } });
  const post = (title, description = "Words.") => rss({ title, slug: "b", description });
  await show(post("Post first"));
  for (const title of ["Post second", "Post first", "Post third"]) {
    await show(post(title));
    expect(crier.messages("mastodon").map(textOf)).toEqual([expect.stringContaining(title)]);
  }
  await show(post("Post third", "Words.&lt;!-- cached at noon --&gt;"));
  expect((await site.client("GET /v1/events")).data).toHaveLength(4);
});

test("a footer that changes on every post is no news to a webhook", async () => {
  const posts = (description) => rss(...many(6, (n) => ({ title: `Post ${n}`, description })));
  const { site, show } = await following(posts("Old words."));
  await site.connect("webhook");
  await show(posts("New words."));
  expect(crier.messages()).toEqual([]);
  const [{ postId }] = (await site.client("GET /v1/posts")).data;
  expect(JSON.stringify(await site.client("POST /v1/preview", { postId }))).toContain("New words.");
});

test("requests are conditional, but for one a day", async () => {
  const headers = { etag: 'W/"1"', "last-modified": "Fri, 01 Jan 2027 00:00:00 GMT" };
  const { feed } = await following((request) =>
    request.headers.get("if-none-match") === headers.etag &&
    request.headers.get("if-modified-since") === headers["last-modified"]
      ? new Response(null, { status: 304 })
      : new Response(rss("Post A"), { headers }),
  );
  await crier.advance(DAY + HOUR);
  expect(feed.requests.length).toBeGreaterThan(140);
  expect(feed.requests.filter((each) => !each.headers.has("if-none-match"))).toHaveLength(2);
});

test("a failing feed is asked ever less, its owner hears once, and nothing is lost", async () => {
  const { site, feed } = await following(rss("Post A"));
  await site.connect("discord-webhook", {
    settings: { alerts: true, events: ["post.awaiting_review"] },
  });
  const attention = async () => (await site.client("GET /v1/attention")).data;
  feed.answer = () => new Response("", { status: 404 });
  await crier.advance(A_READ);
  expect(await attention()).toEqual([]);
  await crier.advance(DAY);
  expect(feed.requests.length).toBeLessThan(11);
  expect(await attention()).toMatchObject([{ kind: "source", code: "http_404" }]);
  expect(crier.messages().map(textOf)).toEqual([
    expect.stringMatching(/from Kiln notes.*HTTP 404/s),
  ]);

  feed.answer = rss("Post B", "Post A");
  await crier.advance(6 * HOUR);
  expect(announced()).toEqual(["Post B"]);
  expect(await attention()).toEqual([]);
});

test("a server that asks for a wait gets it, and a permanent redirect is remembered", async () => {
  const { site, feed, show } = await following(rss("Post A"));
  await show(() => new Response("", { status: 429, headers: { "retry-after": String(3 * HOUR) } }));
  feed.answer = () =>
    new Response("", { status: 301, headers: { location: "http://example.org/new" } });
  serving(crier, "https://example.org/new", rss("Post B", "Post A"));
  await crier.advance(2 * HOUR);
  expect(feed.requests).toHaveLength(2);
  await crier.advance(2 * HOUR);
  expect(feed.requests).toHaveLength(3);
  expect((await site.client("GET /v1/sources")).data[0].url).toBe("https://example.org/new");
  expect(announced()).toEqual(["Post B"]);
});

test.each([
  ["send", ["Post B", "Post C"]],
  ["discard", ["Post C"]],
])(
  "a paused feed is not read, and resuming with %s decides what it missed",
  async (held, expected) => {
    const { feed, act, show, archive } = await following(rss("Post A"));
    expect((await act("pause")).status).toBe("paused");
    await show(rss("Post B", "Post A"));
    expect(feed.requests).toHaveLength(1);
    await expect(act("read")).rejects.toThrow("paused");
    await act("resume", { held });
    await crier.advance(1);
    await show(rss("Post C", "Post B", "Post A"));
    expect(announced()).toEqual(expected);
    expect(await archive()).toHaveLength(3);
  },
);

test.each(["pause", "delete"])("a %s during a read stops what the read found", async (action) => {
  const { site, source, act, show } = await following(rss("Post A"));
  await show(async () => {
    await (action === "pause" ? act(action) : site.client("DELETE /v1/sources/:id", source));
    return new Response(rss("Post B", "Post A"));
  });
  await crier.advance(HOUR);
  expect(announced()).toEqual([]);
  expect(crier.stored().includes("seenItems")).toBe(action === "pause");
});

test("a feed cannot bring back a post that its site has made private", async () => {
  const { site, show } = await following(rss("Post A"));
  const [{ postId: id }] = (await site.client("GET /v1/posts")).data;
  await site.publish({ id, visibility: "private" }, { type: "post.updated" });
  await show(rss({ title: "Post A", description: "From a cache." }));
  expect(crier.stored()).not.toContain("From a cache");
});

test("after a restore, a post that may have gone out since the backup is in doubt", async () => {
  const { site, source, show } = await following(rss("Post A"));
  const { data: documents } = (await crier.operator("GET", "/v1/backup")).body;
  await show(rss("Post B", "Post A"));
  await crier.stack.database.remove((path) => path.includes(site.id));
  for (const step of ["begin", "page", "finish"]) {
    const page = {
      backupId: "one",
      step,
      documents: Buffer.from(JSON.stringify(documents)).toString("base64"),
    };
    expect((await crier.operator("POST", "/v1/restore", page)).text).toBe("");
  }
  await site.client("POST /v1/sources/:id/read", { id: source.id });
  await show(rss("Post C", "Post B", "Post A"));
  expect(announced()).toEqual(["Post B", "Post C"]);
  expect((await site.client("GET /v1/attention")).data).toMatchObject([
    { kind: "unknown", postTitle: "Post B" },
  ]);
});

test("a feed is a source only once", async () => {
  const { site, source } = await following(rss());
  const again = await site.api("POST", "/v1/sources", {
    type: "feed",
    url: "feed://example.com/feed.xml",
  });
  expect([again.status, again.body.detail]).toEqual([409, expect.stringContaining(source.id)]);
});

test("the command previews, adds and reads a feed", async () => {
  const site = await crier.site();
  await site.connect("slack-webhook");
  const feed = serving(crier, FEED_URL, rss("Post A"));
  const env = { CRIER_URL: crier.stack.baseUrl, CRIER_KEY: site.keys.admin };
  expect((await cli(["sources", "preview", FEED_URL], { env })).out).toMatch(/Post A +https:/);
  const { json } = await cli(["sources", "add", FEED_URL, "--json"], { env });
  feed.answer = rss("Post B", "Post A");
  expect((await cli(["sources", "read", json.source.id], { env })).out).toContain("Last new post");
  await crier.advance(0);
  expect(announced()).toEqual(["Post B"]);
});
