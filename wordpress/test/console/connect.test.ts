import { expect, test } from "vitest";
import { useCrier } from "../../../test/support/crier.ts";
import { useConsole } from "./support.ts";

const crier = useCrier({ atRealTime: true });
const browser = useConsole(crier);

async function answerProvider(account, answer = "Allow") {
  await browser.field("Account name").fill(account);
  await browser.button(answer).click();
}

test("an admin makes a link, with which a client signs in to Facebook and chooses a Page", async () => {
  const site = await crier.site({ name: "Kiln & Co" });
  const { page } = browser;
  await browser.signIn(site);
  await browser.link("Channels").click();
  await browser.button("Make a link").click();
  await browser.field("What it is for").selectOption({ label: "New Facebook account" });
  await browser.button("Make a link", browser.dialog()).click();
  const url = await browser.field("Link").inputValue();
  await browser.button("Done").click();
  await browser.button("Revoke").waitFor();
  await browser.inspect("connect-links");

  await page.context().clearCookies();
  await page.goto(url);
  await browser.see("Kiln & Co");
  await browser.inspect("link");
  await browser.button("Continue to Facebook").click();
  await answerProvider("agency", "Deny");
  await browser.see("Access was denied at Facebook");
  await browser.button("Continue to Facebook").click();
  await answerProvider("agency");
  await page.getByRole("combobox").selectOption({ index: 2 });
  const chosen = await page.getByRole("combobox").inputValue();
  await browser.inspect("link-choice");
  await browser.button("Save").click();
  await browser.see("The account is connected");
  await browser.inspect("link-done");
  expect((await site.client("GET /v1/connections")).data).toMatchObject([
    { config: { pageId: chosen }, health: { status: "healthy" } },
  ]);

  await page.goto(url);
  await browser.see("This link no longer works");
  await browser.inspect("link-spent");
});

test("a link takes a new webhook address, after saying what is wrong with another", async () => {
  const site = await crier.site();
  const { id } = await site.connect("slack-webhook");
  await browser.page.goto((await site.client("POST /v1/connect-links", { connectionId: id })).url);
  await browser.field("Webhook URL").fill("https://example.org/hook");
  await browser.page.keyboard.press("Enter");
  await browser.page.getByRole("alert").waitFor();
  await browser.inspect("link-paste");
  const { url } = crier.provider("slack-webhook").account("f00dfeed").config;
  await browser.field("Webhook URL").fill(url);
  await browser.button("Connect").click();
  await browser.see("The account is connected");
  await site.publish();
  expect(crier.sends("slack-webhook").map((each) => each.url.href)).toEqual([url]);
});

test("the operator signs in to a provider from a site's Channels, and comes back there", async () => {
  const site = await crier.site();
  await browser.signIn();
  await browser.open(`?site=${site.id}&screen=channels`);
  await browser.button("Connect LinkedIn").click();
  await browser.button("Connect", browser.dialog()).click();
  await answerProvider("ada");
  await browser.see("The account is connected");
  await browser.inspect("channels");
});
