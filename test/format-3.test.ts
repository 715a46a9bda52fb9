// The snapshot stands for data in users' projects. If this fails, mend the code, not the snapshot.
// It is never written afresh: a new collection's documents are added to those that it has.
import { Webhook } from "standardwebhooks";
import { describe, expect, test } from "vitest";
import { DELIVERY_STATUSES } from "../functions/src/channels/model/delivery/status.ts";
import { COLLECTIONS } from "../functions/src/channels/store/refs.ts";
import { Tab } from "./console/support.ts";
import { DAY, DISCORD, HOOK, HOUR, resume, SLACK, sharesOf } from "./people/support.ts";
import { callAsGhost, FEED_URL, rss, serving } from "./sources/support.ts";
import { textOf } from "./support/crier.ts";
import {
  channelsThatGot,
  distinct,
  expectToOpen,
  idsOf,
  readSnapshot,
  useSnapshot,
} from "./support/snapshot.ts";

const snapshot = readSnapshot("format-3");
const { stored, documents } = snapshot;
const [BUSY, TROUBLED, INTERRUPTED] = ["Kiln notes", "Troubled", "Interrupted"];
const ANNOUNCED = { post: { id: "announced" } };
const toots = (crier, words) =>
  crier.messages("mastodon").filter((each) => textOf(each).includes(words));

