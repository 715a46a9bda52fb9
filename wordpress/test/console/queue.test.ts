import { expect, test } from "vitest";
import { slotsOf } from "../../../test/queue/support.ts";
import { useCrier } from "../../../test/support/crier.ts";
import { useConsole } from "./support.ts";

const crier = useCrier({ atRealTime: true });
const browser = useConsole(crier);
const { button, dialog, field, see } = browser;

test("an admin gives a channel a slot, queues a note and moves it to the front", async () => {
  const { page } = browser;
  const site = await crier.site();
  const queued = async () =>
    (await slotsOf(site)).flatMap(({ share }) => share?.note ?? share?.title ?? []);
  await site.connect("mastodon");
  await browser.signIn(site);
  await browser.open("?screen=channels");
  await button("Edit").click();
  await page.getByRole("tab", { name: "Queue" }).click();
  await button("Add a time").click();
  // Half a day away, so that it does not come during the test.
  await field("Time").fill(new Date(Date.now() + 12 * 3_600_000).toISOString().slice(11, 16));
  await dialog().getByLabel("Fill empty slots from the archive").check();
  await browser.inspect("slots");
  await button("Save", dialog()).click();
  await dialog().waitFor({ state: "detached" });
  await site.publish({ title: "Regatta results" });

  await browser.link("Calendar").click();
  await button("Write a note").click();
  await field("Text").fill("No ferry today");
  await field("Share in the next free slot").check();
  await see("No ferry today", page.locator(".crier-preview"));
  await browser.inspect("note");
  await button("Add to the queue").click();
  await see("The note has been planned.");
  await browser.inspect("calendar-slots");
  await button("Queue").click();
  await button("Earlier: No ferry today").click();
  await see("has been moved");
  await browser.inspect("queue");
  expect(await queued()).toEqual(["No ferry today", "Regatta results"]);
  expect(crier.messages()).toEqual([]);
});
