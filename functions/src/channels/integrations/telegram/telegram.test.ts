import { describe, expect, test } from "vitest";
import { textOf, useCrier } from "../../../../../test/support/crier.ts";

const crier = useCrier();
const IMAGE = { url: "https://example.com/kiln.png" };

async function connected(config = {}, settings = {}) {
  const site = await crier.site();
  return { site, connection: await site.connect("telegram", { config, settings }) };
}

const reached = () => crier.messages().map(({ to }) => to);
const methods = () => crier.sends("telegram").map(({ url }) => url.pathname.split("/").at(-1));
const refusal = (error_code, description, parameters?) => () =>
  Response.json({ ok: false, error_code, description, parameters }, { status: error_code });
const failFor = (chatId, answer, more = {}) =>
  crier.fail("telegram", answer, {
    when: ({ body }) => JSON.parse(body).chat_id === chatId,
    ...more,
  });

describe("the message", () => {
  test("is HTML with a link preview, and is linked to in a public channel", async () => {
    const { site } = await connected();
    const event = await site.publish({ title: "Re-potting v2.0! a_b &lt;3" });
    const { url, excerpt } = event.post;
    const [{ id, payload }] = crier.messages();
    expect(payload).toEqual({
      chat_id: "@harbournotes",
      parse_mode: "HTML",
      text: `<b>Re-potting v2.0! a_b &lt;3</b>\n\n${excerpt}\n\n<a href="${url}">Read the post</a>\n<i>New post · example.com</i>`,
      link_preview_options: { url },
    });
    expect((await site.delivery(event)).externalUrl).toBe(`https://t.me/harbournotes/${id}`);
  });

  test("has no public link in a person's chat", async () => {
    const { site } = await connected({ chatId: 4242 });
    const delivery = await site.delivery(await site.publish());
    expect([reached(), delivery.externalUrl]).toEqual([["4242"], undefined]);
  });

  test("about a draft goes only to who opts in, without a preview", async () => {
    const { site } = await connected();
    const settings = { events: ["post.awaiting_review"] };
    await site.connect("telegram", { config: { chatId: "t.me/editors" }, settings });
    await site.publish({}, { type: "post.awaiting_review" });
    expect(crier.messages()).toMatchObject([
      { to: "@editors", payload: { link_preview_options: { is_disabled: true } } },
    ]);
  });

  test("mentions nobody, and leaves links and email addresses whole", async () => {
    const { site } = await connected();
    const kept = "news@example.com or https://example.org/@potter";
    await site.publish({ title: "@durov", excerpt: `(@admin) https://example.org,@admin ${kept}` });
    const [message] = crier.messages();
    expect(message.mentions).toEqual([]);
    expect(textOf(message)).toContain(kept);
  });

  test("is measured as a reader sees it, not as markup", async () => {
    const { site } = await connected();
    await site.publish({ excerpt: "&amp;".repeat(4000) });
    expect(textOf(crier.messages()[0])).toContain("&".repeat(4000));
  });
});

describe("a featured image", () => {
  test("is sent as a photo, with the caption shortened and the link kept", async () => {
    const { site } = await connected();
    const { post } = await site.publish({ excerpt: "a".repeat(1025), image: IMAGE });
    const [{ payload }] = crier.messages();
    expect(payload.photo).toBe(IMAGE.url);
    expect(payload.caption).toContain(`a…\n\n<a href="${post.url}">`);
  });

  test("that Telegram cannot fetch gives way to the whole text and a warning", async () => {
    const { site } = await connected({ chatId: [1, 2] });
    const excerpt = "a".repeat(1025);
    const event = await site.publish({
      excerpt,
      image: { url: "https://elsewhere.example/lost.jpg" },
    });
    expect(crier.messages()[0].payload).toMatchObject({
      text: expect.stringContaining(excerpt),
      link_preview_options: { url: event.post.url },
    });
    expect((await site.delivery(event)).warnings).toEqual([expect.stringContaining("image")]);
  });

  test("is not followed by text when it may have arrived", async () => {
    const { site } = await connected();
    crier.fail("telegram", refusal(502, "Bad Gateway"));
    expect(await site.results(await site.publish({ image: IMAGE }))).toEqual(["unknown"]);
    expect(methods()).toEqual(["sendPhoto"]);
  });

  test("gives way to a template that is too long for a caption", async () => {
    const { site } = await connected({}, { template: `${"a".repeat(1100)} {{ link }}` });
    await site.publish({ image: IMAGE });
    expect(methods()).toEqual(["sendMessage"]);
  });
});

