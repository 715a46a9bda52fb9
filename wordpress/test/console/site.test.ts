import { expect, test } from "vitest";
import { textOf, useCrier } from "../../../test/support/crier.ts";
import { useConsole } from "./support.ts";

const crier = useCrier({ atRealTime: true });
const browser = useConsole(crier);

const newSite = () => crier.site({ name: "Kiln & Co", timeZone: "Asia/Tokyo" });

test("a key signs in by keyboard, leaves only a cookie that scripts cannot read, and signs out", async () => {
  const site = await newSite();
  const { page } = browser;
  await browser.open();
  await browser.field("Key").fill("wrong");
  await page.keyboard.press("Enter");
  await browser.see("This key is wrong");
  await browser.inspect("sign-in");

  await browser.field("Key").fill(` "Bearer ${site.keys.admin}" `);
  await page.keyboard.press("Enter");
  await browser.see("Nothing has been sent yet");
  await browser.inspect("activity-empty");
  const kept = await page.evaluate(
    () => document.cookie + JSON.stringify([localStorage, sessionStorage]),
  );
  expect(kept).not.toMatch(/[\da-f]{48}/);
  expect(await page.context().cookies()).toMatchObject([{ httpOnly: true, sameSite: "Strict" }]);

  await browser.button("Sign out").click();
  await browser.see("Sign in to Crier");
  expect((await site.client("GET /v1/sessions")).data).toEqual([]);
});

test("an admin connects a channel, picks a post and shares it in their own words, on the site's clock", async () => {
  const site = await newSite();
  const { page } = browser;
  await site.publish({ id: "notes/first firing", title: "The <b>first</b> firing" });
  await browser.signIn(site);
  await browser.link("Channels").click();
  await browser.see("No channel is connected yet");
  await browser.inspect("channels-empty");

  await browser.button("Connect Mastodon").click();
  await browser.inspect("connect-dialog");
  await page.keyboard.press("Escape");
  await expect
    .poll(() => page.evaluate(() => document.activeElement.ariaLabel))
    .toBe("Connect Mastodon");
  await browser.button("Connect Slack").click();
  await browser
    .dialog()
    .getByLabel("Webhook URL")
    .fill(crier.provider("slack-webhook").account("a1b2c3").config.url);
  await browser.button("Connect", browser.dialog()).click();
  await browser.see("The channel is connected");

  await browser.button("Edit").click();
  await browser.see("A sample post");
  await browser.inspect("edit-dialog");
  await page.getByRole("tab", { selected: true }).press("ArrowRight");
  await browser.inspect("edit-dialog-next-tab");
  await page.keyboard.press("Escape");

  await browser.link("Posts").click();
  await browser.field("Search posts").fill("glaze");
  await browser.see("No post matches");
  await browser.field("Search posts").fill("firing");
  await browser.button("The first firing").waitFor();
  await browser.inspect("posts");
  await browser.button("The first firing").click();
  await browser.button("Share").click();
  await browser.field("Your own words").fill("Out of the kiln");
  await browser.see("Out of the kiln", page.locator(".crier-preview"));
  await browser.button("Share now").click();
  await expect
    .poll(() => crier.messages().map(textOf))
    .toEqual([expect.stringContaining("Out of the kiln")]);

  const day = new Date(Date.now() + 3 * 86_400_000).toISOString().slice(0, 10);
  await browser.button("Share again").click();
  await browser.field("Share at a later time").check();
  await browser.dialog().locator("[type=datetime-local]").fill(`${day}T18:30`);
  await browser.inspect("composer");
  await browser.button("Schedule").click();
  await browser.see("18:30", browser.dialog());
  await browser.inspect("post");
  const { data } = await site.client("GET /v1/shares", { postId: "notes/first firing" });
  expect(data.map(({ at }) => at)).toContain(`${day}T09:30:00.000Z`);

  await browser.open(`?screen=calendar&month=${day.slice(0, 7)}`);
  await browser.see("18:30 · Planned");
  await browser.inspect("calendar");
});

