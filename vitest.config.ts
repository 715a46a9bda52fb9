import { configDefaults, defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    exclude: [...configDefaults.exclude, "wordpress/**", "test/package/**", "test/bluesky/**"],
    globalSetup: "test/support/build.ts",
    setupFiles: "test/support/seed.ts",
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 25 } },
    maxWorkers: 2,
  },
});
