import { expect, test } from "vitest";
import { useCrier } from "../../../../../test/support/crier.ts";
import { answerWith, callsTo, siteWith } from "../../../../../test/support/publishing.ts";
import { choicesBefore } from "../../../../../test/support/refusals.ts";

const crier = useCrier();

test.each([
  ["listmonk.example.net/admin/campaigns/3", "https://listmonk.example.net"],
  ["http://example.com/news/admin", "https://example.com/news"],
])("takes the server %s", async (pasted, serverUrl) => {
  expect(
    (await siteWith(crier, "listmonk", { config: { serverUrl: pasted } })).connection.config,
  ).toMatchObject({ serverUrl });
});

test("lists the lists, and finds fault with one that is not there", async () => {
  expect(await choicesBefore(crier, "listmonk", "listId")).toEqual([
    ["1", "Harbour Notes readers"],
    ["2", "Members"],
  ]);
  expect(
    (await siteWith(crier, "listmonk", { config: { listId: 9 } })).connection.health.message,
  ).toContain("listId:");
});

test("never starts a campaign again that a person has paused", async () => {
  const { site } = await siteWith(crier, "listmonk", { config: { send: true } });
  answerWith(crier, /\/status$/, "drop", { afterStoring: true });
  answerWith(crier, /^GET \/api\/campaigns\/\d+$/, () =>
    Response.json({ data: { id: 1, status: "paused" } }),
  );
  await site.publish();
  await crier.advance(600);
  expect(callsTo(crier, /\/status$/)).toHaveLength(1);
});
