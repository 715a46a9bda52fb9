import { expect, test } from "vitest";
import { slotsOf } from "../../test/queue/support.ts";
import { useBrowser } from "./support/browser.ts";
import { useWordPress } from "./support/site.ts";

const wp = useWordPress();
const browser = useBrowser(wp);
const { button, dialog, see } = browser;
const saved = async () => (await wp.site.client("GET /v1/connections")).data[0].settings;
const queued = async () => (await slotsOf(wp.site)).flatMap(({ share }) => share?.title ?? []);
/** Half a day away, so that none comes during a test. */
const SLOTS = [{ at: new Date(Date.now() + 12 * 3_600_000).toISOString().slice(11, 16) }];

test("an owner sets weekly slots and evergreen, and takes them away again", async () => {
  await wp.site.connect("mastodon");
  async function edit() {
    await browser.open("admin.php?page=crier-channels");
    await button("Edit").click();
    await browser.page.getByRole("tab", { name: "Queue" }).click();
  }
  async function save() {
    await button("Save", dialog()).click();
    await dialog().waitFor({ state: "detached" });
  }
  await edit();
  await browser.inspect("slots-none");
  await button("Add a time").click();
  await button("Add a time").click();
  await browser.group("Slots at 13:00").getByLabel("Time", { exact: true }).fill("18:30");
  for (const day of ["Sat", "Sun"])
    await button(day, browser.group("Slots at 18:30")).press("Space");
  await dialog().getByLabel("Fill empty slots from the archive").check();
  await dialog().getByLabel("Days between shares of a post").fill("60");
  await browser.inspectAtBothWidths("slots");
  await save();
  expect(await saved()).toMatchObject({
    slots: [{ at: "09:00" }, { at: "18:30", days: ["mon", "tue", "wed", "thu", "fri"] }],
    evergreen: { cooldownDays: 60, minAgeDays: 30 },
  });

  await edit();
  for (const _ of [1, 2]) await button("Remove this time").first().click();
  await see("whatever is still in the queue goes out");
  await save();
  expect(Object.keys(await saved()).filter((name) => /slots|evergreen/.test(name))).toEqual([]);
});

test("an editor sees the queue, its picks and its empty slots, and rearranges it", async () => {
  const { page } = browser;
  const old = [];
  for (const title of ["Knots for beginners", "A winter crossing", "The old lighthouse"]) {
    const { id } = await wp.admin.save({ title, date: "2020-01-01T09:00:00" });
    old.push({ id, title });
  }
  await wp.cron();
  await wp.site.connect("mastodon", {
    settings: { slots: SLOTS, evergreen: { cooldownDays: 90 } },
  });
  for (const title of ["Regatta results", "The ferry is back"]) await wp.admin.save({ title });
  await wp.cron();
  await expect.poll(async () => (await queued()).length).toBe(5);
  const [, , ...picks] = await queued();

  await browser.logIn(await wp.logIn("editor"));
  await browser.open("admin.php?page=crier-calendar");
  await see("Queued");
  await browser.inspectAtBothWidths("calendar-queue");
  await button("Next month").click();
  await page.locator(".crier-event--empty").last().click();
  await browser.inspect("calendar-empty-slots");
  await page.keyboard.press("Escape");

  await button("Queue").click();
  await button("Earlier: The ferry is back").press("Enter");
  await see("has been moved");
  await browser.inspectAtBothWidths("queue");
  expect(await page.locator(".crier :focus").count()).toBe(1);
  expect(await queued()).toEqual(["The ferry is back", "Regatta results", ...picks]);

  for (const [title, action] of [
    [picks[0], "Skip"],
    [picks[1], "Never pick this post"],
  ]) {
    await button(title).click();
    await browser.inspectAtBothWidths("queue-pick");
    await button(action).click();
    await button(action, page.getByRole("dialog", { name: action })).click();
    await button(title).waitFor({ state: "detached" });
  }
  await button(picks[2]).click();
  await button("Share next").click();
  await expect.poll(queued).toEqual([picks[2], "The ferry is back", "Regatta results"]);

  await browser.openClassic(old.find(({ title }) => title === picks[1]).id);
  await page.getByLabel("May fill an empty slot later").click();
  await expect.poll(queued).toContain(picks[1]);
  await button("Share", page.locator(".crier")).or(button("Share again")).click();
  await dialog().getByLabel("Share in the next free slot").check();
  await see("free slot", dialog().locator(".crier-forecast"));
  await browser.inspect("share-in-queue");
  await button("Add to the queue").click();
  await dialog().waitFor({ state: "detached" });
  const slots = await slotsOf(wp.site);
  expect(slots[3].share.title).toBe(picks[1]);
  expect(slots[3].share.isEvergreen).toBeUndefined();
  expect(wp.crier.messages()).toEqual([]);
});

test("an editor writes a note for the queue, with a picture from the library", async () => {
  const { page } = browser;
  await wp.site.connect("webhook");
  await wp.site.connect("mastodon", { settings: { slots: SLOTS } });
  await wp.php(
    `wp_insert_attachment(['post_title' => 'Quay', 'post_mime_type' => 'image/png'], 'quay.png');`,
  );
  await browser.logIn(await wp.logIn("editor"));
  await browser.open("admin.php?page=crier-calendar");
  await button("Write a note").click();
  expect(await dialog().getByLabel("Channel").locator("option").allTextContents()).toEqual([
    "Mastodon",
  ]);
  await dialog().getByLabel("Text", { exact: true }).fill("No ferry <today> & tomorrow");
  await button("Add a picture").click();
  await page.getByRole("tab", { name: "Media Library" }).click();
  await page.getByRole("checkbox", { name: "Quay" }).click();
  await button("Select").click();
  await page.getByLabel("Alternative text of picture 1").fill("An empty quay");
  await page.getByLabel("Share in the next free slot").check();
  await see("free slot", page.locator(".crier-forecast"));
  await browser.inspectAtBothWidths("note");
  await button("Add to the queue").click();
  await see("The note has been planned.");
  await button("Queue").click();
  await button("No ferry <today> & tomorrow").click();
  await browser.inspect("note-queued");
  await button("Edit the note").click();
  await page.getByLabel("Text", { exact: true }).fill("No ferry today");
  await button("Save").click();
  await see("The note has been changed.");

  const [{ share }] = await slotsOf(wp.site);
  expect(share.note).toBe("No ferry today");
  const [{ image }] = (await wp.site.client("GET /v1/posts", { ids: [share.postId] })).data;
  expect(image).toEqual({ url: expect.stringMatching(/quay\.png$/), alt: "An empty quay" });
});
