import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { followCallback } from "../emulator/consent.ts";
import { useCrier } from "./support/crier.ts";
import { serve } from "./support/serve.ts";
import { SITE_URL } from "./support/site.ts";

const crier = useCrier({ atRealTime: true });
const EXAMPLE = JSON.parse(readFileSync("docs/examples/app/manifest.json", "utf8"));
const config = { apiKey: "the-readers-own-key", shelf: "news" };

const requestsTo = (pattern) =>
  crier.stack.sandbox.requests.filter(
    ({ url, method }) => method === "POST" && pattern.test(url.href),
  );
const answer = (pattern, respond) =>
  crier.stack.sandbox.faults.push({
    when: ({ url }) => pattern.test(url.href),
    times: Infinity,
    answer: () => respond(crier.stack.sandbox.requests.at(-1)),
  });
const review = (verdict, { slug, version }) =>
  crier.operator("POST", `/v1/apps/${slug}/${verdict}`, { version, reason: "No." });
const listed = async (site, { slug }) =>
  (await site.client("GET /v1/catalog")).data.find(({ id }) => id === slug);

/** A developer's site that has submitted an app of its own. */
async function submitted(changes = {}, more = {}) {
  const site = await crier.site();
  const manifest = { ...EXAMPLE, slug: `app-${randomBytes(4).toString("hex")}`, ...changes };
  const { signingSecret } = await site.client("POST /v1/apps", { manifest, ...more });
  const update = async (fields) => {
    Object.assign(manifest, fields);
    return (await site.client("POST /v1/apps", { manifest })).app;
  };
  return { site, manifest, signingSecret, update };
}

test("the example app, from submission to deliveries that it verifies", async () => {
  const { manifest, signingSecret } = await submitted();
  const customer = await crier.site();
  const install = () =>
    customer.client("POST /v1/connections", { integrationId: manifest.slug, config });
  expect(await listed(customer, manifest)).toBeUndefined();
  await expect(install()).rejects.toThrow("not in the catalogue");

  await review("approve", manifest);
  expect(await listed(customer, manifest)).toMatchObject({
    authType: "apikey",
    app: { version: "1.0.0", pricing: "Free" },
    configSchema: {
      required: ["apiKey", "shelf"],
      properties: { apiKey: { writeOnly: true }, shelf: { enum: ["news", "later"] } },
    },
  });
  const app = await serve(process.execPath, ["docs/examples/app/server.mjs"], {
    CRIER_SECRET: signingSecret,
    READER_KEY: config.apiKey,
  });
  answer(/reading-list/, ({ method, headers, body }) =>
    fetch(app, {
      method,
      headers: [...headers].filter(([name]) => name.startsWith("webhook-")),
      body: method === "POST" ? body : undefined,
    }),
  );
  const { connection } = await install();
  const { delivery } = await customer.client("POST /v1/connections/:id/test", {
    id: connection.id,
  });
  expect([connection.health.status, delivery.status]).toEqual(["healthy", "delivered"]);

  for (const id of [1, 2]) await customer.publish({ id, title: `Post ${id}` });
  await customer.publish({ id: 1 }, { type: "post.unpublished" });
  expect(await (await fetch(app)).json()).toEqual([{ shelf: "news", title: "Post 2" }]);
  expect(crier.stored() + crier.logs() + JSON.stringify(delivery)).not.toMatch(
    new RegExp(`${config.apiKey}|${RegExp.escape(signingSecret)}`),
  );
});

test("the published schema takes the example, and refuses a long description", async () => {
  const published = z.fromJSONSchema(
    (await crier.operator("GET", "/v1/app-manifest.schema.json")).body,
  );
  expect(
    [EXAMPLE, { ...EXAMPLE, description: "x".repeat(201) }].map(
      (each) => published.safeParse(each).success,
    ),
  ).toEqual([true, false]);
});

test.each([
  [{ slug: "Slack-Webhook" }, "manifest.slug: is a built-in"],
  [{ version: "1.0" }, "manifest.version: must be a semantic version"],
  [
    { webhookUrl: "http://reading-list.example.net/" },
    "manifest.webhookUrl: must start with https",
  ],
  [{ webhookUrl: "https://localhost/" }, "manifest.webhookUrl: must be a public address"],
  [{ category: "social", events: ["form.submitted"] }, "manifest.events: may hold neither"],
  [
    { configFields: [{ key: "a", label: "A", type: "select" }] },
    "manifest.configFields[0].options",
  ],
])("refuses a manifest with %j", async (changes, detail) => {
  await expect(submitted(changes)).rejects.toThrow(detail);
});

