import { expect, test } from "vitest";
import { runCampaign } from "./campaign.ts";

const TIMEOUT_MS = 600_000;

async function run(plan) {
  const resources = new AsyncDisposableStack();
  try {
    return await runCampaign(resources, { seed: 1, sites: 3, instances: 2, ...plan });
  } finally {
    await resources.disposeAsync();
  }
}

test("a short campaign breaks no promise", { timeout: TIMEOUT_MS }, async () => {
  const { breaches, struck, acts, deliveries, endings } = await run({ deliveries: 400 });
  expect(Object.entries(breaches).filter(([, cases]) => cases.length > 0)).toEqual([]);
  expect(endings.delivered).toBeGreaterThan(deliveries / 2);
  for (const kind of ["SIGKILL", "Firestore error", "task lost", "trigger doubled", "provider"])
    expect([...struck.keys()].join()).toContain(kind);
  expect(acts.filter(({ isAccepted }) => isAccepted).map(({ kind }) => kind)).toEqual(
    expect.arrayContaining(["withdraw", "go private", "pause", "approve", "replay"]),
  );
});

test("with claims broken, the judge finds duplicates", { timeout: TIMEOUT_MS }, async () => {
  const { breaches } = await run({ deliveries: 400, breakClaims: true });
  expect(breaches["duplicate on a hold channel"]).not.toEqual([]);
});
