// WordPress and Chromium take seconds to start, and more to warm up. So a worker keeps one of each.
const kept = [];

/** Has `stop` run when the worker is ended. */
export function keepUntilExit(stop) {
  kept.push(stop);
}

for (const signal of ["SIGINT", "SIGTERM"])
  process.once(signal, async () => {
    await Promise.allSettled(kept.map((stop) => stop()));
    process.kill(process.pid, signal);
  });
