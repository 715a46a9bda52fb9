// Crier as a source's receiver for Ghost's own server, driven through Ghost's Admin API.
import { rmSync } from "node:fs";
import { createServer } from "node:http";
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import { close, listen } from "../../emulator/listen.ts";
import { tempDir, textOf, useCrier } from "../support/crier.ts";
import { startGhost } from "./server.ts";

const probe = createServer();
const port = await listen(probe);
close(probe);

const crier = useCrier({ runtime: "server", env: { CRIER_ALLOWED_HOSTS: `127.0.0.1:${port}` } });
const folder = tempDir();
const EVENTS = ["post.published", "post.published.edited", "post.unpublished"];
const PAID = "only for those who pay";
let ghost;
let site;
let integration;

beforeAll(async () => {
  ghost = await startGhost(folder, port);
});
afterAll(async () => {
  await ghost?.stop();
  rmSync(folder, { recursive: true, force: true });
});

beforeEach(async () => {
  site = await crier.site({ url: ghost.url });
  await site.connect("mastodon", { settings: { followEdits: true, onWithdraw: "remove" } });
  await site.connect("webhook");
  const { source, secret } = await site.client("POST /v1/sources", { type: "ghost" });
  const webhooks = EVENTS.map((event) => ({ event, target_url: source.webhookUrl, secret }));
  const made = await ghost.admin("POST", "integrations/", { integrations: [{ name: site.id }] });
  [integration] = made.integrations;
  for (const webhook of webhooks)
    await ghost.admin("POST", "webhooks/", {
      webhooks: [{ ...webhook, integration_id: integration.id }],
    });
});

afterEach(async () => {
  // Ghost logs each webhook that was refused, or not answered within its two seconds.
  expect(ghost.output()).not.toContain("WEBHOOK_DELIVERY_FAILURE");
  await ghost.admin("DELETE", `integrations/${integration.id}/`);
});

const create = async (post, query = "?source=html") =>
  (await ghost.admin("POST", `posts/${query}`, { posts: [{ status: "published", ...post }] }))
    .posts[0];

async function update({ id }, changes) {
  const [{ updated_at }] = (await ghost.admin("GET", `posts/${id}/`)).posts;
  return (await ghost.admin("PUT", `posts/${id}/`, { posts: [{ ...changes, updated_at }] }))
    .posts[0];
}

/** Waits until Crier has had these events, and has done what they set off. */
async function heard(...types) {
  const logged = async () => (await site.client("GET /v1/events")).data.map(({ type }) => type);
  await expect.poll(logged, { timeout: 10_000 }).toEqual(types.toReversed());
  await crier.advance(120);
}

const toots = () => crier.messages("mastodon");

test("a post is announced, edited and withdrawn", async () => {
  const tags = [{ name: "Glazes" }, { name: "#internal" }];
  const post = await create({
    title: "Ash & <salt>",
    html: "<p>First firing.</p>",
    status: "draft",
    tags,
  });
  await update(post, { status: "published" });
  await heard("post.published");
  expect(toots().map(textOf)).toEqual([expect.stringContaining("Ash & <salt>")]);
  expect(crier.messages("webhook")[0].payload.data.post).toMatchObject({
    url: `${ghost.url}/${post.slug}/`,
    excerpt: "First firing.",
    author: "Ada Potter",
    tags: ["Glazes"],
  });

  await update(post, { title: "Ash glazes" });
  await heard("post.published", "post.updated");
  expect(toots().map(textOf)).toEqual([expect.stringContaining("Ash glazes")]);

  await update(post, { status: "draft", title: "A secret new title" });
  await heard("post.published", "post.updated", "post.unpublished");
  expect(toots()).toMatchObject([{ removedAt: expect.any(Number) }]);
  expect(crier.stored()).not.toMatch(new RegExp(`secret new title|${post.uuid}`));
});

