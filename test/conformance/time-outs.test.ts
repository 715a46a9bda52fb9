// No integration guesses what silence means.
import { expect, test } from "vitest";
import { SHORT_TIME_OUT, useCrier } from "../support/crier.ts";
import { INTEGRATIONS, sendUnclearly } from "./support.ts";

const crier = useCrier(SHORT_TIME_OUT);

test("no channel guesses after a time-out, once the message is stored", async () => {
  // Each begins once the last one hangs, so that they all wait together.
  // One that needs approval goes first, since it gets that only while no other is hanging.
  const rank = ({ approvalReason }) => (approvalReason ? 0 : 1);
  const sendings = [];
  for (const integration of INTEGRATIONS.toSorted((a, b) => rank(a) - rank(b))) {
    sendings.push(sendUnclearly(crier, integration, "hang", true));
    await expect.poll(() => crier.sends(integration.metadata.id)).not.toEqual([]);
  }
  const checks = await Promise.all(sendings);
  await crier.advance(600);
  for (const expectNoGuess of checks) await expectNoGuess();
});
