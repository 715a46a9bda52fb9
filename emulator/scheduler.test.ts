import { expect, onTestFinished, test, vi } from "vitest";
import { Clock } from "./clock.ts";
import { Scheduler } from "./scheduler.ts";

test("a jump waits for the schedule that it makes due, however long the functions take to hear", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const steps = [];
  const taking = (ms, step) => () =>
    new Promise((resolve) => setTimeout(() => resolve(steps.push(step)), ms));
  const scheduler = new Scheduler(
    { sweep: { scheduleTrigger: { schedule: "every 1 minutes" } } },
    new Clock(new Map()),
    { drain: async () => {} },
    { shareClock: taking(1500, "heard"), run: taking(2000, "swept") },
  );
  scheduler.jump(60_000).then(() => steps.push("jumped"));
  await vi.advanceTimersByTimeAsync(5000);
  scheduler.stop();
  expect(steps).toEqual(["heard", "swept", "jumped"]);
});
