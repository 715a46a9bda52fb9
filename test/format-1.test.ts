// The snapshot stands for data in users' projects. If this fails, mend the code, not the snapshot.
// It is never written afresh.
import { randomBytes } from "node:crypto";
import { Webhook } from "standardwebhooks";
import { describe, expect, test } from "vitest";
import { followCallback, giveConsent } from "../emulator/consent.ts";
import { DELIVERY_STATUSES } from "../functions/src/channels/model/delivery/status.ts";
import { textOf } from "./support/crier.ts";
import { callsTo } from "./support/publishing.ts";
import { channelsThatGot, distinct, idsOf, readSnapshot, useSnapshot } from "./support/snapshot.ts";

const snapshot = readSnapshot("format-1");
const { stored, documents } = snapshot;
const [BUSY, TROUBLED] = ["Kiln notes", "Flooded"];
const HOUR = 3600;

const deliveryWith = (status) => stored("deliveries").find((each) => each.status === status);

test("the snapshot is in format 1, and has every delivery status", () => {
  expect(distinct(documents.map(([, { format }]) => format))).toEqual([1]);
  expect(distinct(stored("deliveries").map(({ status }) => status))).toEqual(
    distinct(DELIVERY_STATUSES),
  );
});

describe("with a newer encryption key active", () => {
  const keys = { ...snapshot.keyring.keys, newer: randomBytes(32).toString("base64") };
  const crier = useSnapshot({ ...snapshot, keyring: { active: "newer", keys } });

  test.each([BUSY, TROUBLED])("%s: its keys open all of its documents", async (name) => {
    // The sweep must not move anything on meanwhile.
    crier.intercept("task");
    const site = crier.storedSite(name);
    const all = (collection) => stored(collection, site.id);
    for (const [role, key] of Object.entries(site.keys))
      expect((await site.api("GET", "/v1/site", undefined, key)).body).toMatchObject({
        role,
        site: { name, plan: all("sites")[0].plan },
        aiTokensThisMonth: all("aiUsage")[0]?.tokens ?? 0,
      });
    for (const collection of ["connections", "events", "deliveries", "audit"]) {
      const { data } = await site.client(`GET /v1/${collection}`, { limit: 100 });
      expect(idsOf(data), collection).toEqual(idsOf(all(collection)));
    }
    for (const { id, name, config, settings } of all("connections"))
      expect(await site.connection({ id })).toMatchObject({ name, config, settings });
    for (const event of all("events"))
      expect(await site.results(event)).toHaveLength(event.routings?.length ?? 0);
    for (const { id, status, attempts, content } of all("deliveries"))
      expect((await site.client("GET /v1/deliveries/:id", { id })).delivery).toMatchObject({
        status,
        attempts: attempts.map(({ outcome }) => ({ outcome })),
        ...(content && { content: { writer: content.writer, usage: content.usage } }),
      });
    for (const { id } of all("posts")) {
      const { status } = await site.api("POST", "/v1/preview", { postId: id });
      expect(status, id).toBe(["private", "withdrawn"].includes(id) ? 409 : 200);
    }
  });

  test("an app's proposed version can be approved", async () => {
    const { client } = crier.storedSite(BUSY);
    const listed = async () =>
      (await client("GET /v1/catalog")).data.find(({ id }) => id === "reading-list").app.version;
    expect(await listed()).toBe("1.0.0");
    await crier.operator("POST", "/v1/apps/reading-list/approve", { version: "2.0.0" });
    expect(await listed()).toBe("2.0.0");
  });

  test("an OAuth request that was in progress completes", async () => {
    const url = new URL(crier.stack.sandbox.url + snapshot.unfinishedConsent);
    url.searchParams.set("redirect_uri", `${crier.stack.baseUrl}/channelsOAuthCallback`);
    const outcome = await followCallback(await giveConsent(url.href, { account: "second" }));
    const connection = await crier.storedSite(BUSY).connection({ id: outcome.crier_connection });
    expect(connection.name).toBe("A second account");
  });

  test("a rotation replaces the one that was interrupted, and opens every secret", async () => {
    const rotation = await crier.operator("POST", "/v1/keyring/rotate", { deployment: "second" });
    expect(rotation.body).toMatchObject({ isPassComplete: true, unreadableCount: 0 });
    const usage = await crier.operator("GET", "/v1/keyring/usage");
    expect(Object.keys(usage.body.byKey)).toEqual(["newer"]);
  });
});

describe("with no task and no trigger left", () => {
  const crier = useSnapshot(snapshot);

  test("the sweep completes all waiting work, from its last saved step", async () => {
    const site = crier.storedSite(BUSY);
    await crier.advance(HOUR);

    const { data } = await site.client("GET /v1/deliveries", { limit: 100 });
    const undelivered = data.filter(({ status }) => status !== "delivered");
    expect(undelivered).toMatchObject([{ status: "awaiting_approval" }]);
    expect(channelsThatGot(crier, "Not yet dispatched")).toEqual(["linkedin", "slack-webhook"]);
    expect(channelsThatGot(crier, "late@example.com")).toEqual(["webhook"]);
    expect(await site.delivery({ id: "event-claimed" })).toMatchObject({
      possibleDuplicate: true,
      attempts: [{ error: { code: "worker_lost" } }, { outcome: "delivered" }],
    });

    // This stack has no model, and one of WhatsApp's two recipients had been reached.
    expect(channelsThatGot(crier, "The model on Ash glazes")).toEqual([
      "bluesky",
      "mailchimp",
      "x",
    ]);
    expect(crier.sends("whatsapp")).toHaveLength(1);
    expect(callsTo(crier, /uploadBlob|media\/upload|^POST .*\/campaigns$/)).toEqual([]);
  });
});

