import { expect, test } from "vitest";
import { judgeQuota } from "./region-checks.ts";
import { regionFor, wishesOf } from "./settings.ts";

const wishes = (region?, ...assignments) => wishesOf("harbour-notes", region, assignments);

test.each([
  [
    " crier_base_url = <https://crier.example.com/channelsApi/v1?x=1> ",
    { CRIER_BASE_URL: "https://crier.example.com" },
  ],
  ["CRIER_BASE_URL=crier.example.com:443", { CRIER_BASE_URL: "https://crier.example.com" }],
  ['OPENAI_MODEL="gpt-next"', { OPENAI_MODEL: "gpt-next" }],
  ["CRIER_BASE_URL=", { CRIER_BASE_URL: "" }],
])("--set %s", (assignment, settings) => {
  expect(wishes(undefined, assignment).settings).toEqual(settings);
});

test.each([
  ["CRIER_BASE_URL=http://crier.example.com", /^CRIER_BASE_URL: must be an https address/],
  ["CRIER_BASE_URL=https://channelsapi-abc-uc.a.run.app", /one function's address/],
  ["CRIER_SCALE=many", /^CRIER_SCALE: must be a (whole )?number/],
  ["OPENAI_API_KEY=CANARY", /^--set: must be NAME=VALUE(?!.*CANARY).*crier secrets set/],
])("--set %s is refused", (assignment, message) => {
  expect(() => wishes(undefined, assignment)).toThrow(message);
});

test("a new deployment goes where it is told, or beside its database", () => {
  expect(regionFor(wishes('"europe-west3 (Frankfurt)"'), [], { locationId: "eur3" })).toBe(
    "europe-west3",
  );
  const beside = (locationId) => regionFor(wishes(), [], { locationId });
  expect(["eur3", "nam5", "asia-east1"].map(beside)).toEqual([
    "europe-west1",
    "us-central1",
    "asia-east1",
  ]);
  expect(() => wishes("eur3")).toThrow("--region: must be one region, such as europe-west1.");
  expect(() => wishes("us-central1-a")).toThrow("--region: must be one region");
});

test.each([
  [20, 1, "ok", /may use 19\.$/],
  [20, 2, "ok", /may use 37\. Under full load/],
  [20, 6, "failed", /allows 20/],
  [9, 1, "failed", /allows 9/],
])("a quota of %i CPUs, at scale %i", (cpus, scale, status, detail) => {
  expect(judgeQuota(cpus, scale, "harbour-notes")).toMatchObject({
    status,
    detail: expect.stringMatching(detail),
  });
});
