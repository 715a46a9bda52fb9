import { expect, test } from "vitest";
import { useCrier } from "../../../../../test/support/crier.ts";
import { pictureUrlIn } from "../../../../../test/support/pictures.ts";
import { answerWith, IMAGE, siteWith } from "../../../../../test/support/publishing.ts";
import { choicesOf, classOf } from "../../../../../test/support/refusals.ts";

const crier = useCrier();
const connected = (options?) => siteWith(crier, "tumblr", options);
const refusal = (status, code) => Response.json({ errors: [{ title: "No", code }] }, { status });

test("posts the words, a card and the post's own tags, with links in code points", async () => {
  const { site } = await connected();
  const event = await site.publish({
    title: "🎉 Kiln",
    excerpt: "See https://example.org/a.",
    tags: ["slow food", "a, b"],
  });
  const [{ id, payload }] = crier.messages();
  expect(payload).toEqual({
    state: "published",
    tags: "slow food,a b",
    content: [
      {
        type: "text",
        text: "🎉 Kiln\n\nSee https://example.org/a.",
        formatting: [{ type: "link", start: 12, end: 33, url: "https://example.org/a" }],
      },
      { type: "link", url: event.post.url, title: "🎉 Kiln" },
    ],
  });
  expect((await site.delivery(event)).externalRef).toBe(`76000000000${id}`);
});

test("posts without a picture that Tumblr refuses", async () => {
  const { site } = await connected();
  crier.fail("tumblr", () => refusal(400, 8005));
  const { warnings } = await site.delivery(await site.publish({ image: IMAGE }));
  expect([warnings, pictureUrlIn(crier.messages()[0])]).toEqual([
    [expect.stringContaining("left out")],
    undefined,
  ]);
});

test("keeps an idle connection alive past the 42 days of its refresh token", async () => {
  const { site } = await connected();
  for (let weeks = 0; weeks < 15; weeks++) await crier.stack.jump(7 * 86_400);
  expect(await site.results(await site.publish())).toEqual(["delivered"]);
});

test("asks which of several blogs", async () => {
  const { site, connection } = await connected({ seed: "agency1" });
  const [, [blog, name]] = await choicesOf(site, connection);
  expect(connection.health.message).toContain("blog: is not set");
  await site.client("PATCH /v1/connections/:id", { id: connection.id, config: { blog } });
  await site.publish();
  expect(crier.messages().map(({ to }) => to)).toEqual([name]);
});

test("waits until the day's quota is renewed, though that comes as a 403", async () => {
  const reset_at = crier.stack.clock.now() / 1000 + 2.1 * 3600;
  answerWith(crier, /user\/limits/, () =>
    Response.json({
      response: {
        user: {
          posts: { remaining: 0, reset_at },
          likes: { remaining: 9, reset_at: reset_at * 2 },
        },
      },
    }),
  );
  expect((await classOf(crier, "tumblr", () => refusal(403, 8023)))[0]).toBe("waits 2 h");
});

test.each([
  [[403, 8004], "waits a day", "daily limit"],
  [[400, 8001], "failed", "Reword"],
  [[500, 8006], "retrying", "picture"],
])("the error %j leaves the delivery %s", async (error, expected, remedy) => {
  expect(await classOf(crier, "tumblr", () => refusal(...error))).toEqual([
    expected,
    expect.stringContaining(remedy),
  ]);
});
