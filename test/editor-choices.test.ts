// What an editor chooses for one post on one connection: its picture, its time and its words.
import { describe, expect, test } from "vitest";
import { textOf, useCrier } from "./support/crier.ts";
import { modelCalls, OPENAI_KEY, scriptModel } from "./support/model.ts";
import { IMAGE, siteWith } from "./support/publishing.ts";

const crier = useCrier({ secrets: { openAiApiKey: OPENAI_KEY } });
const [DISCORD, HOUR, DAY] = ["discord-webhook", 3600, 86_400];
const POST = { id: "1", title: "Kiln notes", url: "https://example.com/kiln" };
const inSeconds = (seconds) => new Date(crier.stack.clock.now() + seconds * 1000).toISOString();
const texts = () => crier.messages().map(textOf);
const previewOf = async (site, request) =>
  (await site.client("POST /v1/preview", { post: POST, ...request })).data[0];

describe("a picture", () => {
  const OTHER = { url: "https://example.com/uploads/glaze.png", alt: "A glaze" };
  const pictured = () =>
    crier.messages(DISCORD).map(({ parts }) => parts.find(({ kind }) => kind === "image")?.url);

  test("is chosen for one connection, and the others keep the post's", async () => {
    const site = await crier.site();
    const [other, none] = [await site.connect(DISCORD), await site.connect(DISCORD)];
    await site.connect(DISCORD, { settings: { titleCard: true } });
    await site.client("PATCH /v1/connections/:id", { id: none.id, settings: { titleCard: true } });
    await site.publish({
      image: IMAGE,
      pictures: { [other.id]: OTHER, [none.id]: { use: " None " } },
    });
    expect(pictured().sort()).toEqual([OTHER.url, IMAGE.url, undefined]);
  });

  test.each([
    [
      { use: "card", alt: "Words on blue" },
      { isTitleCard: true, alt: "Words on blue" },
    ],
    [{ use: "card" }, { isTitleCard: true, alt: POST.title }],
    [{ alt: "Other words" }, { url: IMAGE.url, alt: "Other words" }],
  ])("%j is previewed", async (choice, picture) => {
    const { site, connection } = await siteWith(crier, DISCORD);
    const post = { ...POST, image: IMAGE, pictures: { [connection.id]: choice } };
    expect((await previewOf(site, { post })).picture).toMatchObject(picture);
    expect((await previewOf(site, { post, withPictures: false })).picture).toBeUndefined();
  });

  test("of none leaves Instagram its title card", async () => {
    const { site, connection } = await siteWith(crier, "instagram");
    const post = { ...POST, image: IMAGE, pictures: { [connection.id]: { use: "none" } } };
    expect((await previewOf(site, { post })).picture.isTitleCard).toBe(true);
  });
});

describe("a time", () => {
  test("holds the one announcement back, with its custom text", async () => {
    const {
      site,
      connection: { id },
    } = await siteWith(crier, DISCORD);
    const at = inSeconds(DAY);
    const event = await site.publish(
      {},
      { sendAt: { [id]: at }, customText: { [id]: "Tomorrow" } },
    );
    expect(
      await site.results(await site.publish(event.post, { customText: { [id]: "Tomorrow" } })),
    ).toEqual(["already_announced"]);
    expect([texts(), await site.shares(event)]).toMatchObject([[], [{ state: "planned", at }]]);
    await crier.advance(DAY + 1);
    expect(texts()).toEqual([expect.stringContaining("Tomorrow")]);
  });

  test("on a re-share adds a share, though another waits", async () => {
    const {
      site,
      connection: { id },
    } = await siteWith(crier, DISCORD, { settings: { delaySeconds: HOUR } });
    const event = await site.publish();
    await site.publish(event.post, {
      reshare: true,
      sendAt: { [id]: inSeconds(DAY) },
      customText: { [id]: "Again" },
    });
    await crier.advance(2 * HOUR);
    expect(texts()).toEqual([expect.not.stringContaining("Again")]);
    await crier.advance(DAY);
    expect(texts()[1]).toContain("Again");
  });

  test("that has passed means now, and one that is far off is refused", async () => {
    const {
      site,
      connection: { id },
    } = await siteWith(crier, DISCORD);
    await site.publish({}, { sendAt: { [id]: inSeconds(-HOUR) } });
    expect(texts()).toHaveLength(1);
    const event = { id: "far", type: "post.published", siteUrl: "https://example.com", post: POST };
    await expect(
      site.client("POST /v1/events", { ...event, sendAt: { [id]: "2999-01-01" } }),
    ).rejects.toThrow(`sendAt.${id}: must be within`);
  });
});

