import { defineConfig } from "vitest/config";
import { EMBEDDING } from "../support/embedding.ts";

// Ghost is a large download and needs a C++ compiler, so `npm test` leaves these out.
export default defineConfig({
  test: {
    root: import.meta.dirname,
    globalSetup: "install.ts",
    testTimeout: 60_000,
    hookTimeout: 120_000,
    ...EMBEDDING,
  },
});