test("only its owner changes an app, and only the version that was read is approved", async () => {
  const { site, manifest, update } = await submitted();
  const stranger = await crier.site();
  await expect(
    stranger.client("POST /v1/apps", { manifest: { ...manifest, version: "9.0.0" } }),
  ).rejects.toThrow("is taken");
  expect((await stranger.client("GET /v1/apps")).data).toEqual([]);
  await update({ version: "1.0.1" });
  expect((await review("approve", { ...manifest, version: "1.0.0" })).status).toBe(409);
  await review("reject", manifest);
  expect((await site.client("GET /v1/apps")).data).toMatchObject([
    { status: "rejected", rejection: "No." },
  ]);
  expect(await listed(site, manifest)).toBeUndefined();
});

test("a new address needs approval, and then each site's consent, before anything goes there", async () => {
  const { site, manifest, update } = await submitted();
  await review("approve", manifest);
  answer(/example\.net/, () => new Response());
  const { id } = (
    await site.client("POST /v1/connections", { integrationId: manifest.slug, config })
  ).connection;
  expect((await update({ version: "1.0.1", description: "Better words." })).status).toBe(
    "approved",
  );
  expect(
    (await update({ version: "2.0.0", webhookUrl: "https://moved.example.net/" })).status,
  ).toBe("pending");
  expect(await site.results(await site.publish())).toEqual(["delivered"]);

  await review("approve", manifest);
  expect((await site.connection({ id })).needsConsent).toBe(true);
  const event = await site.publish();
  await site.client("POST /v1/connections/:id/resume", { id });
  await site.client("POST /v1/connections/:id/health", { id });
  await site.act("replay", await site.delivery(event));
  expect([
    await site.results(event),
    crier.stack.sandbox.requests.filter(({ url }) => url.host.startsWith("moved")),
  ]).toEqual([["held"], []]);

  await expect(
    site.client("POST /v1/connections/:id/consent", { id, version: "1.0.1" }),
  ).rejects.toThrow("not the app's current");
  await site.client("POST /v1/connections/:id/consent", { id, version: "2.0.0" });
  await crier.advance(1);
  expect([await site.results(event), requestsTo(/moved/).length]).toEqual([["delivered"], 1]);

  await review("reject", manifest);
  expect(await site.results(await site.publish())).toEqual(["integration_removed"]);
});

describe("an app with OAuth", () => {
  const at = (host) => ({
    oauth2: {
      clientId: "app",
      authorizeUrl: `https://${host}/authorize`,
      tokenUrl: `https://${host}/token`,
      revokeUrl: `https://${host}/revoke`,
      scopes: ["write"],
    },
  });

  async function installed() {
    const app = await submitted(
      { auth: at("id.example.net"), configFields: [], events: ["form.submitted"] },
      { clientSecret: "the-apps-own-secret" },
    );
    await review("approve", app.manifest);
    let issued = 0;
    answer(/\/token$/, () =>
      Response.json({
        access_token: `ACCESS-TOKEN-${++issued}`,
        refresh_token: `REFRESH-TOKEN-${issued}`,
        expires_in: 3600,
      }),
    );
    answer(/reading-list/, ({ body }) => new Response(body));
    const connect = async (connectionId?) => {
      const { authorizeUrl } = await app.site.client("POST /v1/connections/oauth", {
        integrationId: app.manifest.slug,
        returnUrl: `${SITE_URL}/wp-admin/`,
        connectionId,
      });
      const { redirect_uri, state } = Object.fromEntries(new URL(authorizeUrl).searchParams);
      return (await followCallback(`${redirect_uri}?code=granted&state=${state}`)).crier_connection;
    };
    const submit = () => app.site.publish({}, { type: "form.submitted", data: { a: 1 } });
    return { ...app, connect, submit, id: await connect() };
  }

  test("gets a current access token, never the refresh token, and the log shows neither", async () => {
    const { site, submit, id } = await installed();
    await crier.advance(7200);
    const delivery = await site.delivery(await submit());
    const [{ body }] = requestsTo(/reading-list/);
    expect(JSON.parse(body)).toMatchObject({
      data: { fields: { a: 1 } },
      installation: { id, accessToken: "ACCESS-TOKEN-2" },
    });
    expect(String(body)).not.toContain("REFRESH");
    expect(delivery.attempts[0].response.body).toContain('"accessToken":"[redacted]"');
    expect(crier.stored() + crier.logs() + JSON.stringify(delivery)).not.toMatch(
      /-TOKEN-|the-apps-own-secret/,
    );
  });

  test("sends no token to a new token address until the site connects again", async () => {
    const { site, manifest, update, connect, submit, id } = await installed();
    await update({ version: "2.0.0", auth: at("moved.example.net") });
    await review("approve", manifest);
    await crier.advance(31 * 86_400);
    const event = await submit();
    expect([await site.results(event), requestsTo(/moved/)]).toEqual([["held"], []]);
    expect(await connect(id)).toBe(id);
    await crier.advance(1);
    expect(await site.results(event)).toEqual(["delivered"]);
  });
});
