// What a person types for a channel is theirs, mentions included. A post's own text mentions nobody.
import { RichText } from "@atproto/api";
import { expect, test } from "vitest";
import { textOf, useCrier } from "./support/crier.ts";
import { siteWith } from "./support/publishing.ts";
import { SITE_URL } from "./support/site.ts";

const crier = useCrier();
const MENTIONS = [
  ["mastodon", "@ada@social.example.org", "@ada@social.example.org"],
  ["x", "@ada", "ada"],
  ["bluesky", "@ada.bsky.social", "did:web:ada.bsky.social"],
  ["linkedin", "@[Harbour Trust](urn:li:organization:1003)", "Harbour Trust"],
  ["telegram", "@harbourmaster", "@harbourmaster"],
  ["slack-webhook", "<@U0123>", "<@U0123>"],
  ["discord-webhook", "<@&8001>", "<@&8001>"],
  ["slack-bot", "<@U0123>", "<@U0123>"],
  ["google-chat-webhook", "<users/123>", "<users/123>"],
  ["mattermost-webhook", "@ada", "@ada"],
  ["matrix", "@ada:example.net", "@ada:example.net"],
  ["discourse", "@ada", "@ada"],
  ["facebook", "@[1003]", "@[1003]"],
  ["instagram", "@ada", "@ada"],
  ["threads", "@ada", "@ada"],
];
const asHtml = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

async function publishWith(id, text, post = {}) {
  const { site, connection } = await siteWith(crier, id);
  const event = await site.publish(post, { customText: { [connection.id]: text } });
  return { site, event };
}

const facetsOf = (record) =>
  [...new RichText(record).segments()].flatMap(({ link, tag }) => link?.uri ?? tag?.tag ?? []);

test.each(MENTIONS)("on %s, custom text mentions %s", async (id, typed, notified) => {
  await publishWith(id, `Guest post by ${typed}, *with* a <b> & more.`);
  const [message] = crier.messages();
  expect(message.mentions).toEqual([notified]);
  expect(textOf(message)).toContain("a <b> & more.");
});

test.each(MENTIONS)(
  "on %s, a template mentions %s and its values do not",
  async (id, typed, notified) => {
    const template = `${typed} {{ title }} {{ link }}`;
    const { site } = await siteWith(crier, id, { settings: { template } });
    await site.publish({ title: asHtml(typed.replace(/ada|0|1|master/, "$&2")) });
    expect(crier.messages()[0].mentions).toEqual([notified]);
  },
);

test.each([
  ["slack-webhook", ["<!here>"]],
  ["discord-webhook", ["@here"]],
  ["mattermost-webhook", ["@here"]],
])("on %s, an editor's @here is meant", async (id, notified) => {
  await publishWith(id, "@here the doors open at six", { title: "@everyone" });
  expect(crier.messages()[0].mentions).toEqual(notified);
});

test("a request for approval quotes a text without mentioning anyone", async () => {
  const { site, connection } = await siteWith(crier, "mastodon", { settings: { approval: true } });
  await site.connect("slack-webhook", { settings: { events: ["post.awaiting_review"] } });
  await site.publish({}, { customText: { [connection.id]: "@here, with thanks to <@U0123>" } });
  await crier.advance(1);
  expect(crier.messages().map(({ mentions }) => mentions)).toEqual([[]]);
});

test("a handle that Bluesky does not know stays text, and the log says so", async () => {
  const { site, event } = await publishWith("bluesky", "By @nobody.example.org");
  expect(crier.messages()[0].mentions).toEqual([]);
  expect((await site.delivery(event)).warnings).toEqual([
    expect.stringContaining("@nobody.example.org"),
  ]);
});

test("Bluesky's hashtags keep their punctuation, and count although the post has them too", async () => {
  const post = { content: "<p>We use #kiln a lot.</p>" };
  const { event } = await publishWith("bluesky", "#slow_food #covid-19 ＃東京 #kiln, #1", post);
  expect(facetsOf(crier.messages()[0].payload.record)).toEqual([
    ...["slow_food", "covid-19", "東京", "kiln"],
    event.post.url,
  ]);
});

test("a link ends where Japanese text begins", async () => {
  const url = "https://example.com/ferry/";
  await publishWith("bluesky", `${url}詳細とhttps://example.org/mapをご覧ください。`, { url });
  expect(facetsOf(crier.messages()[0].payload.record)).toEqual([url, "https://example.org/map"]);
});

test.each(["mastodon", "x", "discord-webhook"])(
  "%s, which finds links for itself, gets a space after each",
  async (id) => {
    const { site, connection } = await siteWith(crier, id, {
      settings: { template: "{{ link }}をご覧ください", utm: { source: "c" } },
    });
    const { post } = await site.publish();
    await site.publish(
      {},
      { customText: { [connection.id]: "地図はhttps://example.org/mapです" } },
    );
    const [templated, typed] = crier.messages().map(textOf);
    expect(templated).toContain(`${post.url}?utm_source=c をご覧ください`);
    expect(typed).toContain("https://example.org/map です");
  },
);

test.each([
  ["Hello", true],
  ["Hello, and welcome to the kiln", false],
])(
  "on Discourse, the preview of %j has the site's address only if the topic does",
  async (text, isPadded) => {
    const { site, connection } = await siteWith(crier, "discourse");
    const { post } = site.event();
    const settings = { template: text };
    await site.client("PATCH /v1/connections/:id", { id: connection.id, settings });
    const { data } = await site.client("POST /v1/preview", { post });
    await site.publish(post);
    const lines = isPadded ? [text, `${SITE_URL}/`] : [text];
    expect(crier.messages()[0].payload.raw).toBe(lines.join("\n\n"));
    expect(data[0].parts.slice(1).map((part) => part.text)).toEqual(lines);
  },
);
