import { afterAll, vi } from "vitest";

// A worker goes on to other files, which must not inherit this one's stand-ins.
afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
});
