import { describe, expect, test } from "vitest";
import { giveConsent } from "../../emulator/consent.ts";
import { DAY, SLACK } from "../people/support.ts";
import { cli, operatorOf } from "../support/cli.ts";
import { useCrier } from "../support/crier.ts";
import { Tab, tokenIn } from "./support.ts";

const crier = useCrier();
const linkFor = async (site, request) =>
  tokenIn((await site.client("POST /v1/connect-links", request)).url);
const step = (name, token, config?) =>
  new Tab(crier).call("POST", `/console/connect/${name}`, { token, config });
const works = async (token) => (await step("describe", token)).status === 200;
const connectionsOf = async (site) => (await site.client("GET /v1/connections")).data;
const accountOf = (id, seed = "a1b2c3d4".repeat(4)) => crier.provider(id).account(seed).config;

/** Resolves to the provider's redirect, not yet followed. */
async function consent(token, form) {
  const { body, text } = await step("authorize", token);
  expect(body.authorizeUrl, text).toBeDefined();
  return giveConsent(body.authorizeUrl, form);
}

async function comeBack(callback) {
  const url = new URL((await fetch(callback, { redirect: "manual" })).headers.get("location"));
  return { ...Object.fromEntries(url.searchParams), token: tokenIn(url) };
}

const signIn = async (token, form) => comeBack(await consent(token, form));

describe("a link to sign in", () => {
  test("outlasts a refusal, connects one account, and then is spent", async () => {
    const site = await crier.site();
    const { out } = await cli(
      ["connect-link", "linkedin", "--site", site.id],
      operatorOf(crier.stack),
    );
    const token = tokenIn(out.trim());
    expect(await signIn(token, { account: "ada", deny: "1" })).toMatchObject({
      crier_error: "access_denied",
      token,
    });

    const callbacks = [
      await consent(token, { account: "ada" }),
      await consent(token, { account: "bob" }),
    ];
    const outcomes = await Promise.all(callbacks.map(comeBack));
    expect(outcomes.map(({ crier_status }) => crier_status).sort()).toEqual(["connected", "error"]);
    expect([(await connectionsOf(site)).length, await works(token)]).toEqual([1, false]);
    await site.publish();
    expect(crier.messages("linkedin")).toHaveLength(1);
    expect(crier.stored() + crier.logs()).not.toContain(token.slice(-48));
  });

  test("lets only whoever signed in choose the Page, and nothing else", async () => {
    const site = await crier.site();
    const first = await linkFor(site, { integrationId: "facebook" });
    const { token } = await signIn(first, { account: "agency" });
    await site.publish();
    expect((await step("choices", first)).status).toBe(404);
    const [, page] = (await step("choices", token)).body.data;
    expect((await step("authorize", token)).status).toBe(409);
    expect((await step("save", token, { pageId: page.value, accessToken: "other" })).status).toBe(
      400,
    );

    expect((await step("save", token, { pageId: page.value })).status).toBe(200);
    await crier.advance(3600);
    expect([(await connectionsOf(site))[0].chosen, await works(token)]).toEqual([[page], false]);
    expect(JSON.stringify(crier.messages("facebook"))).toContain(page.value);
  });

  test("that is revoked while its holder is at the provider connects nothing", async () => {
    const site = await crier.site();
    const { id, url } = await site.client("POST /v1/connect-links", { integrationId: "linkedin" });
    const callback = await consent(tokenIn(url), { account: "ada" });
    await site.client("DELETE /v1/connect-links/:id", { id });
    expect(await comeBack(callback)).toMatchObject({
      crier_message: expect.stringMatching(/^This link has been used/),
    });
    expect(await connectionsOf(site)).toEqual([]);
  });
});

describe("a link to paste credentials", () => {
  test("outlasts a wrong address, and makes one connection of several tries at once", async () => {
    const site = await crier.site();
    const token = await linkFor(site, { integrationId: SLACK });
    expect((await step("save", token, { url: "https://example.org/hook" })).status).toBe(400);
    await Promise.all(
      ["a1", "b2", "c3"].map((seed) => step("save", token, accountOf(SLACK, seed.repeat(4)))),
    );
    expect([(await connectionsOf(site)).length, await works(token)]).toEqual([1, false]);
    expect((await site.client("GET /v1/audit")).data[0].actor.onBehalfOf).toBe("a connect link");
  });

  test("renews only the secret, and neither shows nor changes whom the connection writes to", async () => {
    const site = await crier.site();
    const { id } = await site.connect("telegram", { config: { chatId: ["424242"] } });
    const token = await linkFor(site, { connectionId: id });
    const { botToken } = accountOf("telegram");
    expect((await step("describe", token)).text).not.toContain("424242");
    for (const config of [{}, { botToken, chatId: ["1"] }, { botToken, chatId: null }])
      expect((await step("save", token, config)).status).toBe(400);
    expect((await step("save", token, { botToken })).status).toBe(200);
    await site.publish();
    expect(crier.sends("telegram").map(({ url }) => url.pathname)).toEqual([
      expect.stringContaining(botToken),
    ]);
  });
});

test.each([
  ["after a week", () => crier.advance(7 * DAY)],
  ["with its connection", (site, id) => site.client("DELETE /v1/connections/:id", { id })],
  [
    "with the key that made it",
    async (site) => {
      const [admin] = (await crier.operator("GET", `/v1/sites/${site.id}/keys`)).body.data;
      await crier.operator("DELETE", `/v1/sites/${site.id}/keys/${admin.id}`);
    },
  ],
])("a link is no key and no session, and ends %s", async (_, end) => {
  const site = await crier.site();
  const { id } = await site.connect(SLACK);
  const token = await linkFor(site, { connectionId: id });
  expect((await site.api("GET", "/v1/site", undefined, token)).status).toBe(401);
  expect((await new Tab(crier).call("POST", "/console/session", { link: token })).status).toBe(401);
  await crier.advance(60);
  expect(await works(token)).toBe(true);
  await end(site, id);
  expect(await works(token)).toBe(false);
});

test("the warning about an expiring token has a link, which renews only the same account", async () => {
  const site = await crier.site();
  await site.connect(SLACK, { settings: { alerts: true, events: [] } });
  const { id, seed, expiresAt } = await site.connect("linkedin");
  await crier.advance(54 * DAY);
  const [, token] = /#connect=([\w-]+)/.exec(JSON.stringify(crier.messages(SLACK)));
  const [alert] = (await site.client("GET /v1/deliveries", { eventType: "alert.raised" })).data;
  expect(
    (await site.api("GET", `/v1/deliveries/${alert.id}`, undefined, site.keys.editor)).text,
  ).not.toContain(token);

  expect(await signIn(token, { account: "stranger" })).toMatchObject({
    crier_error: "wrong_account",
  });
  expect((await step("save", token, { accessToken: "a-token-of-another-account" })).status).toBe(
    400,
  );
  expect(await signIn(token, { account: seed })).toMatchObject({ crier_connection: id });
  expect((await site.connection({ id })).expiresAt > expiresAt).toBe(true);
});
