import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { extractText } from "unpdf";
import { expect, test } from "vitest";
import { useCrier } from "../support/crier.ts";

const crier = useCrier();

/** Each page's text, as PDF.js reads it. */
async function pagesOf(site, name, query = "") {
  const reply = await fetch(
    `${crier.stack.baseUrl}/channelsApi/v1/deliveries/export?format=pdf${query}`,
    {
      headers: { authorization: `Bearer ${site.keys.editor}` },
    },
  );
  expect([reply.status, reply.headers.get("content-type")]).toEqual([200, "application/pdf"]);
  const bytes = await reply.bytes();
  if (process.env.SCREENSHOTS) writeFileSync(join(process.env.SCREENSHOTS, `${name}.pdf`), bytes);
  return (await extractText(bytes)).text;
}

test("the report has the totals, each channel, the best posts and what failed, in any script", async () => {
  const site = await crier.site({ name: "港のノート Harbour Notes" });
  await site.connect("mastodon", { settings: { engagement: true } });
  await site.connect("slack-webhook");
  for (const title of [
    "窯の記録：最初の焼成で学んだこと",
    "ملاحظات عن الفرن الأول",
    "한국어 제목",
    "A very long title ".repeat(12),
    "Заметки 🎉",
  ]) {
    await site.publish({ title });
    await crier.advance(86_400);
  }
  crier.fail("slack-webhook", crier.provider("slack-webhook").refusals.rejected);
  await site.publish({ title: "The one that failed" });

  const text = (await pagesOf(site, "report")).join("\n");
  expect(text).toMatch(/^11\s+Delivered\s+1\s+Failed/m);
  expect(text).toMatch(/^Mastodon 6 0 0 [\d,]+ [\d,]+ [\d,]+ –$/m);
  expect(text).toMatch(/^Slack 5 1 0 – – – –$/m);
  for (const words of [
    "港のノート",
    "窯の記録：最初の焼成で学んだこと",
    "한국어 제목",
    "Заметки",
    "…",
  ])
    expect(text).toContain(words);
  expect(text).toMatch(/What failed.*The one that failed.*Slack: /s);
});

test("many failures run over numbered pages, and the report says how many it left out", async () => {
  const site = await crier.site({ floodGuard: { maxAnnouncements: 100 } });
  await site.connect("slack-webhook");
  crier.fail("slack-webhook", crier.provider("slack-webhook").refusals.rejected, {
    times: Infinity,
  });
  for (let count = 0; count < 52; count++) await site.send(site.event());
  await crier.advance(60);
  const pages = await pagesOf(site, "failures");
  expect(pages.length).toBeGreaterThan(1);
  expect(pages.at(-1)).toMatch(
    new RegExp(`the latest 50 of 52.*${pages.length} / ${pages.length}`, "s"),
  );
});

test("an empty period says so", async () => {
  const [page, ...rest] = await pagesOf(
    await crier.site(),
    "empty",
    "&since=2026-01-01&until=2026-01-31",
  );
  expect([page, rest]).toEqual([
    expect.stringMatching(/1 January 2026 to 31 January 2026.*Nothing was sent/s),
    [],
  ]);
});
