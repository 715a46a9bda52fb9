import { expect, test } from "vitest";
import { useCrier } from "./support/crier.ts";

const crier = useCrier({ env: { CRIER_BASE_URL: "https://crier.example.com" } });

test("with a custom domain as the base URL, a task still arrives", async () => {
  const site = await crier.site();
  await site.connect("slack-webhook");
  crier.fail("slack-webhook", 503);
  const event = await site.publish();
  await crier.advance(600);
  expect([await site.results(event), crier.messages().length]).toEqual([["delivered"], 1]);
});
