// Every integration keeps text as text, and within its limits.
import { expect, test } from "vitest";
import { textOf, useCrier } from "../support/crier.ts";
import { describeChannels } from "./support.ts";

const crier = useCrier();

const HOSTILE = "@everyone <!channel> <@U123> <@&123> *b* _i_ `c` [x](y) {{ 7 }} a<b & \\ 🎉";
const asHtml = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
// A channel may disarm an @ or a formatting mark with an invisible or look-alike character.
const legible = (text) => text.replace(/[^\p{L}\p{N}<>&[\](){}\\🎉]/gu, "");

describeChannels(crier, ({ id, integration, connected }) => {
  test("takes a template, unless the catalogue says that it does not", async () => {
    const { site } = await connected({ settings: { template: "Hear ye: {{ title }}" } });
    expect(await site.results(await site.publish())).toEqual(["delivered"]);
    const { body } = await site.api("GET", "/v1/catalog");
    const { takesTemplate } = body.data.find((each) => each.id === id);
    expect(textOf(crier.messages(id)[0]).includes("Hear ye")).toBe(takesTemplate);
  });

  test.skipIf(integration.ignoresTemplate).each([undefined, "{{ excerpt }} {{ link }}"])(
    "previews text without its escapes, with the template %s",
    async (template) => {
      const { site } = await connected({ settings: { template } });
      const { post } = site.event({ excerpt: asHtml(HOSTILE) });
      const { body } = await site.api("POST", "/v1/preview", { post });
      const [{ shownText }] = body.data;
      expect(legible(shownText)).toContain(legible(HOSTILE));
      expect(shownText).not.toMatch(/[<("]https:/);
    },
  );

  test("keeps hostile text as text, and mentions nobody", async () => {
    const { site } = await connected();
    const hostile = asHtml(HOSTILE);
    const event = await site.publish({
      title: hostile,
      excerpt: `${hostile}\r\nBcc: x@example.net`,
      author: hostile,
      categories: [hostile],
      tags: [hostile],
    });
    expect(await site.results(event)).toEqual(["delivered"]);
    const [message] = crier.messages(id);
    expect(message.mentions).toEqual([]);
    if (integration.metadata.category !== "seo")
      expect(legible(textOf(message))).toContain(legible(HOSTILE));
  });

  test.each([
    ["words", "word & <word> ".repeat(4000)],
    ["emoji", "👩‍👩‍👧‍👦".repeat(3000)],
    ["marks that need escaping", "*_(&)".repeat(5000)],
  ])("fits a very long text of %s", async (_, text) => {
    const { site } = await connected();
    const long = asHtml(text);
    const event = await site.publish({
      title: long,
      excerpt: long,
      content: long,
      author: long,
      categories: [long, long],
    });
    expect(await site.delivery(event)).toMatchObject({ status: "delivered" });
    expect(JSON.stringify(crier.messages(id)[0].parts)).toContain(event.post.url);
    expect(textOf(crier.messages(id)[0]).isWellFormed()).toBe(true);
  });
});
