import { connect } from "node:net";
import { expect, test, vi } from "vitest";
import { useCrier } from "./support/crier.ts";
import { IMAGE, siteWith } from "./support/publishing.ts";

const crier = useCrier();

test("the functions' clock and secrets stay out of the tests' own", async () => {
  const before = Date.now();
  await crier.advance(86_400);
  const { createdAt } = (await (await crier.site()).client("GET /v1/site")).site;
  expect(Date.parse(createdAt) - before).toBeGreaterThanOrEqual(86_400_000);
  expect(Date.now() - before).toBeLessThan(3_600_000);
  expect(process.env.CRIER_SECRETS).not.toBe(crier.stack.env.CRIER_SECRETS);
});

test("a pause of the functions passes on the stack's clock", async () => {
  const { site } = await siteWith(crier, "linkedin");
  const { offsetMs } = crier.stack.clock;
  await site.publish({ image: IMAGE });
  const upload = crier.stack.sandbox.requests.find(({ method }) => method === "PUT");
  expect(crier.sends("linkedin")[0].at - upload.at).toBeGreaterThanOrEqual(1999);
  expect(crier.stack.clock.offsetMs).toBeGreaterThan(offsetMs);
});

// The tests that look for secrets in the log would pass on an empty one.
test("the functions' log reaches the stack's file", async () => {
  const site = await crier.site();
  await site.connect("slack-webhook");
  const { id } = await site.delivery(await site.publish());
  expect(crier.logs()).toContain(id);
});

test("a connection to another machine is refused before its name is looked up", () => {
  const lookup = vi.fn();
  expect(() => connect({ host: "elsewhere.invalid", port: 443, lookup })).toThrow(
    "may not connect",
  );
  expect(lookup).not.toHaveBeenCalled();
});
