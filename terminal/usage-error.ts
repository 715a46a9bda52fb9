/** A mistake that the person at the terminal can fix. It is printed without a stack trace. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}
