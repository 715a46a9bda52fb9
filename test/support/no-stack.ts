/** Stands in for `emulator/stack.ts` in unit tests. */
export function startStack() {
  throw new Error("A unit test must not start a stack. See test/support/kinds.ts.");
}
