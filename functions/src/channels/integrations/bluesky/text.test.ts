import { RichText } from "@atproto/api";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { richTextOf } from "./text.ts";

const post = { url: "https://example.com/", title: "", excerpt: "", body: "", tags: [] };
const unit = fc.constantFrom(..."#＃  \nab1_-.,!'(東é🎉$\u200C\uFE0F\u20E3\u3000");

test("finds the hashtags that Bluesky's own client finds", async () => {
  const property = fc.property(fc.string({ unit, maxLength: 14 }), (text) => {
    const official = new RichText({ text });
    official.detectFacetsWithoutResolution();
    const tagsIn = (facets = []) =>
      facets
        .filter(({ features: [{ tag }] }) => tag && !tag.startsWith("$"))
        .map(({ index: { byteStart, byteEnd }, features: [{ tag }] }) => [tag, byteStart, byteEnd]);
    const ours = richTextOf(text, { post, eventType: "post.published", customText: text });
    expect(tagsIn(ours.facets)).toEqual(tagsIn(official.facets));
  });
  await fc.assert(property, { numRuns: 5000 });
});

test.each([
  [
    "https://example.com/東京の冬/フェリーの時刻表が変わります",
    "example.com/東京の冬/フェリーの時刻…",
  ],
  ["https://köln.example/fähre", "köln.example/fähre"],
  ["https://example.com/a\u202Eb", "example.com/a%E2%80%AEb"],
])("shortens %s as a reader would write it", (address, shown) => {
  const { href } = new URL(address);
  const { text, facets } = richTextOf(`${"a".repeat(290)} ${href}`, {
    post,
    eventType: "post.published",
  });
  expect([text.slice(291), facets[0].features[0].uri]).toEqual([shown, href]);
});
