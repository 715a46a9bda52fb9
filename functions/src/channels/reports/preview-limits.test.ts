import { expect, onTestFinished, test, vi } from "vitest";
import { withinLimits } from "./preview-limits.ts";

test("previews stop, naming the limit, once they have taken 3 s", async () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  const previewFor = vi.fn(async () => {
    vi.advanceTimersByTime(240);
    return {};
  });
  await expect(withinLimits(Array(2000).fill({}), previewFor)).rejects.toThrow("more than 3 s");
  expect(previewFor).toHaveBeenCalledTimes(13);
});
