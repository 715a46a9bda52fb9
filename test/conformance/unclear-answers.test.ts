// No integration guesses what an unclear answer means.
import { expect, test } from "vitest";
import { useCrier } from "../support/crier.ts";
import { describeChannels, HUGE, sendUnclearly } from "./support.ts";

const crier = useCrier();

const gatewayError = () =>
  new Response("<html><h1>504 Gateway Time-out</h1></html>", { status: 504 });

describeChannels(crier, ({ id, integration, connected }) => {
  test.each([
    ["a reset", true, "drop"],
    ["a gateway error in HTML", true, gatewayError],
    ["a reset", false, "drop"],
  ])("never guesses after %s (stored: %s)", async (_, afterStoring, answer) => {
    const expectNoGuess = await sendUnclearly(crier, integration, answer, afterStoring);
    await crier.advance(600);
    await expectNoGuess();
  });

  // A feed's protocol defines success by the status alone.
  if (!integration.isFeed) {
    test.each([
      ["HTML", "<html>Sign in to the network</html>"],
      ["huge", HUGE],
    ])("does not take a 200 that is %s for a delivery", async (_, body) => {
      const { site } = await connected({ settings: { onUnknown: "hold" } });
      crier.fail(id, () => new Response(body));
      const { attempts } = await site.delivery(await site.publish());
      expect(attempts[0].outcome).not.toBe("delivered");
    });
  }
});
