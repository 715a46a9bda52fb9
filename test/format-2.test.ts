// The snapshot stands for data in users' projects. If this fails, mend the code, not the snapshot.
// It is never written afresh: a new collection's documents are added to those that it has.
import { Webhook } from "standardwebhooks";
import { describe, expect, test } from "vitest";
import { DELIVERY_STATUSES } from "../functions/src/channels/model/delivery/status.ts";
import { COLLECTIONS } from "../functions/src/channels/store/refs.ts";
import { DAY, HOUR, resume, sharesOf } from "./people/support.ts";
import { textOf } from "./support/crier.ts";
import {
  channelsThatGot,
  distinct,
  expectToOpen,
  readSnapshot,
  useSnapshot,
} from "./support/snapshot.ts";

const snapshot = readSnapshot("format-2");
const { stored, documents } = snapshot;
const [BUSY, TROUBLED, INTERRUPTED] = ["Kiln notes", "Troubled", "Interrupted"];
/** The collections that came after format 2. */
const LATER = ["connectLinks", "sessions", "counts", "messages", "slots", "seenItems", "sources"];
const ANNOUNCED = { post: { id: "announced" } };

test("the snapshot is in format 2, and has every collection and every delivery status", () => {
  expect(distinct(documents.map(([, { format }]) => format))).toEqual([2]);
  expect(distinct(documents.map(([path]) => path.split("/").at(-2)))).toEqual(
    COLLECTIONS.filter((name) => !LATER.includes(name)).toSorted(),
  );
  expect(distinct(stored("deliveries").map(({ status }) => status))).toEqual(
    distinct(DELIVERY_STATUSES),
  );
});

describe("as it was stored", () => {
  const crier = useSnapshot(snapshot);

  test.each([BUSY, TROUBLED, INTERRUPTED])("%s: all of its documents open", async (name) => {
    crier.intercept("task");
    await expectToOpen(crier.storedSite(name), snapshot);
  });

  test("a picture is served at the address that a channel was given", async () => {
    crier.intercept("task");
    const reply = await fetch(crier.stack.baseUrl + snapshot.picturePath);
    expect(Buffer.from(await reply.bytes()).toString("base64")).toBe(stored("pictures")[0].base64);
  });

  test("deliveries under a lease show as sending, and a shared body is read whole", async () => {
    crier.intercept("task");
    const site = crier.storedSite(BUSY);
    expect((await site.results({ id: "event-leased" })).slice(0, 2)).toEqual([
      "sending",
      "sending",
    ]);
    const { id } = stored("deliveries").find(
      ({ bodyId, postId }) => bodyId && postId === "announced",
    );
    const { delivery } = await site.client("GET /v1/deliveries/:id", { id });
    expect(delivery.sent).toContain("The first firing");
  });
});

describe("with no task and no trigger left", () => {
  const crier = useSnapshot(snapshot);

  test("the sweep completes all waiting work, and keeps to each lane", async () => {
    const site = crier.storedSite(BUSY);
    await crier.advance(3 * HOUR);

    const { data } = await site.client("GET /v1/deliveries", { limit: 100 });
    const undelivered = data.filter(({ status }) => status !== "delivered");
    expect(distinct(undelivered.map(({ status }) => status))).toEqual(["awaiting_approval"]);
    // Telegram's first chat already had this one.
    expect(channelsThatGot(crier, "Ash glazes")).toEqual(["slack-webhook", "telegram"]);
    // Slack also gets the request to approve Mastodon's text.
    for (const title of ["Under a lease", "Not yet dispatched"])
      expect(channelsThatGot(crier, title)).toEqual([
        ...["slack-webhook", "slack-webhook", "telegram", "telegram"],
        ...["webhook", "webhook", "x"],
      ]);

    expect(await crier.storedSite(INTERRUPTED).results({ id: "event-claimed" })).toEqual([
      "unknown",
    ]);
    expect(channelsThatGot(crier, "Half sent")).toEqual([]);

    const [first, second, third] = crier
      .messages("slack-webhook")
      .filter((message) => !/approv/i.test(textOf(message)))
      .map(({ at }) => at);
    expect(Math.min(second - first, third - second)).toBeGreaterThanOrEqual(1_800_000);
    const { lanes } = Object.groupBy(documents, ([path]) => path.split("/").at(-2));
    const statedWait = Math.max(...lanes.map(([, { notBefore = 0 }]) => notBefore));
    expect(statedWait).toBeGreaterThan(Date.parse(snapshot.takenAt));
    expect(crier.messages("telegram")[0].at).toBeGreaterThanOrEqual(statedWait);

    for (const { headers, body } of crier.sends("webhook")) {
      const sentAt = new Date(headers.get("webhook-timestamp") * 1000);
      const signatures = snapshot.signingSecrets.map((secret) =>
        new Webhook(secret).sign(headers.get("webhook-id"), sentAt, body),
      );
      expect(signatures).toContain(headers.get("webhook-signature"));
    }
  });
});

describe("long after", () => {
  const crier = useSnapshot(snapshot);

  test("a post is not announced again, even where a deleted connection led", async () => {
    const site = crier.storedSite(BUSY);
    await crier.advance(DAY);
    await crier.stack.jump(99 * DAY);
    expect((await site.api("GET", "/v1/events/event-announced")).status).toBe(404);
    await site.connect("discord-webhook", { config: { url: snapshot.deletedAddress } });

    const event = await site.publish(ANNOUNCED.post);
    expect(await site.results(event)).toEqual(Array(7).fill("already_announced"));
    expect((await sharesOf(site, ANNOUNCED)).map(({ state }) => state)).toEqual(
      Array(7).fill("live"),
    );
  });
});

describe("with the owner at work", () => {
  const crier = useSnapshot(snapshot);

  test("a text that awaited approval goes out in the stored words", async () => {
    const waiting = stored("deliveries").find(
      ({ status, postId }) => status === "awaiting_approval" && postId === "waiting",
    );
    await crier.storedSite(BUSY).act("approve", waiting);
    expect(crier.messages("mastodon").map(textOf)).toEqual([
      expect.stringContaining("The model on Ash glazes"),
    ]);
  });

  test("what was held, skipped, parked or refused can still be sent", async () => {
    const site = crier.storedSite(TROUBLED);
    const [{ id, createdAt }] = stored("connections", site.id);
    await resume(site, { id });
    const since = new Date(createdAt).toISOString();
    await site.client("POST /v1/connections/:id/replay", { id, since });
    await crier.advance(HOUR);

    const titles = ["Never routed", "Refused", "Held by a pause", "Skipped by a pause"];
    for (const title of titles) expect(channelsThatGot(crier, title)).toEqual(["slack-webhook"]);
    for (const title of ["In doubt", "A secret glaze"])
      expect(channelsThatGot(crier, title)).toEqual([]);
  });
});

describe("past the log's retention", () => {
  const crier = useSnapshot(snapshot);

  test("a post that was withdrawn before the upgrade has no words left", async () => {
    await crier.advance(HOUR);
    expect(crier.stored()).toContain("A secret glaze");
    await crier.stack.jump(92 * DAY);
    await crier.advance(HOUR);
    expect(crier.stored()).not.toContain("A secret glaze");
    expect(crier.stored()).toContain("The first firing");
  });
});
