// What needs no real Ghost. `test/ghost` has the rest.
import { expect, test } from "vitest";
import { verifiedSignature } from "../../functions/src/channels/model/source/ghost.ts";
import { textOf, useCrier } from "../support/crier.ts";
import { SITE_URL } from "../support/site.ts";
import { callAsGhost, HOUR, serving } from "./support.ts";

const crier = useCrier();
const PAID = "only for those who pay";
const told = () => crier.messages("slack-webhook").map(textOf);

async function withGhost(settings = {}) {
  const site = await crier.site();
  await site.connect("slack-webhook", { settings });
  const { source, secret } = await site.client("POST /v1/sources", { type: "ghost" });
  let seconds = 0;
  const change = (fields, previous) => {
    const updated_at = new Date(crier.stack.clock.now() - 100_000 + ++seconds * 1000).toISOString();
    const { id = "a" } = fields;
    const usual = { id, title: `Post ${id}`, url: `${SITE_URL}/${id}/`, visibility: "public" };
    return {
      post: { current: { ...usual, status: "published", updated_at, ...fields }, previous },
    };
  };
  const send = async (payload, key = secret) => {
    const { status } = await callAsGhost(source.webhookUrl, key, payload);
    await crier.advance(0);
    return status;
  };
  const act = (action, body = {}) =>
    site.client(`POST /v1/sources/:id/${action}`, { id: source.id, ...body });
  return {
    ...{ site, source, secret, send, act },
    publication: (fields = {}) => change(fields, { status: "draft" }),
    edit: (fields = {}) => change(fields, { title: "Before" }),
    withdrawal: (fields = {}) => change({ status: "draft", ...fields }, { status: "published" }),
  };
}

test("a signature is over the body and its time", () => {
  const hex = "592b016207072a89d3af8b508f707685fa2d82f68347369595d2fa97d14e1840";
  const check = (time) =>
    verifiedSignature(`sha256=${hex}, t=${time}`, Buffer.from('{"post":{}}'), "secret");
  expect([check(1700000000000), check(1700000000001)]).toEqual([hex, undefined]);
});

test("a wrong secret is refused, and its owner hears of it until a right one comes", async () => {
  const { site, secret, send, publication } = await withGhost({ alerts: true });
  expect([await send(publication(), "wrong"), await send(publication(), "wrong")]).toEqual([
    401, 401,
  ]);
  await crier.advance(1);
  expect(told()).toEqual([expect.stringContaining("without the right signature")]);
  expect((await site.client("GET /v1/attention")).data).toMatchObject([{ code: "bad_signature" }]);
  expect(await send(publication())).toBe(202);
  expect((await site.client("GET /v1/attention")).data).toEqual([]);
  expect(crier.stored() + crier.logs() + (await site.api("GET", "/v1/sources")).text).not.toContain(
    secret,
  );
});

test("doubled webhooks announce once, and an edit, a draft or a member announces nothing", async () => {
  const { send, publication, edit } = await withGhost();
  const draft = publication({ id: "c", status: "draft", html: PAID });
  for (const payload of [
    publication(),
    publication(),
    edit({ id: "b" }),
    draft,
    { member: { current: {} } },
  ])
    expect(await send(payload)).toBe(202);
  expect(told()).toEqual([expect.stringContaining("Post a")]);
  expect(crier.stored()).not.toContain(PAID);
});

test("a publication that arrives after its withdrawal is not announced", async () => {
  const { send, publication, withdrawal } = await withGhost();
  const [first, second] = [publication(), withdrawal()];
  await send(second);
  await send(first);
  await crier.advance(HOUR);
  expect(told()).toEqual([]);
});

test.each([
  [{ visibility: "tiers", html: `<p>${PAID}</p>` }],
  [{ visibility: undefined, html: `<p>${PAID}</p>` }],
  [{ visibility: "paid", html: `<p>Free.</p><!--members-only--><p>${PAID}</p>` }],
  [{ html: `<p>Free.</p><!--kg-gated-block:begin nonMember:false --><p>${PAID}</p>` }],
])("paid text is kept nowhere in %j", async (fields) => {
  const { send, publication } = await withGhost();
  await send(publication({ ...fields, plaintext: PAID, excerpt: PAID }));
  expect(told()).toHaveLength(1);
  expect(crier.stored() + told()).not.toContain(PAID);
});

test.each([
  ["send", [expect.stringContaining("Edited meanwhile")]],
  ["discard", []],
])(
  "what is published during a pause waits for %s, unless it is withdrawn",
  async (held, expected) => {
    const { send, act, publication, edit, withdrawal } = await withGhost();
    await act("pause");
    for (const payload of [
      publication(),
      edit({ title: "Edited meanwhile" }),
      publication({ id: "b" }),
      withdrawal({ id: "b" }),
    ])
      await send(payload);
    await crier.advance(HOUR);
    expect(told()).toEqual([]);
    await act("resume", { held });
    await crier.advance(HOUR);
    expect(told()).toEqual(expected);
  },
);

test("a deleted source answers 404, on which Ghost keeps its webhook", async () => {
  const { site, source, send, publication } = await withGhost();
  await site.client("DELETE /v1/sources/:id", { id: source.id });
  expect(await send(publication())).toBe(404);
});

test.each([
  [302, []],
  [200, [expect.stringContaining("Post a")]],
])(
  "a site that is too slow for Ghost's two seconds is asked again (%i)",
  async (status, expected) => {
    const { site, send, publication } = await withGhost();
    const headers = { location: `${SITE_URL}/private/?r=%2Fa%2F` };
    const page = serving(
      crier,
      `${SITE_URL}/a/`,
      () => new Response(null, { status, headers: status === 302 ? headers : {} }),
    );
    crier.stack.sandbox.faults.unshift({
      when: ({ url }) => url.pathname === "/a/",
      answer: "drop",
    });
    expect(await send(publication({ html: "<p>For the family.</p>" }))).toBe(202);
    await crier.advance(HOUR);
    expect(told()).toEqual(expected);
    expect(page.requests).toHaveLength(1);
    const codes = (await site.client("GET /v1/attention")).data.map(({ code }) => code);
    expect(codes).toEqual(status === 302 ? ["site_private"] : []);
    expect(crier.stored().includes("For the family")).toBe(status === 200);
  },
);

test("a post waits while its site cannot be reached, and its owner is told", async () => {
  const { site, send, publication } = await withGhost();
  const codes = async () => (await site.client("GET /v1/attention")).data.map(({ code }) => code);
  let isDown = true;
  crier.stack.sandbox.faults.unshift({
    when: ({ url }) => isDown && url.pathname === "/a/",
    answer: "drop",
    times: Infinity,
  });
  await send(publication());
  await crier.advance(HOUR);
  expect([told(), await codes()]).toEqual([[], ["site_unreachable"]]);
  isDown = false;
  await crier.advance(6 * HOUR);
  expect([told(), await codes()]).toEqual([[expect.stringContaining("Post a")], []]);
});
