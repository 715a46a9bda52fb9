import { expect, test } from "vitest";
import { callAsGhost, FEED_URL, HOUR, rss, serving } from "../../../test/sources/support.ts";
import { textOf, useCrier } from "../../../test/support/crier.ts";
import { useConsole } from "./support.ts";

const crier = useCrier({ atRealTime: true });
const browser = useConsole(crier);

async function openSources() {
  const site = await crier.site({ name: "Kiln & Co" });
  await site.connect("slack-webhook");
  await browser.signIn(site);
  await browser.link("Sources").click();
  await browser.see("There are no sources yet");
  return site;
}

test("an admin finds a site's feed, adds it, pauses it, and learns when it fails", async () => {
  await openSources();
  const { page } = browser;
  await browser.inspect("sources-empty");
  const old = [
    { title: "Ash &lt;glazes&gt;", slug: "ash", pubDate: "1 Mar 2026" },
    "The first firing",
  ];
  const feed = serving(crier, FEED_URL, rss(...old));
  serving(
    crier,
    "https://example.com/",
    '<html><link rel="alternate" type="application/rss+xml" href="/feed.xml">',
  );

  await browser.button("Add a feed").click();
  await browser.field("Address").fill("example.com/nothing");
  await page.keyboard.press("Enter");
  await browser.see("HTTP 404");
  await browser.inspect("feed-refused");
  await browser.field("Address").fill("example.com");
  await page.keyboard.press("Enter");
  await browser.see("Ash <glazes>");
  await browser.inspect("feed-found");
  await browser.button("Add this feed").click();

  await browser.button("Pause").click();
  await browser.see("Paused");
  feed.answer = rss("During the pause", ...old);
  await browser.button("Resume").click();
  await browser.field("Announce what was published during the pause").uncheck();
  await browser.inspect("source-resume");
  await browser.button("Resume", browser.dialog()).click();
  await browser.see("Active");
  await crier.advance(1);
  feed.answer = rss("Afterwards", "During the pause", ...old);
  await browser.button("Read now").click();
  await browser.see("Found new posts");
  await crier.advance(0);
  expect(crier.messages().map(textOf)).toEqual([expect.stringContaining("Afterwards")]);

  feed.answer = () => new Response("", { status: 500 });
  await crier.advance(2 * HOUR);
  await browser.open("?screen=activity&tab=attention");
  await browser.see("HTTP 500");
  await browser.inspect("source-attention");
  await browser.link("Open Sources").click();
  await browser.see("Failing");
  await browser.inspect("source-failing");
  await browser.confirm("Delete");
  await browser.see("There are no sources yet");
});

test("Ghost's secret is shown once, and its first call shows", async () => {
  await openSources();
  await browser.button("Connect Ghost").click();
  const [url, secret] = [
    await browser.field("Target URL").inputValue(),
    await browser.field("Secret").inputValue(),
  ];
  await browser.inspect("ghost-set-up");
  await browser.button("Done").click();
  await browser.see("Ghost has not called yet");
  await browser.inspect("ghost-waiting");
  expect((await callAsGhost(url, secret, { post: { current: {}, previous: {} } })).status).toBe(
    202,
  );
  await browser.see("Last call");
});