describe("a template", () => {
  test.each([
    ["Q&A: 1 < 2 > 0, a<b &amp; <{{ title }}>", "Q&A: 1 < 2 > 0, a<b & <A <i>B</i>>"],
    ["<B>{{ title }}</B> <a href='{{ link }}?a&b'>&#x1F389;</a>", "A <i>B</i> 🎉"],
    ['<blockquote expandable><span class="tg-spoiler">Hi</span></blockquote>', "Hi"],
  ])("%s works", async (template, text) => {
    const { site } = await connected({}, { template });
    await site.publish({ title: "A &lt;i&gt;B&lt;/i&gt;", url: "https://example.com/it's" });
    expect(crier.messages().map(textOf)).toEqual([text]);
  });

  test.each([
    ["<b>{{ title }}", "<b> is never closed"],
    ["<b><i>{{ title }}</b></i>", "Close <i> before </b>"],
    ["{{ title }}</b>", "</b> closes nothing"],
    ["{{ title }}<br/>", "Telegram has no <br> tag"],
    ["<a href={{ link }}>Read</a>", "<a> has a malformed attribute"],
    ["<span>Hi</span>", 'Write <span class="tg-spoiler">'],
    ["<b> </b>", "It produces no text"],
  ])("%s is refused on save", async (template, detail) => {
    const { site, connection } = await connected();
    const path = `/v1/connections/${connection.id}`;
    const { body } = await site.api("PATCH", path, { settings: { template } });
    expect(body.detail).toMatch(/^settings\.template: /);
    expect(body.detail).toContain(detail);
  });
});

describe("several chats", () => {
  const SUPERGROUP = "-1009876543210";
  const moved = refusal(400, "Bad Request: group chat was upgraded to a supergroup chat", {
    migrate_to_chat_id: Number(SUPERGROUP),
  });

  test("a group is followed to its new id, and a retry does not take it for a new chat", async () => {
    const { site, connection } = await connected({ chatId: "-42, @news" });
    failFor("-42", moved);
    failFor("@news", refusal(500, "Internal Server Error"));
    const event = await site.publish();
    await crier.advance(6);
    expect(reached()).toEqual([SUPERGROUP, "@news"]);
    expect(await site.results(event)).toEqual(["delivered"]);
    expect((await site.connection(connection)).config.chatId).toEqual([SUPERGROUP, "@news"]);
  });

  test("one that is lost is a warning, and leaves the connection active", async () => {
    const { site, connection } = await connected({ chatId: [1, 2] });
    failFor("1", refusal(400, "Bad Request: chat not found"));
    const { warnings } = await site.delivery(await site.publish());
    expect([reached(), warnings]).toEqual([["2"], [expect.stringMatching(/^1: .*chatId/)]]);
    expect((await site.connection(connection)).status).toBe("active");
  });

  test("one in doubt is left alone while another is retried", async () => {
    const { site } = await connected({ chatId: [1, 2] });
    failFor("1", "drop", { afterStoring: true });
    failFor("2", 503);
    const event = await site.publish();
    await crier.advance(3600);
    expect(reached()).toEqual(["1", "2"]);
    expect(await site.delivery(event)).toMatchObject({
      status: "unknown",
      reason: { message: expect.stringMatching(/^1: /) },
    });
  });

  test.each([{ status: "administrator", can_post_messages: false }, { status: "left" }])(
    "the health check names the one where the bot is %j",
    async (result) => {
      failFor("@news", () => Response.json({ ok: true, result }));
      const { connection } = await connected({ chatId: [1, "@news"] });
      expect(connection.health).toMatchObject({
        status: "unhealthy",
        message: expect.stringMatching(/^@news: The bot may not post/),
      });
    },
  );
});

test("a bot that has lost its right to post disables the connection, with the remedy", async () => {
  const { site, connection } = await connected({ chatId: "@lockedchannel" });
  await site.publish({ image: IMAGE });
  expect(await site.connection(connection)).toMatchObject({
    status: "disabled",
    statusReason: expect.stringContaining("Make it an administrator"),
  });
});

test("a bot that may send no photos sends the text", async () => {
  const { site, connection } = await connected();
  crier.fail("telegram", refusal(400, "Bad Request: not enough rights to send photos to the chat"));
  await site.publish({ image: IMAGE });
  expect([methods(), (await site.connection(connection)).status]).toEqual([
    ["sendPhoto", "sendMessage"],
    "active",
  ]);
});

describe("a topic", () => {
  const chatId = "-1001000000777";

  test.each([7, " 7", "https://t.me/c/1000000777/7/215"])("is named by %j", async (threadId) => {
    const { site } = await connected({ chatId, threadId });
    await site.publish({ image: IMAGE });
    expect(reached()).toEqual([`${chatId}, topic 7`]);
  });

  test("is a target of its own, and the General topic is the group itself", async () => {
    const { site } = await connected({ chatId, threadId: 7 });
    await site.connect("telegram", { config: { chatId, threadId: 1 } });
    await site.publish();
    expect(reached().sort()).toEqual([chatId, `${chatId}, topic 7`]);
  });

  test("that is gone disables the connection, and names the field", async () => {
    const { site, connection } = await connected({ chatId, threadId: 8 });
    await site.publish();
    expect((await site.connection(connection)).statusReason).toContain("threadId");
  });

  test("is refused for several chats", async () => {
    const { site, connection } = await connected({ chatId: [1, 2] });
    const { body } = await site.api("PATCH", `/v1/connections/${connection.id}`, {
      config: { threadId: 7 },
    });
    expect(body.detail).toContain("config.threadId: belongs to one group");
  });
});