describe("words", () => {
  test("a model suggests them without the link, at the cost of its tokens", async () => {
    const { site, connection } = await siteWith(crier, "x", { settings: { tone: "dry wit" } });
    scriptModel(crier, ({ link }) => ({ text: `Fresh from the kiln. ${link}` }));
    const request = { post: POST, connectionId: connection.id };
    expect(await site.client("POST /v1/suggestions", request)).toEqual({
      text: "Fresh from the kiln.",
    });
    expect(modelCalls(crier)[0].instructions).toContain("dry wit");
    expect((await site.client("GET /v1/site")).aiTokensThisMonth).toBeGreaterThan(0);

    await expect(
      site.client("POST /v1/suggestions", { ...request, post: { ...POST, password: "x" } }),
    ).rejects.toThrow("is private");
    await crier.operator("PATCH", `/v1/sites/${site.id}`, { aiMonthlyTokens: 0 });
    await expect(site.client("POST /v1/suggestions", request)).rejects.toThrow(
      "spent this month's",
    );
    expect([modelCalls(crier).length, texts()]).toEqual([1, []]);
  });

  test.each([
    ["x", "word ".repeat(80), true],
    ["x", "Wait for it…", undefined],
    ["telegram", "word ".repeat(999), true],
    ["telegram", "Short", undefined],
  ])("a preview on %s says whether they would be cut", async (id, text, isCut) => {
    const { site, connection } = await siteWith(crier, id);
    const post = { ...POST, title: "Kiln notes…" };
    expect((await previewOf(site, { post, customText: { [connection.id]: text } })).isCut).toBe(
      isCut,
    );
  });

  test("a live message is updated by hand, once, even if a model wrote it", async () => {
    const { site, connection } = await siteWith(crier, "mastodon");
    scriptModel(crier, ({ link }) => ({ text: `Fresh from the kiln. ${link}` }));
    const event = await site.publish();
    const [{ id }] = await site.shares(event);
    await site.report(event, "post.updated", { title: "New title" });
    await site.client("POST /v1/shares/:id/update", { id });
    await crier.advance(5);
    await site.report(event, "post.updated", { title: "Newer title" });
    await crier.advance(HOUR);
    expect(texts()).toEqual([expect.stringContaining("New title")]);
    expect((await site.shares(event))[0].edit.status).toBe("edited");

    await site.client("PATCH /v1/connections/:id", {
      id: connection.id,
      settings: { approval: true },
    });
    await expect(site.client("POST /v1/shares/:id/update", { id })).rejects.toThrow(
      "Nobody has approved",
    );
  });
});

test("a term of another taxonomy serves rules and templates, and a preview names the rule that fails", async () => {
  const jazz = { field: "terms.genre", operator: "contains", value: "jazz" };
  const conditions = [jazz, { field: "title", operator: "is_not_empty" }];
  const { site } = await siteWith(crier, DISCORD, {
    settings: { rules: { conditions }, template: "{{ terms.genre }}: {{ title }}" },
  });
  for (const terms of [
    { Genre: "Jazz, R&amp;B" },
    { genre: ["Jazz funk"] },
    [],
    ["Jazz"],
    { __name__: ["Jazz"] },
  ])
    await site.publish({ terms });
  expect(texts()).toEqual(["Jazz, R&B: Kiln notes"]);
  expect((await previewOf(site)).unmetRules).toEqual([jazz]);
});

test("one call says how a page of posts stands", async () => {
  const { site, connection } = await siteWith(crier, DISCORD);
  await site.publish({ id: 1 });
  crier.fail(DISCORD, crier.provider(DISCORD).refusals.rejected);
  await site.publish({ id: 40 });
  const ids = Array.from({ length: 40 }, (_, index) => index + 1).join(", ");
  const { data } = await site.client("GET /v1/posts", { ids });
  expect([data.length, data[0], data[1].deliveries, data[39].deliveries[0].status]).toEqual([
    40,
    {
      ...{ postId: "1", title: "Kiln notes", url: "https://example.com/posts/1", evergreen: true },
      deliveries: [{ connectionId: connection.id, status: "delivered", warnings: [] }],
      connections: [
        { connectionId: connection.id, shares: [expect.objectContaining({ state: "live" })] },
      ],
    },
    [],
    "failed",
  ]);
});

test.each([
  ["is left out of the edit's texts", () => ({}), "Kiln notes"],
  ["is blank in them", (id) => ({ [id]: " " }), "Kiln notes"],
  ["is not spoken of by the edit", () => undefined, "Typed words"],
])("a waiting post whose custom text %s", async (_, textsOf, expected) => {
  const site = await crier.site();
  const { id } = await site.connect("mastodon", { settings: { delaySeconds: 60 } });
  const { post } = await site.publish({}, { customText: { [id]: "Typed words" } });
  await site.publish(post, { type: "post.updated", customText: textsOf(id) });
  await crier.advance(120);
  expect(crier.messages().map((each) => textOf(each).slice(0, expected.length))).toEqual([
    expected,
  ]);
});

test("an edit for one connection leaves another's custom text", async () => {
  const site = await crier.site();
  const { id } = await site.connect("mastodon", { settings: { delaySeconds: 60 } });
  const { post } = await site.publish({}, { customText: { [id]: "Typed words" } });
  await site.publish(post, { type: "post.updated", connections: [], customText: {} });
  await crier.advance(120);
  expect(crier.messages().map(textOf)).toEqual([expect.stringContaining("Typed words")]);
});

test.each([
  ["says nothing of them", () => ({}), "Typed again"],
  ["clears them", (id) => ({ [id]: "" }), "Kiln notes"],
])("a waiting re-share's own words, after an edit that %s", async (_, textsOf, expected) => {
  const site = await crier.site();
  const { id } = await site.connect("mastodon", { settings: { delaySeconds: 60 } });
  const { post } = await site.publish({}, { reshare: true, customText: { [id]: "Typed again" } });
  await site.publish(post, { type: "post.updated", customText: textsOf(id) });
  await crier.advance(120);
  expect(crier.messages().map((each) => textOf(each).slice(0, expected.length))).toEqual([
    expected,
  ]);
});