describe("with new posts", () => {
  const crier = useSnapshot(snapshot);
  const connections = stored("connections", stored("sites").find(({ name }) => name === BUSY).id);

  test("every connection delivers, and signs with the secrets that receivers hold", async () => {
    const site = crier.storedSite(BUSY);
    // Short-lived access tokens expire, so the stored refresh tokens are needed.
    await crier.advance(3 * HOUR);
    const event = await site.publish({ title: "After the upgrade" });
    await crier.advance(HOUR);
    const { data } = await site.client("GET /v1/deliveries", {
      eventId: event.id,
      status: "awaiting_approval",
    });
    await site.act("approve", data[0]);
    expect(await site.results(event)).toEqual(connections.map(() => "delivered"));

    const { webhook, app } = snapshot.signingSecrets;
    for (const [path, secret] of [
      ...webhook.map((each) => [/^POST \/hooks/, each]),
      [/^POST \/reading-list/, app],
    ]) {
      const { headers, body } = callsTo(crier, path).at(-1);
      const sentAt = new Date(headers.get("webhook-timestamp") * 1000);
      const signature = new Webhook(secret).sign(headers.get("webhook-id"), sentAt, body);
      expect(headers.get("webhook-signature").split(" ")).toContain(signature);
    }
  });

  test("an email connection goes on taking drafts, also once it has been edited", async () => {
    const site = crier.storedSite(BUSY);
    const { id } = connections.find(({ integrationId }) => integrationId === "email");
    await site.client("PATCH /v1/connections/:id", { id, name: "Editors" });
    await site.publish({ title: "A new draft" }, { type: "post.awaiting_review" });
    expect(channelsThatGot(crier, "A new draft")).toContain("email");
  });

  test("an announced post is not announced again, even once its log has expired", async () => {
    const site = crier.storedSite(BUSY);
    await crier.advance(24 * HOUR);
    await crier.stack.jump(99 * 24 * HOUR);
    expect((await site.api("GET", "/v1/events/event-announced")).status).toBe(404);
    const event = await site.publish({ id: "announced" });
    expect(await site.results(event)).toEqual(connections.map(() => "already_announced"));
    const { data } = await site.client("GET /v1/shares", { postId: "announced" });
    const links = (list) => list.flatMap(({ externalUrl }) => externalUrl ?? []).sort();
    const delivered = stored("deliveries").filter(({ eventId }) => eventId === "event-announced");
    expect(data.filter(({ state }) => state !== "live")).toMatchObject([
      { state: "planned", deliveryId: deliveryWith("awaiting_approval").id },
    ]);
    expect(links(delivered)).not.toEqual([]);
    expect(links(data)).toEqual(expect.arrayContaining(links(delivered)));
  });
});

describe("with the counts and times that were kept on the site", () => {
  const crier = useSnapshot(snapshot);

  test("the flood guard goes on counting, and a run of failures keeps its start", async () => {
    crier.intercept("task");
    const site = crier.storedSite(TROUBLED);
    await site.client("PATCH /v1/site", {
      floodGuard: { maxAnnouncements: 3, windowMinutes: 1440 },
    });
    const results = await site.results(await site.publish());
    expect(distinct(results)).toEqual(["held"]);

    const now = Object.fromEntries(crier.stack.database.documents());
    expect(now[`sites/${site.id}`].pacing).toBeUndefined();
    for (const { id, failingSince } of stored("connections", site.id))
      expect(now[`sites/${site.id}/lanes/${id}`]?.failing?.since).toBe(failingSince);
  });
});

describe("with the owner at work", () => {
  const crier = useSnapshot(snapshot);

  test("all that waits for a person can be settled", async () => {
    const [busy, site] = [BUSY, TROUBLED].map(crier.storedSite);
    await busy.act("approve", deliveryWith("awaiting_approval"));
    expect(crier.messages("mastodon").map(textOf)).toEqual([
      expect.stringContaining("The model on The first firing"),
    ]);

    await site.client("POST /v1/flood/release");
    const refused = stored("connections").find(({ fault }) => fault);
    await site.client("POST /v1/connections/:id/health", { id: refused.id });
    await site.act("mark-sent", deliveryWith("unknown"));
    await site.act("replay", deliveryWith("failed"));
    await crier.advance(HOUR);
    const { data } = await site.client("GET /v1/deliveries", { eventType: "post.published" });
    expect(data.filter(({ status }) => status !== "delivered")).toMatchObject([
      { id: deliveryWith("cancelled").id, status: "cancelled" },
    ]);

    const paused = stored("connections").find(({ pause }) => pause);
    await site.client("POST /v1/connections/:id/resume", { id: paused.id });
    const event = await site.publish();
    await crier.advance(HOUR);
    expect(await site.results(event)).toEqual(["delivered", "delivered", "delivered"]);
  });
});
