// Two shares of a post must not disagree about one message, or both take it for their own.
import { describe, expect, test } from "vitest";
import { textOf } from "../support/crier.ts";
import { siteWith } from "../support/publishing.ts";
import { HOUR, MINUTE, usePeople, withdrawAndRepublish } from "./support.ts";

const crier = usePeople();
const live = () => crier.messages().filter(({ removedAt }) => !removedAt);

describe("on a forum that keeps one topic for a post", () => {
  async function sharedTwice(settings = {}) {
    const { site } = await siteWith(crier, "discourse", { settings });
    const event = await site.publish();
    await crier.advance(MINUTE);
    await site.act("replay", await site.delivery(event));
    await crier.advance(MINUTE);
    const shares = (await site.shares(event)).toSorted((a, b) => a.sentAt.localeCompare(b.sentAt));
    expect(shares.map(({ state }) => state)).toEqual(["live", "live"]);
    return { site, event, shares };
  }

  test.each([
    ["first", 0],
    ["second", 1],
  ])("removing the %s share removes both", async (_, index) => {
    const { site, event, shares } = await sharedTwice();
    await site.client("POST /v1/shares/:id/remove", { id: shares[index].id });
    await crier.advance(MINUTE);
    const removed = { state: "removed", removal: { by: "owner" } };
    expect(await site.shares(event)).toMatchObject([removed, removed]);
    await withdrawAndRepublish(site, event);
    expect(live()).toEqual([]);
  });

  test("a later share does not edit away the words that were typed for the first", async () => {
    const { site, connection } = await siteWith(crier, "discourse", {
      settings: { followEdits: true },
    });
    const event = await site.publish({}, { sendAt: { [connection.id]: crier.time(HOUR) } });
    const text = "Words that an editor chose with care";
    await site.client("POST /v1/shares", {
      postId: event.post.id,
      connectionId: connection.id,
      at: crier.time(MINUTE),
      text,
    });
    await crier.advance(2 * HOUR);
    await site.report(event, "post.updated", { excerpt: "The kiln has cooled by now." });
    await crier.advance(HOUR);
    expect(await site.shares(event)).toMatchObject([{ state: "live" }, { state: "live" }]);
    expect(live().map(textOf)).toEqual([expect.stringContaining(text)]);
  });

  test("the topic's figures are counted once", async () => {
    const { site, event, shares } = await sharedTwice({ engagement: true });
    await crier.advance(3 * HOUR);
    const measured = (await site.shares(event)).filter(({ engagement }) => engagement);
    expect(measured.map(({ id }) => id)).toEqual([shares[0].id]);
  });
});

test("a read-back does not take another share's message for the one in doubt", async () => {
  const { site } = await siteWith(crier, "tumblr");
  const event = await site.publish();
  crier.fail("tumblr", "drop");
  await site.act("replay", await site.delivery(event));
  await crier.advance(HOUR);
  const refs = (await site.shares(event)).map(({ externalRef }) => externalRef);
  expect([live().length, new Set(refs).size]).toEqual([2, 2]);
  expect(await site.delivery(event)).toMatchObject({
    status: "delivered",
    possibleDuplicate: false,
  });
});

test.each([
  ["threads", "arrived", true],
  ["threads", "did not arrive", false],
  ["tumblr", "arrived", true],
  ["tumblr", "did not arrive", false],
])(
  "on %s, a message that %s is told from a later share in the same words",
  async (id, _, afterStoring) => {
    const { site, connection } = await siteWith(crier, id);
    crier.fail(id, "drop", { afterStoring });
    const event = await site.publish();
    await site.client("POST /v1/shares", { postId: event.post.id, connectionId: connection.id });
    await crier.advance(HOUR);
    const refs = (await site.shares(event)).map(({ externalRef }) => externalRef);
    const ids = crier.messages().map(({ id }) => expect.stringMatching(new RegExp(`${id}$`)));
    expect([refs.toSorted(), ids.length]).toEqual([ids, 2]);
  },
);
