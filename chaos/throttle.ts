/** Lets only so many calls run at once. The others wait, and start in the order that they came. */
export function throttled<In, Out>(
  run: (input: In) => Promise<Out>,
  limit: number,
): (input: In) => Promise<Out> {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (input) => {
    if (running < limit) running++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await run(input);
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}
