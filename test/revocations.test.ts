// Meta's deauthorize and data-deletion callbacks.
import { createHmac } from "node:crypto";
import { expect, test } from "vitest";
import { readSignedRequest } from "../functions/src/channels/toolkit/meta/signed-request.ts";
import { useCrier } from "./support/crier.ts";

const crier = useCrier();

function signed(payload, secret) {
  const encoded = Buffer.from(JSON.stringify(payload)).toString("base64url");
  return `${createHmac("sha256", secret).update(encoded).digest("base64url")}.${encoded}`;
}

async function callback(
  kind,
  user_id,
  { app = "facebook", secret = `sandbox-secret-of-${app}`, ...fields } = {},
) {
  const payload = {
    algorithm: "HMAC-SHA256",
    issued_at: Math.floor(crier.stack.clock.now() / 1000),
    user_id,
    ...fields,
  };
  const reply = await fetch(`${crier.stack.baseUrl}/channelsApi/v1/callbacks/${kind}`, {
    method: "POST",
    body: new URLSearchParams({ signed_request: signed(payload, secret) }),
  });
  await crier.advance(1);
  return reply;
}

const statusesOf = async (site) =>
  (await site.client("GET /v1/connections")).data.map(({ status }) => status);

test("reads a signature that was computed elsewhere", () => {
  const body =
    "signed_request=W2co9AyYZN2qtiPIcxV-BAK7Ac9iTgJcw1qk4lSm2cg.eyJhbGdvcml0aG0iOiJITUFDLVNIQTI1NiIsInVzZXJfaWQiOiIxIn0";
  expect(readSignedRequest(body, { clientSecret: "secret" })).toMatchObject({ accountId: "1" });
  expect(readSignedRequest(body, { clientSecret: "secreT" })).toBeUndefined();
});

test("removing the app stops that person's Facebook and Instagram on every site, and nobody else's", async () => {
  const [one, two] = [await crier.site(), await crier.site()];
  const { id, account } = await one.connect("facebook", { seed: "ada" });
  await one.connect("slack-webhook", { settings: { alerts: true, events: [] } });
  await two.connect("instagram", { seed: "ada" });
  await two.connect("facebook", { seed: "ben" });
  for (const _ of ["once", "again"])
    expect((await callback("deauthorize", account.id)).status).toBe(200);
  expect([await statusesOf(one), await statusesOf(two)]).toEqual([
    ["needs_reconnect", "active"],
    ["needs_reconnect", "active"],
  ]);
  expect(crier.messages("slack-webhook")).toHaveLength(1);

  const event = await one.publish();
  await one.client("POST /v1/connections/:id/resume", { id });
  await crier.advance(1);
  expect([(await one.results(event))[0], crier.sends("facebook")]).toEqual(["held", []]);
  await one.connect("facebook", { seed: "ada" });
  await crier.advance(1);
  expect((await one.results(event))[0]).toBe("delivered");
});

test.each(["facebook", "threads"])(
  "a deletion request for %s forgets the person, and answers with a page that says so",
  async (app) => {
    const site = await crier.site();
    const { id, account } = await site.connect(app, { seed: "cyd" });
    const { url, confirmation_code } = await (
      await callback("data-deletion", account.id, { app })
    ).json();
    expect(crier.stored()).not.toContain(account.name);
    expect(await (await fetch(url)).text()).toContain(
      `Your confirmation code is ${confirmation_code}.`,
    );
    expect((await fetch(`${url.slice(0, -4)}AAAA`)).status).toBe(404);
    expect((await site.connect(app, { seed: "cyd", connectionId: id })).status).toBe("active");
  },
);

test.each([
  ["another secret", { secret: "guess" }, 400],
  ["another algorithm", { algorithm: "none" }, 400],
  ["another app's secret", { app: "threads" }, 200],
  ["a time before the grant", { issued_at: 1_700_000_000 }, 200],
])("a request with %s changes nothing", async (_, fields, status) => {
  const site = await crier.site();
  const { account } = await site.connect("facebook");
  expect((await callback("data-deletion", account.id, fields)).status).toBe(status);
  expect(await statusesOf(site)).toEqual(["active"]);
});

test.each(["deauthorize", "data-deletion"])(
  "after %s, a connection that is made again does not repeat a post",
  async (kind) => {
    const site = await crier.site();
    const { id, account } = await site.connect("threads", { seed: kind });
    const { post } = await site.publish();
    await callback(kind, account.id, { app: "threads" });
    await site.client("DELETE /v1/connections/:id", { id });
    await site.connect("threads", { seed: kind });
    await site.client("POST /v1/sync", { postId: post.id });
    await crier.advance(600);
    expect(crier.messages()).toHaveLength(1);
  },
);

test.each(["deauthorize", "data-deletion"])(
  "a share that is cancelled after %s stays so on a connection that is made again",
  async (kind) => {
    const site = await crier.site();
    const { id, account } = await site.connect("threads", { seed: kind });
    await callback(kind, account.id, { app: "threads" });
    const event = await site.publish();
    await site.act("cancel", await site.delivery(event));
    await site.client("DELETE /v1/connections/:id", { id });
    await site.connect("threads", { seed: kind });
    await site.client("POST /v1/sync", { postId: event.post.id });
    await crier.advance(600);
    expect(crier.messages()).toEqual([]);
  },
);
