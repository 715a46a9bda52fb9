export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

/**
 * Takes each measurement once a round, so that a slow moment on the machine falls on all alike.
 * Resolves to the medians. That of a measurement that is missing is NaN.
 */
export async function interleaved<Name extends string>(
  rounds: number,
  measurements: Record<Name, (() => Promise<number>) | undefined>,
): Promise<Record<Name, number>> {
  const taken = new Map<string, number[]>();
  for (let round = 0; round < rounds; round++) {
    for (const [name, measure] of Object.entries<(typeof measurements)[Name]>(measurements))
      if (measure) taken.set(name, [...(taken.get(name) ?? []), await measure()]);
  }
  const medians = Object.keys(measurements).map((name) => [name, median(taken.get(name) ?? [])]);
  return Object.fromEntries(medians);
}
