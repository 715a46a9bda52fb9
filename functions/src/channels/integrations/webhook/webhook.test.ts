import { createHmac } from "node:crypto";
import { readFileSync } from "node:fs";
import { Webhook } from "standardwebhooks";
import { afterEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { useCrier } from "../../../../../test/support/crier.ts";

const crier = useCrier();
const OWN_SECRET = "a secret of my own, 32 or more characters";
const sends = () => crier.sends("webhook");
const published = JSON.parse(readFileSync("docs/webhook-payloads.schema.json", "utf8")).$defs;

async function connected(options?) {
  const site = await crier.site();
  return { site, hook: await site.connect("webhook", options) };
}

/** The official verifier's verdict, as of when the request arrived. */
function verify(verifier, { body, headers, at }) {
  vi.setSystemTime(at);
  try {
    return verifier.verify(body.toString(), Object.fromEntries(headers));
  } finally {
    vi.useRealTimers();
  }
}
afterEach(() => vi.useRealTimers());

describe("signing", () => {
  test("every retry verifies, with the same id and body and a fresh timestamp", async () => {
    const { site, hook } = await connected();
    crier.fail("webhook", 500, { times: 3 });
    const event = await site.publish({ id: 1, title: "Café / 東京" });
    await site.api("PATCH", `/v1/connections/${hook.id}`, {
      settings: { events: ["post.published"] },
    });
    await site.publish({ id: 1, title: "Edited since" }, { type: "post.updated" });
    await crier.advance(600);

    const { id } = await site.delivery(event);
    const column = (name) => sends().map(({ headers }) => headers.get(name));
    expect(
      sends().map((request) => verify(new Webhook(hook.signingSecret), request).data.post.title),
    ).toEqual(Array(4).fill("Café / 東京"));
    expect(new Set(sends().map(({ body }) => String(body))).size).toBe(1);
    expect(new Set([...column("webhook-id"), ...column("crier-delivery-id")])).toEqual(
      new Set([id]),
    );
    expect(new Set(column("webhook-timestamp")).size).toBe(4);
    expect(column("crier-attempt")).toEqual(["1", "2", "3", "4"]);
    expect(column("crier-event-type")[0]).toBe("post.published");
  });

  test.each([
    [500, true],
    [503, false],
  ])(
    "a retry after a %i is flagged as a possible duplicate: %s",
    async (status, possibleDuplicate) => {
      const { site } = await connected();
      crier.fail("webhook", status);
      const event = await site.publish();
      await crier.advance(10);
      expect(await site.delivery(event)).toMatchObject({ status: "delivered", possibleDuplicate });
    },
  );

  test("a generated secret is shown once, and a supplied one never", async () => {
    const { site, hook } = await connected();
    const own = await site.connect("webhook", {
      signingSecret: ` ${OWN_SECRET}\n`,
      settings: { events: "post.updated" },
    });
    await site.publish({}, { type: "post.updated", connections: [own.id] });
    expect(verify(new Webhook(OWN_SECRET, { format: "raw" }), sends()[0]).type).toBe(
      "post.updated",
    );
    expect([hook.signingSecret, own.signingSecret]).toEqual([
      expect.stringMatching(/^whsec_.{44}$/),
      undefined,
    ]);
    const everything =
      crier.stored() + crier.logs() + (await site.api("GET", "/v1/connections")).text;
    for (const secret of [hook.signingSecret.slice(6), OWN_SECRET])
      expect(everything).not.toContain(secret);
  });

  test("after a rotation both secrets verify for 24 hours, through an edit too", async () => {
    const { site, hook } = await connected();
    const { signingSecret } = await site.client("POST /v1/connections/:id/rotate-secret", {
      id: hook.id,
    });
    await site.client("PATCH /v1/connections/:id", {
      id: hook.id,
      config: { headers: { "X-Team": "newsroom" } },
    });
    await crier.advance(23 * 3600);
    await site.publish();
    await crier.advance(2 * 3600);
    await site.publish();
    const [during, after] = sends();
    for (const secret of [hook.signingSecret, signingSecret])
      expect(verify(new Webhook(secret), during).type).toBe("post.published");
    expect(verify(new Webhook(signingSecret), after).type).toBe("post.published");
    expect(() => verify(new Webhook(hook.signingSecret), after)).toThrow("No matching signature");
  });

  test("a hex signature covers the bytes sent, in the owner's header", async () => {
    const { site, hook } = await connected({
      signingSecret: OWN_SECRET,
      config: { signature: "prefixed-hex", signatureHeader: "X-Hub-Signature-256" },
    });
    const { signingSecret } = await site.client("POST /v1/connections/:id/rotate-secret", {
      id: hook.id,
    });
    await site.publish({ title: "café" });
    const [{ body, headers }] = sends();
    const expected = (secret) =>
      `sha256=${createHmac("sha256", secret).update(body).digest("hex")}`;
    expect(Object.fromEntries(headers)).toMatchObject({
      "x-hub-signature-256": expected(signingSecret),
      "x-hub-signature-256-previous": expected(OWN_SECRET),
      "crier-event-type": "post.published",
      "crier-delivery-id": expect.stringMatching(/^dlv_/),
      "crier-attempt": "1",
    });
  });
});

describe("the payload", () => {
  test.each([
    [
      "full",
      {},
      { data: { post: { title: "Kiln notes", content: "One\n\nTwo", tags: ["a", "b"] } } },
    ],
    ["ids", { payload: "ids" }, { data: { post: { id: "1" } } }],
    [
      "flat-full",
      { preset: "Zapier" },
      { post_id: "1", title: "Kiln notes", tags: "a, b", author: "", image_url: "" },
    ],
    ["flat-ids", { preset: "n8n", payload: "ids" }, { post_id: "1" }],
  ])("%s matches its published schema", async (name, config, expected) => {
    const { site } = await connected({ config });
    await site.publish({
      id: 1,
      content: "<p>One</p><p>Two</p>[members]CANARY[/members]",
      tags: ["a", "b"],
    });
    const [{ payload }] = crier.messages();
    expect(z.fromJSONSchema(published[name]).parse(payload)).toMatchObject({
      type: "post.published",
      ...expected,
    });
    expect(JSON.stringify(payload).includes("Kiln")).toBe(name.endsWith("full"));
  });

  test("every change arrives, old or in a flood, but drafts only on request", async () => {
    const site = await crier.site({ floodGuard: { maxAnnouncements: 1 } });
    await site.connect("webhook");
    const types = [
      "post.awaiting_review",
      "post.published",
      "post.updated",
      "post.updated",
      "post.unpublished",
      "post.published",
    ];
    for (const type of types) await site.publish({ id: 1, publishedAt: "2018-01-01" }, { type });
    expect(crier.messages().map(({ payload }) => payload.type)).toEqual(types.slice(1));
  });
});

describe("custom headers", () => {
  const headers = { Authorization: "Bearer a-very-private-token", "X-Team": "newsroom" };

  test("are sent, stored encrypted, kept when blank and removed by null", async () => {
    const { site, hook } = await connected({ config: { headers } });
    const { connection } = await site.client("PATCH /v1/connections/:id", {
      id: hook.id,
      config: { headers: { Authorization: "", "X-Team": null } },
    });
    await site.publish();
    expect([sends()[0].headers.get("authorization"), sends()[0].headers.get("x-team")]).toEqual([
      headers.Authorization,
      null,
    ]);
    expect(connection.secretFields).toEqual(["url", "headers.Authorization"]);
    expect(crier.stored() + JSON.stringify(connection)).not.toContain("a-very-private-token");
  });

  test("do not follow the connection to a new address", async () => {
    const { site, hook } = await connected({ config: { headers } });
    const edit = site.client("PATCH /v1/connections/:id", {
      id: hook.id,
      config: { url: "https://receiver.example.net/mine" },
    });
    await expect(edit).rejects.toThrow(
      "config.headers.Authorization: must be entered again when url changes",
    );
  });
});

describe("failures", () => {
  test.each([
    [{ retries: 2, retryDelaySeconds: 100 }, [100, 100]],
    [{ retries: 1 }, [5]],
    [{ retries: 0 }, []],
  ])("%j replaces the schedule", async (config, delays) => {
    const { site } = await connected({ config });
    crier.fail("webhook", 404, { times: 99 });
    const event = await site.publish();
    await crier.advance(86_400);
    const { status, attempts } = await site.delivery(event);
    const waits = attempts
      .filter(({ nextRetryAt }) => nextRetryAt)
      .map(({ sentAt, nextRetryAt }) => (Date.parse(nextRetryAt) - Date.parse(sentAt)) / 1000);
    expect([status, sends().length]).toEqual(["failed", delays.length + 1]);
    expect(waits).toEqual(
      delays.map((delay) => expect.toSatisfy((wait) => wait >= delay && wait < delay * 1.1 + 5)),
    );
  });

  test("the connection's own time-out applies", async () => {
    const { site } = await connected({ config: { timeoutSeconds: 1, retries: 0 } });
    const late = Promise.withResolvers();
    crier.fail("webhook", () => late.promise);
    const { attempts } = await site.delivery(await site.publish());
    late.resolve(new Response());
    expect(attempts).toMatchObject([
      { error: { code: "timeout" }, latencyMs: expect.toSatisfy((ms) => ms >= 990) },
    ]);
  });

  test("a redirect is not followed", async () => {
    const { site } = await connected();
    crier.fail("webhook", () => Response.redirect("https://receiver.example.net/elsewhere", 307));
    const { reason } = await site.delivery(await site.publish());
    expect([reason.message, sends().length]).toEqual([
      expect.stringContaining("follows no redirect"),
      1,
    ]);
  });
});

test.each([
  [405, "healthy"],
  [200, "healthy"],
  [404, "unknown"],
  [410, "unhealthy"],
])("a HEAD answered %i is %s", async (status, expected) => {
  const { site, hook } = await connected();
  crier.fail("webhook", status, { when: ({ method }) => method === "HEAD" });
  expect((await site.client("GET /v1/connections/:id/health", { id: hook.id })).health.status).toBe(
    expected,
  );
});

test.each([
  [{ url: "http://receiver.example.net/" }, "url: The address is not a public HTTPS"],
  [{ url: "https://localhost/hook" }, "url: The address is not a public HTTPS"],
  [{ signingSecret: "short" }, "signingSecret: must be at least 32"],
  [{ config: { timeoutSeconds: 31 } }, "config.timeoutSeconds: must be at most 30"],
  [{ config: { headers: { "Webhook-Id": "x" } } }, "config.headers: each key"],
  [{ config: { headers: { "X-A": "a\r\nX-B: b" } } }, "must be one line"],
])("refuses %j", async (fields, detail) => {
  const site = await crier.site();
  const saving = site.client("POST /v1/connections/webhook", {
    integrationId: "webhook",
    url: "https://receiver.example.net/",
    ...fields,
  });
  await expect(saving).rejects.toThrow(detail);
  expect(crier.stack.sandbox.requests).toEqual([]);
});

test("Google Apps Script, which acts and then redirects, gets one request", async () => {
  const { site } = await connected({
    config: { url: "https://script.google.com/macros/s/0123456789ab/exec" },
  });
  const event = await site.publish();
  await crier.advance(3 * 86_400);
  expect([await site.results(event), sends().length]).toEqual([["delivered"], 1]);
});

test.each([
  [302, true],
  [303, true],
  [308, false],
])("a repeat after any other %i is flagged: %s", async (status, possibleDuplicate) => {
  const { site } = await connected();
  crier.fail("webhook", () => new Response(null, { status, headers: { location: "/thanks" } }));
  const event = await site.publish();
  await crier.advance(6);
  expect(await site.delivery(event)).toMatchObject({ status: "delivered", possibleDuplicate });
});
