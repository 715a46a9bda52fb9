import { expect, test } from "vitest";
import { parseSettings } from "./parse-settings.ts";

test("a stored template that would now be refused does not stand in the way of other edits", () => {
  const stored = { template: "%title%" };
  const parse = (changes) => parseSettings({ metadata: { name: "Chat" } }, changes, stored);
  expect(parse({ ...stored, delaySeconds: 5 })).toEqual({ ...stored, delaySeconds: 5 });
  expect(() => parse({ template: "%title%!" })).toThrow("Write {{ title }}.");
});
