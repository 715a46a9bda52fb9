import { connect } from "node:net";
import { expect, test, vi } from "vitest";
import { useCrier } from "./support/crier.ts";

const crier = useCrier();

test("the functions' clock and secrets stay out of the tests' own", async () => {
  const before = Date.now();
  await crier.advance(86_400);
  const { createdAt } = (await (await crier.site()).client("GET /v1/site")).site;
  expect(Date.parse(createdAt) - before).toBeGreaterThanOrEqual(86_400_000);
  expect(Date.now() - before).toBeLessThan(3_600_000);
  expect(process.env.CRIER_SECRETS).not.toBe(crier.stack.env.CRIER_SECRETS);
});

test("a connection to another machine is refused before its name is looked up", () => {
  const lookup = vi.fn();
  expect(() => connect({ host: "elsewhere.invalid", port: 443, lookup })).toThrow(
    "may not connect",
  );
  expect(lookup).not.toHaveBeenCalled();
});
