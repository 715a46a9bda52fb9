import { expect, test } from "vitest";
import { DAY, HOOK, upTo, usePeople, withdraw } from "../people/support.ts";
import { importPosts, oldPost } from "./support.ts";

const crier = usePeople();

const titlesIn = async (site, query = {}) =>
  (await site.client("GET /v1/posts", query)).data.map(({ title }) => title);

test("nobody hears of an import, not even a webhook that takes everything", async () => {
  const site = await crier.site();
  await site.connect(HOOK, { settings: { events: ["post.published", "post.updated"] } });
  await site.connect("mastodon");
  const posts = [oldPost(crier, 1, 400), oldPost(crier, 2, 0)];
  expect(await importPosts(site, posts)).toEqual({ imported: 2, skipped: [] });
  await importPosts(site, [{ ...posts[0], title: "Retitled" }]);
  await crier.advance(DAY);

  expect(crier.messages()).toEqual([]);
  expect((await site.client("GET /v1/events")).data).toEqual([]);
  expect(await titlesIn(site)).toEqual(["Number 2", "Retitled"]);
});

test("an imported post can be shared", async () => {
  const site = await crier.site();
  const { id } = await site.connect("mastodon");
  await importPosts(site, [oldPost(crier, 1, 400)]);
  await site.client("POST /v1/shares", { postId: "1", connectionId: id });
  await crier.advance(1);
  expect(crier.arrived()).toEqual([1]);
});

test("what is not public is left out, and its words are stored nowhere", async () => {
  const site = await crier.site();
  const hidden = [{ status: "draft" }, { visibility: "private" }, { password: "x" }].map(
    (signs, index) => oldPost(crier, index + 1, 9, { title: "Quillwort", ...signs }),
  );
  const ahead = oldPost(crier, 4, -3, { title: "Quillwort" });
  expect(await importPosts(site, [...hidden, ahead, oldPost(crier, 5, 9)])).toEqual({
    imported: 1,
    skipped: ["1", "2", "3", "4"],
  });
  expect(crier.stored()).not.toContain("Quillwort");
});

test("an import that finds a post private takes it out of the archive", async () => {
  const site = await crier.site();
  await site.connect(HOOK, { settings: { events: ["post.updated", "post.unpublished"] } });
  const post = oldPost(crier, 1, 9, { title: "Quillwort" });
  await importPosts(site, [post]);
  await importPosts(site, [{ ...post, visibility: "private" }]);
  await crier.advance(1);
  expect(await titlesIn(site)).toEqual([]);
  expect(crier.stored()).not.toContain("Quillwort");
  expect(crier.messages()).toEqual([]);
});

test.each(["unpublished", "made private"])(
  "an import that was read before a post was %s does not bring it back",
  async (how) => {
    const site = await crier.site();
    const post = oldPost(crier, 1, 9);
    const triggers = crier.intercept("trigger");
    await withdraw(site, { post }, how);
    expect(await importPosts(site, [post])).toEqual({ imported: 0, skipped: ["1"] });
    crier.stack.jobs.intercept = undefined;
    for (const trigger of triggers) crier.stack.jobs.add(trigger);
    await crier.advance(DAY);
    expect(await importPosts(site, [post])).toEqual({ imported: 0, skipped: ["1"] });
    expect(await titlesIn(site)).toEqual([]);
  },
);

test("a post's publication is announced although an import came first", async () => {
  const site = await crier.site();
  await site.connect("mastodon");
  const post = oldPost(crier, 1, 0);
  await importPosts(site, [post]);
  await site.publish(post, { occurredAt: crier.time(-600) });
  expect(crier.arrived()).toEqual([1]);
});

test("what another tool shared is not announced on that network again", async () => {
  const site = await crier.site();
  await site.connect("mastodon");
  await site.connect("bluesky");
  const post = oldPost(crier, 1, 1);
  const shared = { integrationId: "mastodon", at: crier.time(-DAY), url: "https://a.example/1" };
  await importPosts(site, [{ ...post, shared: [shared] }]);

  expect(await site.results(await site.publish(post))).toEqual(["already_announced", "delivered"]);
  const [{ sharedBefore }] = (await site.client("GET /v1/posts")).data;
  expect(sharedBefore).toEqual([shared]);
});

test("a mistake names its post, and nothing is stored", async () => {
  const site = await crier.site();
  for (const [field, value] of [
    ["url", undefined],
    ["publishedAt", "soon"],
  ]) {
    const posts = [oldPost(crier, 1, 9), oldPost(crier, 2, 9, { [field]: value })];
    const { status, body } = await site.api("POST", "/v1/posts/import", { posts });
    expect([status, body.detail]).toEqual([400, expect.stringContaining(`posts[1].${field}: `)]);
  }
  expect(await titlesIn(site)).toEqual([]);
});

test("the archive is paged and searched, however far back a match lies", async () => {
  const site = await crier.site();
  const posts = upTo(620).map((number) =>
    oldPost(crier, number, number, number % 150 === 0 ? { tags: ["Crème brûlée"] } : {}),
  );
  await importPosts(site, posts);
  const pagesOf = async (query) => {
    const { data, nextCursor } = await site.client("GET /v1/posts", query);
    const ids = data.map(({ postId }) => Number(postId));
    return [ids, ...(nextCursor ? await pagesOf({ ...query, cursor: nextCursor }) : [])];
  };
  expect(await pagesOf({ limit: 500 })).toEqual([upTo(500), upTo(620, 501)]);
  expect(await pagesOf({ search: " BRULEE  creme", limit: 2 })).toEqual([
    [150, 300],
    [450, 600],
  ]);
  expect(await titlesIn(site, { search: "number 617" })).toEqual(["Number 617"]);
});
