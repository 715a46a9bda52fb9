import { expect, test } from "vitest";
import { composeTemplate } from "./compose.ts";

const post = {
  title: "Salt & pepper",
  excerpt: "A long excerpt about seasoning",
  url: "https://example.com/a",
  author: "The <kitchen>",
  categories: ["Food", "Q&A"],
  tags: ["slow food", "東京", "l'été", "2026", "Slow-Food"],
};
const ctx = { post, eventType: "post.published", connection: { siteUrl: "https://example.com" } };
const html = {
  limit: 500,
  escape: (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;"),
};
const render = (template, format?) => composeTemplate(template, ctx, { ...html, ...format });

test("values are escaped, and the owner's markup is not", () => {
  expect(render("<b>{{ title }}</b> {{ author }} ({{ categories }})")).toBe(
    "<b>Salt &amp; pepper</b> The &lt;kitchen> (Food, Q&amp;A)",
  );
  expect(render("{% capture x %}{{ author }}{% endcapture %}{{ x | upcase }}")).toBe(
    "THE &lt;KITCHEN>",
  );
});

test("hashtags are CamelCase in any script, without repeats or bare numbers", () => {
  expect(render("{{ hashtags }}")).toBe("#SlowFood #東京 #Lété");
});

test("the excerpt gives way before the title, and the link never", () => {
  const template = "{{ title }} {{ excerpt }} {{ link }}";
  expect(render(template, { limit: 50 })).toBe("Salt &amp; pepper A long… https://example.com/a");
  expect(render(template, { limit: 30 })).toMatch(/^Salt… +https:\/\/example\.com\/a$/);
});

test.each([
  ["an unknown variable", "Hi\n{{ titel }}", /"titel" on line 2 is not one of title, /],
  ["one in an untaken branch", "a{% if false %}{{ secrets }}{% endif %}", /"secrets"/],
  ["an open tag", "Hi\n {{ title", /not closed \(line 2, column 2\)/],
  ["an unknown filter", "{{ title | shout }}", /undefined filter: shout/],
  ["a way round escaping", "{{ author | raw }}", /undefined filter: raw/],
  ["another way round", "{% echo author %}", /tag "echo" not found/],
  ["a file", "{% include 'package.json' %}", /tag "include" not found/],
  ["a huge range", "{% for i in (1..999999999) %}x{% endfor %}", /limit exceeded/],
  [
    "endless work",
    "{% assign r = (1..999) %}{% for a in r %}{% for b in r %}{% for c in r %}{% endfor %}{% endfor %}{% endfor %}",
    /limit exceeded/,
  ],
  ["no text", "{% if false %}x{% endif %}", /no text/],
  ["too much fixed text", "x".repeat(501), /cut to the channel's limit of 500/],
  ["far too much text", "{% for i in (1..900) %}{{ title }} {% endfor %}", /far more text/],
  ["far too many values", "{% for i in (1..1500) %}{{ i }} {% endfor %}", /more than 2000 values/],
])("refuses %s", (_, template, message) => {
  expect(() => render(template)).toThrow(
    expect.objectContaining({ name: "TemplateError", message: expect.stringMatching(message) }),
  );
});
