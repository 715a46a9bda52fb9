// WordPress's public theme test posts (github.com/WordPress/theme-test-data), through every channel.
import { existsSync, readFileSync } from "node:fs";
import { EmbedBuilder, embedLength } from "@discordjs/builders";
import { expect, test } from "vitest";
import { textOf, useCrier } from "./support/crier.ts";

const FILE = process.env.THEME_TEST_POSTS ?? "";
const READER_SEES = {
  1169: "This post has no title, but it still must link to the single post view somehow.",
  1173: "Markup: Title With Markup",
};
const MARKUP =
  /<\/?(p|a|em|b|img|div|figure|strong|sup)\b|<!--|wp:\w|\[\/?(caption|gallery|audio)|&(nbsp|amp|#\d+);/;

// One post quotes a block comment to its readers.
const SHOWN_AS_CODE = /starts with\s<!--(\swp:code)?/g;

const crier = useCrier();

test("every public post reaches every channel cleanly, and the protected one none", {
  timeout: 600_000,
}, async ({ skip }) => {
  if (!existsSync(FILE))
    skip("The theme test posts are absent. Set THEME_TEST_POSTS to their JSON file.");
  const posts = JSON.parse(readFileSync(FILE, "utf8")).filter(({ status }) => status === "publish");
  const site = await crier.site({ floodGuard: { maxAnnouncements: 100 } });
  const { providers } = crier.stack.sandbox;
  // Or each Pin would also be announced as awaiting approval.
  const settings = { events: ["post.published"] };
  for (const { integrationId } of providers) await site.connect(integrationId, { settings });

  for (const { id, title, content, excerpt, password, slug, categories, tags } of posts) {
    const before = crier.messages().length;
    const event = await site.publish({
      id,
      title,
      content,
      excerpt,
      categories,
      tags,
      url: `https://example.com/${slug}`,
      visibility: password ? "password" : "public",
    });
    const messages = crier.messages().slice(before);
    expect(await site.results(event), `post ${id}`).toEqual(
      providers.map(() => (password ? "post_private" : "delivered")),
    );
    expect(messages).toHaveLength(password ? 0 : providers.length);

    for (const message of messages) {
      expect(
        textOf(message).replace(SHOWN_AS_CODE, ""),
        `post ${id} on ${message.integrationId}`,
      ).not.toMatch(MARKUP);
      expect(message.mentions).toEqual([]);
      if (["slack-webhook", "discord-webhook"].includes(message.integrationId)) {
        expect(message.parts.find(({ kind }) => kind === "heading").text).toBe(
          READER_SEES[id] ?? title,
        );
      }
      if (message.integrationId === "discord-webhook") validateEmbed(message.payload.embeds[0]);
    }
  }
  expect(crier.messages()).toHaveLength(55 * providers.length);
});

// The builder's setters run discord.js's own checks, and throw.
function validateEmbed(embed) {
  new EmbedBuilder()
    .setTitle(embed.title)
    .setURL(embed.url)
    .setDescription(embed.description)
    .setColor(embed.color)
    .setAuthor(embed.author)
    .setFooter(embed.footer);
  expect(embedLength(embed)).toBeLessThanOrEqual(6000);
}