test("an email's preview keeps its styles under the page's policy", async () => {
  const site = await newSite();
  await site.connect("email");
  await browser.signIn(site);
  await browser.open("?screen=channels");
  await browser.button("Edit").click();
  const styled = browser.page.frameLocator("iframe").locator("[style]").first();
  expect(await styled.evaluate(({ style }) => style.length)).toBeGreaterThan(0);
});

test("a read-only link shows the log and its export, and offers no way to change anything", async () => {
  const site = await newSite();
  const { page } = browser;
  await site.connect("slack-webhook");
  await site.connect("mastodon", { settings: { approval: true } });
  crier.fail("slack-webhook", 400);
  await site.publish();
  await browser.signIn(site, { role: "viewer", name: "Ada" });
  await browser.see("Failed", page.getByRole("table"));
  await browser.inspect("activity");
  expect(await page.getByRole("navigation").getByRole("link").allInnerTexts()).not.toContain(
    "Channels",
  );

  await browser.button("Export").click();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    browser.button("Download as CSV").click(),
  ]);
  expect(download.suggestedFilename()).toBe("crier-deliveries.csv");

  await page.getByRole("tab", { name: "To approve" }).click();
  await browser.field("Text").waitFor();
  expect(await page.getByRole("tabpanel").getByRole("button").count()).toBe(0);
  await page.getByRole("tab", { name: "Needs attention" }).click();
  await browser.see("An administrator can answer these");
  await browser.inspect("attention");
  await browser.open("?screen=channels");
  await browser.see("your role may not open it");
});

test("an admin hands out a link and revokes it, and a session that ends keeps what was typed", async () => {
  const site = await newSite();
  await browser.signIn(site);
  await browser.link("Access").click();
  await browser.button("New sign-in link").click();
  await browser.field("Whom it is for").fill("Grace");
  const [own] = (await site.client("GET /v1/sessions")).data;
  await site.client("DELETE /v1/sessions/:id", { id: own.id });
  await browser.button("Create").click();
  await browser.field("Key").fill(site.keys.admin);
  await browser.inspect("signed-out");
  await browser.button("Sign in").click();
  await browser.button("Create").click();
  const url = await browser.field("Sign-in link").inputValue();
  await browser.inspect("sign-in-link");
  await browser.button("Done").click();
  await browser.see("Link not opened yet", browser.row("Grace"));
  await browser.see("This browser");
  await browser.inspect("access");

  await browser.confirm("Revoke", browser.row("Grace"));
  await browser.row("Grace").waitFor({ state: "detached" });
  await browser.page.context().clearCookies();
  await browser.page.goto(url);
  await browser.see("This link has been used, has expired or has been revoked");
});

test("a tab does not act on the site that another tab has signed in to since", async () => {
  const [site, other] = [await newSite(), await crier.site({ name: "Other" })];
  await browser.signIn(site);
  await browser.link("Settings").click();
  await browser.button("Edit").click();
  const second = await browser.page.context().newPage();
  await second.goto((await other.client("POST /v1/sign-in-links")).url);
  await browser.see("Other", second);
  await browser.field("Name").fill("Renamed");
  await browser.button("Save").click();
  await browser.see("signed in to another site", browser.dialog());
  expect((await other.client("GET /v1/site")).site.name).toBe("Other");
});

test("every screen says that it is loading, says that it failed, and can be tried again", async () => {
  const site = await newSite();
  const { page } = browser;
  await browser.signIn(site);
  const links = await page.getByRole("navigation").getByRole("link").all();
  for (const href of await Promise.all(links.map((link) => link.getAttribute("href")))) {
    const outage = Promise.withResolvers();
    await page.route(/\/v1\/(?!site\b)/, (route) => outage.promise.then(() => route.abort()));
    await page.goto(href);
    await browser.see("Kiln & Co");
    await browser.see("Loading…");
    outage.resolve();
    await browser.see("Crier cannot be reached");
    await browser.inspect(`${href.split("=")[1]}-failed`);
    await page.unrouteAll();
    while (await browser.button("Retry").count()) {
      const failed = await browser.button("Retry").count();
      await browser.button("Retry").first().click();
      await expect.poll(() => browser.button("Retry").count()).toBeLessThan(failed);
    }
  }
});