test("a post that is made as published is announced, and its deletion withdraws it", async () => {
  const post = await create({ title: "Cracked pots", html: "<p>Oh dear.</p>" });
  await heard("post.published");
  await ghost.admin("DELETE", `posts/${post.id}/`);
  await heard("post.published", "post.unpublished");
  expect(toots()).toMatchObject([{ removedAt: expect.any(Number) }]);
});

test("paid text never leaves, and is never stored", async () => {
  const paragraph = (text) => ({ type: "paragraph", children: [{ type: "extended-text", text }] });
  const lexical = (...children) => JSON.stringify({ root: { type: "root", children } });
  const paying = { memberSegment: "status:-free" };
  const visibility = { web: { nonMember: false, ...paying }, email: paying };
  const posts = [
    { title: "Paid", visibility: "paid", lexical: lexical(paragraph(PAID)) },
    {
      ...{ title: "Teaser", visibility: "members" },
      lexical: lexical(paragraph("A free taste."), { type: "paywall" }, paragraph(PAID)),
    },
    {
      title: "Gated",
      lexical: lexical({ type: "html", html: `<p>${PAID}</p>`, visibility }, paragraph("For all.")),
    },
  ];
  for (const [place, post] of posts.entries()) {
    const { id, url } = await create(post, "");
    expect(await (await fetch(url)).text()).not.toContain(PAID);
    expect((await ghost.admin("GET", `posts/${id}/?formats=html`)).posts[0].html).toContain(PAID);
    await heard(...Array(place + 1).fill("post.published"));
  }
  const sent = crier.messages("webhook").map(({ payload }) => payload.data.post.excerpt);
  expect(sent).toEqual(["", "A free taste.", "For all."]);
  expect(crier.stored() + JSON.stringify(crier.messages())).not.toContain(PAID);
});

test("a gallery's pictures and a video card's file and thumbnail come with the post", async () => {
  const file = (name) => `https://example.com/${name}`;
  const size = { width: 900, height: 400 };
  const images = ["a.png", "b.png"].map((name) => ({
    fileName: name,
    src: file(name),
    row: 0,
    ...size,
  }));
  const cards = [
    { type: "gallery", images },
    { type: "video", src: file("c.mp4"), thumbnailSrc: file("c.png"), ...size },
  ];
  await create(
    { title: "Moving pots", lexical: JSON.stringify({ root: { type: "root", children: cards } }) },
    "",
  );
  await heard("post.published");
  const [, { post }] = crier.stack.database
    .documents()
    .find(([path]) => path.includes(`${site.id}/posts/`));
  expect(post).toMatchObject({
    images: images.map(({ src }) => ({ url: src })),
    video: { url: file("c.mp4"), poster: file("c.png") },
  });
});

test("its feed is found from its address, and a post that both bring is announced once", async () => {
  const { source } = await site.client("POST /v1/sources", { type: "feed", url: ghost.url });
  expect(source).toMatchObject({ name: "Kiln notes", url: `${ghost.url}/rss/` });
  await create({ title: "By two roads", html: "<p>Once.</p>" });
  await heard("post.published");
  await site.client("POST /v1/sources/:id/read", { id: source.id });
  await heard("post.published");
  expect(toots()).toHaveLength(1);
  const { data } = await site.client("GET /v1/posts", { limit: 100 });
  expect(data.filter(({ title }) => title === "By two roads")).toHaveLength(1);
});

test("a site that is behind a password announces nothing, and its owner is told why", async () => {
  const settings = Object.entries({ is_private: true, password: "open sesame" });
  await ghost.admin("PUT", "settings/", {
    settings: settings.map(([key, value]) => ({ key, value })),
  });
  await create({ title: "Before the launch", html: "<p>Not yet.</p>" });
  await expect
    .poll(async () => (await site.client("GET /v1/attention")).data, { timeout: 10_000 })
    .toMatchObject([{ kind: "source", code: "site_private" }]);
  await crier.advance(120);
  expect(crier.messages()).toEqual([]);
  expect(crier.stored()).not.toContain("Before the launch");
});
