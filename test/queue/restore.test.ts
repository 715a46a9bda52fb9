import { expect, test } from "vitest";
import { DAY, HOUR, publishMany, resultsOf, usePeople } from "../people/support.ts";
import { atMidnight, NINE_AND_FIVE } from "./support.ts";

const crier = usePeople();

/** Backs up a site with two queued posts, lets time pass, and restores all but the last step. */
async function restoredAfter(seconds) {
  await atMidnight(crier);
  const site = await crier.site();
  await site.connect("mastodon", { settings: { slots: NINE_AND_FIVE } });
  const events = await publishMany(site, 2);
  await crier.advance(1);
  const page = crier.stack.database.documents().map(([path, data]) => ({ path, data }));
  await crier.stack.database.remove(() => true);
  await crier.advance(seconds);
  const take = async (step, documents?) =>
    expect(
      (await crier.operator("POST", "/v1/restore", { backupId: "b", step, documents })).status,
    ).toBe(204);
  await take("begin");
  await take("page", Buffer.from(JSON.stringify(page)).toString("base64"));
  return { site, events, finish: () => take("finish") };
}

test("a site takes no event until all of it is back, and its queue then goes on", async () => {
  const { site, finish } = await restoredAfter(HOUR);
  const early = await site.api("POST", "/v1/events", site.event({ title: "Number 3" }));
  expect([early.status, early.body.code]).toEqual([503, "unavailable"]);
  await finish();
  await publishMany(site, 4, 4);
  await crier.advance(2 * DAY);
  expect(crier.arrived()).toEqual([1, 2, 4]);
});

test("once a slot has come since the backup, what was queued may have gone", async () => {
  const { site, events, finish } = await restoredAfter(10 * HOUR);
  await finish();
  await crier.advance(2 * DAY);
  expect([await resultsOf(site, events), crier.messages()]).toEqual([["unknown", "unknown"], []]);
});
