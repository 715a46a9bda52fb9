/** Runs `create` on first use and keeps the result, so that a cold start pays only for its needs. */
export function lazy<T>(create: () => T): () => T {
  let cached: { value: T } | undefined;
  return () => {
    cached ??= { value: create() };
    return cached.value;
  };
}

/** Keeps the last result, for a fan-out that asks the same thing for each of its deliveries in turn. */
export function keepingLast<Args extends unknown[], T>(
  compute: (...args: Args) => T,
  inputsOf: (...args: Args) => unknown[] = (...args) => args,
): (...args: Args) => T {
  let last: { inputs: unknown[]; value: T } | undefined;
  return (...args) => {
    const inputs = inputsOf(...args);
    const isSame = (input: unknown, index: number): boolean => input === inputs[index];
    if (last?.inputs.length !== inputs.length || !last.inputs.every(isSame))
      last = { inputs, value: compute(...args) };
    return last.value;
  };
}
