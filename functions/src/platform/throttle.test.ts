import { expect, onTestFinished, test, vi } from "vitest";
import { Throttle } from "./throttle.ts";

function setUp(width) {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const throttle = new Throttle(width, 1000);
  const running = new Map();
  const start = (how, name) =>
    throttle[how](() => new Promise((resolve, reject) => running.set(name, { resolve, reject })));
  const started = async (afterMs = 0) => {
    await vi.advanceTimersByTimeAsync(afterMs);
    return [...running.keys()].join("");
  };
  return { start, started, running };
}

test("work waits in order for a place, which success and failure both free", async () => {
  const { start, started, running } = setUp(2);
  const results = Promise.allSettled([..."abcd"].map((name) => start("inTurn", name)));
  expect(await started()).toBe("ab");
  running.get("b").reject("no");
  expect(await started()).toBe("abc");
  running.get("a").resolve(1);
  expect(await started()).toBe("abcd");
  for (const name of "cd") running.get(name).resolve(2);
  expect((await results).map(({ value, reason }) => value ?? reason)).toEqual([1, "no", 2, 2]);
});

test("work that does not wait still holds back the rest", async () => {
  const { start, started, running } = setUp(1);
  start("inTurn", "a");
  start("inTurn", "b");
  start("atOnce", "c");
  running.get("a").resolve();
  expect(await started()).toBe("ac");
  running.get("c").resolve();
  expect(await started()).toBe("acb");
});

test("stalled work gives up its place, once", async () => {
  const { start, started, running } = setUp(1);
  for (const name of "abc") start("inTurn", name);
  expect(await started(1000)).toBe("ab");
  running.get("a").resolve();
  expect(await started()).toBe("ab");
});
