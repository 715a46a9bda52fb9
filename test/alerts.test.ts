import { expect, test } from "vitest";
import { useCrier } from "./support/crier.ts";

const crier = useCrier();
const DAY = 86_400;
const [HOOK, SLACK] = ["webhook", "slack-webhook"];

/** A site whose Slack takes alerts and nothing else. */
async function watchedSite(fields?) {
  const site = await crier.site(fields);
  await site.connect(SLACK, { settings: { alerts: true, events: [] } });
  return site;
}

async function alerts() {
  await crier.advance(1);
  return crier.messages(SLACK).map(({ parts }) => parts[0].text);
}

test("a run of like failures is one alert, and a new run after a success is another", async () => {
  const site = await watchedSite();
  await site.connect(HOOK, { name: "CRM" });
  crier.fail(HOOK, 422, { times: 3 });
  for (const title of ["A", "B", "C", "Fine"]) await site.publish({ title });
  crier.fail(HOOK, 422);
  await site.publish({ title: "D" });
  expect(await alerts()).toEqual(["CRM did not get “A”", "CRM did not get “D”"]);
});

test("a failure that a retry mends raises none", async () => {
  const site = await watchedSite();
  await site.connect(HOOK);
  crier.fail(HOOK, 503, { times: 2 });
  await site.publish();
  await crier.advance(DAY);
  expect([await alerts(), crier.messages(HOOK).length]).toEqual([[], 1]);
});

test("an unknown outcome says what to do, without naming a draft", async () => {
  const site = await watchedSite();
  await site.connect(HOOK, {
    name: "CRM",
    settings: { onUnknown: "hold", events: ["post.awaiting_review"] },
  });
  crier.fail(HOOK, "drop");
  await site.publish({ title: "Unannounced merger" }, { type: "post.awaiting_review" });
  expect(await alerts()).toEqual(["CRM may or may not have got a draft"]);
  expect(crier.messages(SLACK)[0].parts[1].text).toContain("resend it or mark it as sent");
});

test("a dead target is one alert, however many posts find it at once", async () => {
  const site = await watchedSite();
  await site.connect(HOOK, { name: "CRM" });
  crier.fail(HOOK, 410, { times: 5 });
  await Promise.all(Array.from({ length: 5 }, () => site.publish()));
  expect(await alerts()).toEqual(["CRM has been disabled"]);
});

test("a flood is one alert", async () => {
  const site = await watchedSite({ floodGuard: { maxAnnouncements: 2 } });
  await site.connect("discord-webhook");
  for (let post = 0; post < 6; post++) await site.publish();
  expect(await alerts()).toEqual(["More than 2 posts in 10 minutes: the rest are held"]);
});

test("alerts that fail raise no alerts", async () => {
  const site = await crier.site();
  for (const _ of [1, 2]) await site.connect(HOOK, { settings: { alerts: true } });
  crier.fail(HOOK, 422, { times: Infinity });
  await site.publish();
  await crier.advance(DAY);
  const types = crier.sends(HOOK).map(({ headers }) => headers.get("crier-event-type"));
  expect(types.sort()).toEqual([
    ...Array(4).fill("alert.raised"),
    "post.published",
    "post.published",
  ]);
});

test.each([
  ["is disabled", undefined, "disabled"],
  ["is not if one post got through", 2, "active"],
])("after 5 days of failures a connection %s", async (_, goodDay, status) => {
  const site = await watchedSite();
  const hook = await site.connect(HOOK, { name: "CRM", config: { retries: 0 } });
  for (let day = 0; day <= 5; day++) {
    expect((await site.connection(hook)).status).toBe("active");
    if (day !== goodDay) crier.fail(HOOK, 500);
    await site.publish();
    await crier.advance(DAY);
  }
  expect((await site.connection(hook)).status).toBe(status);
  expect((await alerts()).includes("CRM has been disabled")).toBe(status === "disabled");
});

test.each([
  [
    "the site's language",
    { locale: "de_DE" },
    {},
    ["CRM hat “A” nicht erhalten", "Handlungsbedarf"],
  ],
  ["that of its latest post, if it names none", {}, {}, ["CRM n’a pas reçu “A”", "Action requise"]],
  [
    "the connection's own, if it has one",
    { locale: "de" },
    { locale: "es" },
    ["CRM no recibió “A”", "Requiere atención"],
  ],
])("an alert is in %s", async (_, fields, settings, [title, label]) => {
  const site = await crier.site(fields);
  await site.connect(SLACK, { settings: { alerts: true, events: [], ...settings } });
  await site.connect(HOOK, { name: "CRM" });
  crier.fail(HOOK, 422);
  await site.publish({ title: "A", locale: "fr_FR" });
  expect(await alerts()).toEqual([title]);
  expect(crier.messages(SLACK)[0].parts.at(-1).text).toContain(label);
});
