import { expect, test } from "vitest";
import { useCrier } from "../../../../../test/support/crier.ts";
import {
  answerWith,
  callsTo,
  IMAGE,
  LONG_LINK_POST,
  siteWith,
} from "../../../../../test/support/publishing.ts";

const crier = useCrier();
const TIMELINE = /^GET \/2\/users\/\d+\/tweets/;
const sentText = () => crier.messages()[0].payload.text;

test("posts the title, excerpt, link and image, and links to the post", async () => {
  const { site, connection } = await siteWith(crier, "x");
  const event = await site.publish({ image: IMAGE });
  const [{ id, to, payload }] = crier.messages();
  expect(to).toBe(connection.account.name);
  expect(payload).toEqual({
    text: `Kiln notes\n\nWhat we learnt from the first firing.\n\n${event.post.url}`,
    media: { media_ids: [expect.any(String)] },
  });
  expect(await site.delivery(event)).toMatchObject({
    externalRef: id,
    externalUrl: `https://x.com/i/web/status/${id}`,
    warnings: [],
  });
});

test("records what X bills: a post with a link, an alt text, and a read-back by the post", async () => {
  const { site } = await siteWith(crier, "x");
  crier.fail("x", 503);
  expect((await site.delivery(await site.publish())).chargedUsd).toBeUndefined();
  await crier.advance(120);

  crier.fail("x", "drop", { afterStoring: true });
  const event = await site.publish({ title: "Glazes", image: IMAGE });
  expect((await site.delivery(event)).chargedUsd).toBe(0.205);
  await crier.advance(10);
  expect(await site.delivery(event)).toMatchObject({ status: "delivered", chargedUsd: 0.21 });
});

test.each([
  ["a link as 23", LONG_LINK_POST, `${LONG_LINK_POST.title.slice(0, 253)}…`],
  ["a CJK character as 2", { title: "窯".repeat(200), excerpt: "" }, `${"窯".repeat(126)}…`],
  [
    "a bare domain as 23",
    { title: "ASP.NET ".repeat(12), excerpt: "" },
    `${Array(10).fill("ASP.NET").join(" ")}…`,
  ],
])("weighs %s", async (_, post, kept) => {
  const { site } = await siteWith(crier, "x");
  const event = await site.publish(post);
  expect(sentText()).toBe(`${kept}\n\n${event.post.url}`);
});

test("mentions nobody, and leaves addresses and links whole", async () => {
  const { site } = await siteWith(crier, "x");
  await site.publish({
    title: "Thanks @kiln, ＠glaze, and/@@clay. RT@wheel 窯@fire",
    excerpt: "Write to shop@example.org or see https://example.org/@shop",
  });
  expect(crier.messages()[0].mentions).toEqual([]);
  expect(sentText().replaceAll("\u200B", "")).toContain(
    "Thanks kiln, glaze, and/clay. RT@wheel 窯@fire\n\nWrite to shop@example.org or see https://example.org/@shop",
  );
});

test("keeps one cashtag, and every price", async () => {
  const { site } = await siteWith(crier, "x");
  await site.publish({ title: "🎉 $AAA beats $BBB", excerpt: "And $CCC costs $5." });
  expect(sentText()).toContain("🎉 $AAA beats BBB\n\nAnd CCC costs $5.");
});

test("posts on with each rotated token", async () => {
  const { site } = await siteWith(crier, "x");
  for (let round = 0; round < 3; round++) {
    await site.publish();
    await crier.advance(3 * 3600);
  }
  expect(crier.messages()).toHaveLength(3);
  const tokens = crier.sends("x").map(({ headers }) => headers.get("authorization"));
  expect(new Set(tokens).size).toBe(3);
});

test("takes a duplicate error for its own post when the timeline lags", async () => {
  const { site } = await siteWith(crier, "x");
  crier.fail("x", "drop", { afterStoring: true });
  answerWith(crier, TIMELINE, () => Response.json({ meta: { result_count: 0 } }));
  const event = await site.publish();
  await crier.advance(6);
  expect(await site.results(event)).toEqual(["delivered"]);
  expect(crier.sends("x")).toHaveLength(2);
  expect(crier.messages()).toHaveLength(1);
});

