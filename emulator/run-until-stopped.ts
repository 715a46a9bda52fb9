import { messageOf } from "../functions/src/platform/errors.ts";
import { UsageError } from "../terminal/usage-error.ts";

/**
 * Runs a command, and stops what it registered with `resources` when it ends or a signal comes.
 * `main` resolves to an exit code, or to undefined to stay up.
 */
export async function runUntilStopped(
  main: (resources: AsyncDisposableStack) => Promise<number | undefined>,
  asJson = false,
): Promise<never> {
  const resources = new AsyncDisposableStack();
  const { promise: exitCode, resolve } = Promise.withResolvers<number>();
  let isUp = false;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"])
    process.on(signal, () => resolve(isUp ? 0 : 130));
  main(resources).then(
    (code) => {
      isUp = code === undefined;
      if (code !== undefined) resolve(code);
    },
    (error: unknown) => {
      const code = error instanceof UsageError ? "usage" : "failed";
      if (asJson) console.error(JSON.stringify({ error: { code, message: messageOf(error) } }));
      else console.error(error instanceof UsageError ? error.message : error);
      resolve(1);
    },
  );
  const code = await exitCode;
  await resources.disposeAsync();
  process.exit(code);
}
