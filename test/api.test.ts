import { createConfig, lintFromString } from "@redocly/openapi-core";
import { expect, test } from "vitest";
import { createClient } from "../client/index.ts";
import { ROUTES } from "../functions/src/api/routes/all.ts";
import { useCrier } from "./support/crier.ts";
import { call } from "./support/site.ts";

const crier = useCrier();

// Written out here, so that a route whose access is loosened by mistake fails the test.
const EDITORS_MAY =
  /^GET \/v1\/(site$|plugin|catalog|attention|events|deliveries|shares|slots|posts|analytics|sources|connections(?!.*choices))|^POST \/v1\/(events|sources\/:id\/read|preview|suggestions|posts\/import|shares(\/:id\/(cancel|update))?|deliveries\/:id\/(edit|regenerate|approve|reject))$|^PATCH \/v1\/(shares|posts)\//;
const BODIES = {
  "POST /v1/deliveries/:id/edit": { text: "x" },
  "POST /v1/connections/:id/consent": { version: "1.0.0" },
  "POST /v1/connections/:id/replay": { since: "2020-01-01" },
};

test("every route refuses no key, an editor's key where it should, and another site's key", async () => {
  const [site, stranger] = [await crier.site(), await crier.site()];
  const connection = await site.connect("webhook");
  const event = await site.publish({ title: "CANARY" });
  const ids = {
    sites: site.id,
    connections: connection.id,
    events: event.id,
    sources: (await site.client("POST /v1/sources", { type: "ghost" })).source.id,
    posts: event.post.id,
    shares: (await site.shares(event))[0].id,
    deliveries: (await site.delivery(event)).id,
  };
  const ownData = () =>
    JSON.stringify(
      crier.stack.database
        .documents()
        // The site's own editor may make an empty change to a post, which is noted.
        .filter(([path, { actor }]) => path.includes(site.id) && actor?.role !== "editor"),
    );
  const before = ownData();

  const functions = ["channelsPostEvent", "channelsSaveWebhookConnection", "channelsOAuthInit"].map(
    (name) => `POST ${name}`,
  );
  for (const signature of [...ROUTES.map((route) => route.signature), ...functions]) {
    const [method, pattern] = signature.split(" ");
    const path = pattern.replace(":id", ids[pattern.split("/")[2]]).replace(":keyId", "key_0");
    const withKey = (key) =>
      call(
        crier.stack,
        key,
        method,
        path,
        method === "GET" ? undefined : (BODIES[signature] ?? {}),
      );
    const isOperators =
      /^\/v1\/(sites|instance|probes|indexes|keyring)/.test(pattern) || pattern.includes(":slug");
    const editorsMay = EDITORS_MAY.test(signature) || pattern === "channelsPostEvent";

    expect((await withKey(undefined)).body, signature).toMatchObject({
      status: 401,
      code: "unauthenticated",
    });
    expect((await withKey(`${site.keys.admin.slice(0, -8)}00000000`)).status, signature).toBe(401);
    expect((await withKey(site.keys.editor)).status === 403, signature).toBe(!editorsMay);
    const foreign = await withKey(stranger.keys.admin);
    if (isOperators || pattern.includes(":id"))
      expect(foreign.status, signature).toBe(isOperators ? 403 : 404);
    expect(foreign.text, signature).not.toMatch(new RegExp(`CANARY|${connection.id}`));
  }
  expect(ownData()).toBe(before);
  expect(crier.messages()).toHaveLength(1);
});

test("an unknown path and a wrong method are problems too", async () => {
  expect((await crier.operator("GET", "/v1/nothing")).body.code).toBe("not_found");
  const wrong = await crier.operator("PUT", "/v1/sites", {});
  expect([wrong.body.code, wrong.headers.get("allow")]).toEqual([
    "method_not_allowed",
    "POST, GET",
  ]);
});

test("the OpenAPI document has every route, and passes Redocly's recommended rules", async () => {
  const { text, body } = await call(crier.stack, undefined, "GET", "/v1/openapi.json");
  const problems = await lintFromString({
    source: text,
    config: await createConfig({ extends: ["recommended-strict"] }),
  });
  expect(
    problems.map(({ ruleId, message, location }) => `${ruleId}: ${message} ${location[0].pointer}`),
  ).toEqual([]);
  expect(body.openapi).toBe("3.1.0");
  expect(Object.values(body.paths).flatMap(Object.values)).toHaveLength(ROUTES.length);
  expect(
    body.paths["/v1/events"].post.requestBody.content["application/json"].schema.required,
  ).toEqual(["id", "type", "siteUrl"]);
});

test("the audit log says who changed what, and no value", async () => {
  const site = await crier.site();
  const admin = createClient({
    baseUrl: crier.stack.baseUrl,
    key: site.keys.admin,
    actor: "rédaction",
  });
  const { connection } = await admin("POST /v1/connections/webhook", {
    integrationId: "webhook",
    url: "https://receiver.example.net/CANARY",
  });
  await admin("PATCH /v1/connections/:id", {
    id: connection.id,
    config: { headers: { "X-Key": "CANARY" } },
    settings: { delaySeconds: 5 },
  });
  await admin("PATCH /v1/connections/:id", {
    id: connection.id,
    settings: { delaySeconds: -1 },
  }).catch(() => {});
  await site.publish();
  await crier.operator("PATCH", `/v1/sites/${site.id}`, { plan: "free" });
  await admin("DELETE /v1/connections/:id", { id: connection.id });

  const { data } = await admin("GET /v1/audit");
  const byAdmin = {
    actor: { role: "admin", keyId: expect.stringMatching(/^key_/), onBehalfOf: "rédaction" },
    targetId: connection.id,
  };
  expect(data.toReversed()).toMatchObject([
    { action: "createSite", actor: { role: "operator" } },
    { action: "connectByUrl", ...byAdmin },
    { action: "editConnection", fields: ["config.headers", "settings.delaySeconds"], ...byAdmin },
    { action: "updateSite", fields: ["plan"], targetId: site.id },
    { action: "deleteConnection", ...byAdmin },
  ]);
  expect(crier.stored()).not.toContain("CANARY");
});
