import { join } from "node:path";
import { defineConfig } from "vitest/config";
import { FILES_BY_KIND } from "./test/support/kinds.ts";
import { LongFirst } from "./test/support/sequencer.ts";

const project = (name: string, settings: object) => ({
  test: {
    name,
    include: FILES_BY_KIND[name] ?? [],
    setupFiles: ["test/support/seed.ts", "test/support/unstub.ts"],
    // Only a hang should reach these: on a busy machine, a test can take five times as long.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 20_000, interval: 25 } },
    // A test and its functions take turns, and both wait at times. Three keep two cores busy.
    maxWorkers: 3,
    ...settings,
  },
});

const noStack = {
  alias: [
    { find: /^.*\/stack\.ts$/, replacement: join(import.meta.dirname, "test/support/no-stack.ts") },
  ],
};

export default defineConfig({
  test: {
    globalSetup: ["test/support/build.ts", "test/support/stacks-folder.ts"],
    sequence: { sequencer: LongFirst },
    projects: [
      project("unit", { ...noStack, isolate: false }),
      project("unit-mocked", noStack),
      project("service", { isolate: false, provide: { keepsStacks: true } }),
      // Each file has a worker and a stack of its own.
      project("apart", {}),
      // A campaign fills two cores, and its judge allows seconds for what takes milliseconds.
      project("campaigns", { maxWorkers: 1, sequence: { groupOrder: 1 } }),
    ],
  },
});