test("the snapshot is in format 3, and has every collection and every delivery status", () => {
  expect(distinct(documents.map(([, { format }]) => format))).toEqual([3]);
  expect(distinct(documents.map(([path]) => path.split("/").at(-2)))).toEqual(
    COLLECTIONS.toSorted(),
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

  test("a session and a connect link still work", async () => {
    crier.intercept("task");
    const tab = Object.assign(new Tab(crier), { cookie: `__session=${snapshot.sessionToken}` });
    expect((await tab.call("GET", "/v1/site")).body).toMatchObject({ role: "viewer" });
    const link = await tab.call("POST", "/console/connect/describe", {
      token: snapshot.connectToken,
    });
    expect(link.body).toMatchObject({ integration: { id: "linkedin" } });
  });

  test("a picture is served at the address that a channel was given", async () => {
    crier.intercept("task");
    const reply = await fetch(crier.stack.baseUrl + snapshot.picturePath);
    expect(stored("pictures").map(({ base64 }) => base64)).toContain(
      Buffer.from(await reply.bytes()).toString("base64"),
    );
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

  test("analytics counts each message once, whether or not its day has been counted", async () => {
    crier.intercept("task");
    const site = crier.storedSite(BUSY);
    const { overall } = await site.client("GET /v1/analytics");
    const sent = stored("deliveries", site.id).filter(
      ({ status, eventType }) => status === "delivered" && eventType.startsWith("post."),
    );
    expect(overall.connections.reduce((sum, { delivered }) => sum + delivered, 0)).toBe(
      sent.length,
    );
  });
});

describe("with no task and no trigger left", () => {
  const crier = useSnapshot(snapshot);

  test("the sweep completes all waiting work, and keeps to each lane", async () => {
    const site = crier.storedSite(BUSY);
    await crier.advance(4 * HOUR);

    const { data } = await site.client("GET /v1/deliveries", { limit: 100 });
    const waiting = data.filter(({ status }) => !["delivered", "cancelled"].includes(status));
    expect(distinct(waiting.map(({ status, reason }) => reason?.code ?? status))).toEqual([
      "awaiting_approval",
      "planned",
    ]);
    // Mastodon has had it, and so have the webhooks, the email's reader and Telegram's first chat.
    expect(channelsThatGot(crier, "Ash glazes")).toEqual([
      "mastodon",
      "mattermost-webhook",
      SLACK,
      "telegram",
    ]);
    expect(channelsThatGot(crier, "Under a lease")).toEqual([HOOK, HOOK]);
    expect(channelsThatGot(crier, "Not yet dispatched")).toEqual([
      ...["email", "mastodon", "mattermost-webhook", SLACK],
      ...["telegram", "telegram", HOOK, HOOK],
    ]);
    expect(crier.messages("mattermost-webhook")).toHaveLength(1);

    expect(toots(crier, "The first firing, revised")).toMatchObject([
      { editedAt: expect.any(Number) },
    ]);
    expect(toots(crier, "Cracked pots")).toMatchObject([{ removedAt: expect.any(Number) }]);
    expect(toots(crier, "Planned by an editor")).toHaveLength(1);

    expect(await crier.storedSite(INTERRUPTED).results({ id: "event-claimed" })).toEqual([
      "unknown",
    ]);
    expect(channelsThatGot(crier, "Half sent")).toEqual([]);
    expect(crier.stored()).not.toContain(stored("operations")[0].id);

    const [first, second] = crier.messages(SLACK).map(({ at }) => at);
    expect(second - first).toBeGreaterThanOrEqual(1_800_000);
    const statedWait = Math.max(...stored("lanes").map(({ notBefore = 0 }) => notBefore));
    expect(statedWait).toBeGreaterThan(Date.parse(snapshot.takenAt));
    expect(crier.messages("telegram")[0].at).toBeGreaterThanOrEqual(statedWait);

    for (const { headers, body } of crier.sends(HOOK)) {
      const sentAt = new Date(headers.get("webhook-timestamp") * 1000);
      const signatures = snapshot.signingSecrets.map((secret) =>
        new Webhook(secret).sign(headers.get("webhook-id"), sentAt, body),
      );
      expect(signatures).toContain(headers.get("webhook-signature"));
    }
  });
});

describe("with the owner at work", () => {
  const crier = useSnapshot(snapshot);

  test("a text that awaited approval goes out in the stored words", async () => {
    const waiting = stored("deliveries").find(
      ({ status, postId }) => status === "awaiting_approval" && postId === "waiting",
    );
    await crier.storedSite(BUSY).act("approve", waiting);
    expect(crier.messages("x").map(textOf)).toEqual([expect.stringContaining("An editor on ash")]);
  });

  test("a feed goes on from what it had seen, and Ghost's secret still opens", async () => {
    const site = crier.storedSite(INTERRUPTED);
    const [feed, ghost] = (await site.client("GET /v1/sources")).data;
    serving(crier, FEED_URL, rss("New in the feed", "Seen before"));
    await site.client("POST /v1/sources/:id/resume", { id: feed.id });
    await crier.advance(1);
    const { data } = await site.client("GET /v1/posts");
    expect(data.map(({ title }) => title).filter((title) => /feed|Seen/.test(title))).toEqual([
      "New in the feed",
    ]);
    expect((await callAsGhost(ghost.webhookUrl, snapshot.ghostSecret, {})).status).toBe(202);
  });

  test("what was held or refused can still be sent", async () => {
    const site = crier.storedSite(TROUBLED);
    const [{ id, createdAt }] = stored("connections", site.id);
    await resume(site, { id });
    await site.client("POST /v1/connections/:id/replay", {
      id,
      since: new Date(createdAt).toISOString(),
    });
    await crier.advance(HOUR);

    for (const title of ["Refused", "Held by a pause"])
      expect(channelsThatGot(crier, title)).toEqual([SLACK]);
    expect(channelsThatGot(crier, "In doubt")).toEqual([]);
    expect(await site.results({ id: "event-private" })).toEqual(["cancelled"]);
  });
});

describe("long after", () => {
  const crier = useSnapshot(snapshot);

  test("a post has been repeated, and is not announced again, even where a deleted connection led", async () => {
    const site = crier.storedSite(BUSY);
    await crier.advance(7 * DAY);
    expect(toots(crier, "The first firing")).toHaveLength(2);
    expect(crier.messages("teams-webhook").map(textOf)).toEqual([
      expect.stringContaining("In the queue"),
      expect.stringContaining("Old kiln 1"),
    ]);
    await crier.stack.jump(99 * DAY);
    expect((await site.api("GET", "/v1/events/event-leased")).status).toBe(404);
    await site.connect(DISCORD, { config: { url: snapshot.deletedAddress } });

    const hadIt = stored("shares").filter(({ postId }) => postId === "announced");
    const results = await site.results(await site.publish(ANNOUNCED.post));
    // The digest and X were connected after it.
    expect(results.toSpliced(6, 2)).toEqual(Array(7).fill("already_announced"));
    expect(idsOf(await sharesOf(site, ANNOUNCED))).toEqual(expect.arrayContaining(idsOf(hadIt)));
  });
});
