import { defineConfig } from "vitest/config";
import { EMBEDDING } from "../test/support/embedding.ts";

const common = {
  testTimeout: 120_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 30_000, interval: 100 } },
  maxWorkers: 2,
  isolate: false,
  ...EMBEDDING,
};
const project = (name: string, files: { include?: string[]; exclude?: string[] }) => ({
  test: {
    ...common,
    name,
    env: { WORDPRESS_EDITION: name },
    include: ["test/*.test.ts"],
    ...files,
  },
});

export default defineConfig({
  test: {
    globalSetup: ["test/support/build.ts", "../test/support/stacks-folder.ts"],
    projects: [
      project("current", { exclude: ["test/network.test.ts"] }),
      project("network", { exclude: ["test/directory.test.ts"] }),
      project("console", { include: ["test/console/*.test.ts"] }),
      project("oldest", {
        include: ["test/{at-once,identity,journey,paywalls,publishing}.test.ts"],
      }),
    ],
  },
});
