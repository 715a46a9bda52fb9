import { configDefaults, defineConfig } from "vitest/config";

const CAMPAIGNS = ["chaos/campaign.test.ts", "chaos/after/after.test.ts"];
const ELSEWHERE = ["wordpress/**", "test/package/**", "test/bluesky/**"];

const common = {
  setupFiles: "test/support/seed.ts",
  testTimeout: 60_000,
  hookTimeout: 60_000,
  expect: { poll: { timeout: 20_000, interval: 25 } },
};

export default defineConfig({
  test: {
    globalSetup: "test/support/build.ts",
    projects: [
      {
        test: {
          ...common,
          name: "service",
          exclude: [...configDefaults.exclude, ...ELSEWHERE, ...CAMPAIGNS],
          maxWorkers: 2,
        },
      },
      {
        // A campaign fills two cores, and its judge allows seconds for what takes milliseconds.
        test: {
          ...common,
          name: "campaigns",
          include: CAMPAIGNS,
          maxWorkers: 1,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
