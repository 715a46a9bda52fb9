import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useCrier } from "../../../test/support/crier.ts";
import { useConsole } from "./support.ts";

const crier = useCrier({ atRealTime: true });
const browser = useConsole(crier);

test("the operator creates a site, caps, exports and suspends it, and erases it", async () => {
  const { page } = browser;
  await browser.signIn();
  await browser.see("There are no sites yet");
  await browser.inspect("sites-empty");
  await browser.link("Alerts").click();
  await browser.see("No site needs attention");
  await browser.inspect("alerts-empty");

  await browser.link("Sites").click();
  await browser.button("New site").click();
  await browser.field("Name").fill("<Kiln> & Co");
  await browser.field("Address").fill("ftp://kiln.example");
  await browser.button("Create").click();
  await page.locator(".crier-field-error").waitFor();
  await browser.inspect("new-site");
  await browser.field("Address").fill("kiln.example");
  await browser.field("Time zone").selectOption("Europe/Berlin");
  await browser.button("Create").click();
  await browser.field("Admin key").waitFor();
  await browser.inspect("new-site-keys");
  await browser.button("Done").click();

  await browser.link("<Kiln> & Co").click();
  await browser.link("Access").click();
  await browser.button("New key").click();
  await browser.field("What it is for").fill("Reports");
  await browser.button("Create").click();
  await browser.button("Done").click();
  await browser.see("Read-only", browser.row("Reports"));
  await browser.inspect("keys");

  await browser.link("Settings").click();
  await browser.button("Set caps").click();
  await browser.field("Messages").fill("500");
  await browser.field("X’s charges, in US dollars").fill("12.5");
  await browser.inspect("caps");
  await browser.button("Save").click();
  await browser.see("of $12.50");
  await browser.confirm("Suspend");
  await browser.see("This site is suspended");
  await browser.inspect("settings");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    browser.button("Export").click(),
  ]);
  expect(JSON.parse(readFileSync(await download.path(), "utf8")).site).toMatchObject({
    ...{ url: "https://kiln.example/", timeZone: "Europe/Berlin" },
    ...{ monthlyMessages: 500, suspended: true },
  });

  await browser.button("Erase").click();
  await browser.dialog().getByRole("textbox").fill("yes");
  await page.keyboard.press("Enter");
  await browser.see("Type the word");
  await browser.dialog().getByRole("textbox").fill("Erase");
  await page.keyboard.press("Enter");
  await browser.see("There are no sites yet");
  expect(crier.stored()).not.toContain("kiln.example");
});

test("of more sites than a page holds, the troubled come first and lead to their remedy", async () => {
  const { page } = browser;
  await Promise.all(
    Array.from({ length: 100 }, (_, index) =>
      crier.site({ name: `Shop ${index}`, url: `https://shop${index}.example` }),
    ),
  );
  const [calm, capped, failing] = [
    await crier.site({ name: "Harbour Notes", monthlyMessages: 4, monthlyChargesUsd: 5 }),
    await crier.site({ name: "Tide Tables", monthlyMessages: 1 }),
    await crier.site({ name: "Wheel and Kiln" }),
  ];
  await calm.connect("x");
  for (const site of [calm, capped, failing]) await site.connect("slack-webhook");
  for (const site of [calm, capped, capped, capped]) await site.publish();
  crier.fail("slack-webhook", 400);
  await failing.publish();

  await browser.signIn();
  await browser.see("103 sites, of which 2 need attention");
  expect((await page.locator(".console-name").allInnerTexts()).slice(0, 3)).toEqual([
    "Tide Tables",
    "Wheel and Kiln",
    "Harbour Notes",
  ]);
  await browser.see("$0.21 of $5.00", browser.row("Harbour Notes"));
  await browser.inspect("sites");
  await browser.field("Search sites").fill("https://SHOP99.example/");
  expect(await page.locator(".console-name").allInnerTexts()).toEqual(["Shop 99"]);

  await browser.link("Alerts").click();
  await browser.see("cap on messages is reached");
  await browser.inspect("alerts");
  await browser.link("Wheel and Kiln").click();
  await browser.button("Retry").click();
  await expect
    .poll(async () => (await failing.client("GET /v1/status")).data[0].use.messages)
    .toBe(1);
});

test("the operator's screens say that they failed, and can be tried again", async () => {
  await browser.signIn();
  for (const [screen, text] of [
    ["sites", "There are no sites"],
    ["alerts", "No site needs attention"],
  ]) {
    await browser.page.route(/\/v1\//, (route) => route.fulfill({ status: 502 }));
    await browser.open(`?screen=${screen}`);
    await browser.see("Crier answered HTTP 502");
    await browser.inspect(`${screen}-failed`);
    await browser.page.unrouteAll();
    await browser.button("Retry").click();
    await browser.see(text);
  }
  await browser.open(`?site=site_${"0".repeat(20)}`);
  await browser.see("There is no such site");
  await browser.link("All sites").waitFor();
});