test("fails on a duplicate error that no attempt of its own explains", async () => {
  const { site } = await siteWith(crier, "x");
  const event = await site.publish();
  await site.act("replay", await site.delivery(event));
  expect(await site.delivery(event)).toMatchObject({
    status: "failed",
    reason: { code: "duplicate" },
  });
});

test("does not take a timeline that only reports errors for an empty one", async () => {
  const { site } = await siteWith(crier, "x");
  crier.fail("x", "drop", { afterStoring: true });
  answerWith(crier, TIMELINE, () => Response.json({ errors: [{ title: "Not Found Error" }] }));
  const event = await site.publish();
  await crier.advance(120);
  expect(await site.results(event)).toEqual(["delivered"]);
  expect(callsTo(crier, TIMELINE)).toHaveLength(2);
  expect(crier.sends("x")).toHaveLength(1);
});

test.each([
  [402, { title: "CreditsDepleted" }],
  [429, { type: "https://api.x.com/2/problems/usage-capped" }],
])("leaves a %i about the app to the operator, and then sends the post", async (status, body) => {
  const { site, connection } = await siteWith(crier, "x");
  answerWith(crier, /\/2\/(tweets|users\/me)/, () => Response.json(body, { status }), { times: 2 });
  const delivery = await site.delivery(await site.publish());
  expect(delivery).toMatchObject({ status: "retrying", reason: { code: "operator_must_act" } });
  const checked = await site.api("POST", `/v1/connections/${connection.id}/health`);
  expect(checked.body.connection).toMatchObject({
    status: "active",
    health: { status: "unknown" },
  });
  await crier.advance(1200);
  expect(crier.messages()).toHaveLength(1);
});

test("the excerpt gives way to a title that is too long by itself", async () => {
  const { site } = await siteWith(crier, "x");
  const { post } = await site.publish({ title: "海".repeat(150) });
  expect(sentText()).toBe(`${"海".repeat(126)}…\n\n${post.url}`);
});

test("keeps an image whose alt text X refuses, and says so", async () => {
  const { site } = await siteWith(crier, "x");
  answerWith(crier, /media\/metadata/, () => new Response("{}", { status: 400 }));
  const { warnings } = await site.delivery(await site.publish({ image: IMAGE }));
  expect([crier.messages()[0].parts[1].kind, warnings]).toEqual([
    "image",
    [expect.stringContaining("alt text")],
  ]);
});

test("reads a timeline that has nulls in it", async () => {
  const { site } = await siteWith(crier, "x");
  crier.fail("x", "drop");
  const created_at = new Date(crier.stack.clock.now()).toISOString();
  const link = { url: "https://t.co/a", expanded_url: null, media_key: null };
  const data = [null, [link]].map((urls, id) => ({
    id: String(id),
    text: "Other",
    created_at,
    entities: { urls },
  }));
  answerWith(crier, TIMELINE, () => Response.json({ data, meta: { next_token: null } }));
  const event = await site.publish();
  await crier.advance(6);
  expect([await site.results(event), crier.messages().length]).toEqual([["delivered"], 1]);
});

test("a wrong app secret is the operator's to fix, and no owner is told to reconnect", async () => {
  const { site, connection } = await siteWith(crier, "x");
  await crier.advance(3 * 3600);
  answerWith(crier, /oauth2\/token/, () =>
    Response.json({ error: "unauthorized_client" }, { status: 401 }),
  );
  const event = await site.publish();
  expect((await site.delivery(event)).reason.message).toContain("Tell the operator");
  expect((await site.connection(connection)).status).toBe("active");
  expect(crier.logs()).toMatch(/"ERROR".*oauthApps\.x/);
  await crier.advance(6);
  expect(await site.results(event)).toEqual(["delivered"]);
});
