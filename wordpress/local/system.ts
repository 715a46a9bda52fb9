import { execFile, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { UsageError } from "../../terminal/usage-error.ts";

const PACKAGES = "mariadb-server php-cli php-mysql php-curl php-xml php-mbstring php-gd";
const START_TIMEOUT_MS = 60_000;
// Debian keeps the database server where only root's PATH looks.
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

export function assertPackages(): void {
  const works = (command: string, ...args: string[]): boolean =>
    spawnSync(command, args, { env }).status === 0;
  const isComplete = works("mariadbd", "--version") && works("php", "--ri", "mysqli");
  if (!isComplete) {
    throw new UsageError(
      `PHP or MariaDB is missing. On Debian, run:\n\n  sudo apt-get install --no-install-recommends ${PACKAGES}`,
    );
  }
}

/** Runs a command to its end, and resolves to what it printed. */
export async function run(
  [command, ...args]: [string, ...string[]],
  options: { cwd?: string; env?: Record<string, string> } = {},
): Promise<string> {
  return (await promisify(execFile)(command, args, { ...options, env: { ...env, ...options.env } }))
    .stdout;
}

interface ServerOptions<T> {
  /** Takes all that the server prints. */
  logFile: string;
  /** Rejects until the server is up. */
  probe(): Promise<T>;
  env?: Record<string, string>;
}

/** Starts a server, and resolves once `probe` does, with what that found. */
export async function serve<T>(
  [command, ...args]: [string, ...string[]],
  { logFile, probe, env: moreEnv }: ServerOptions<T>,
): Promise<AsyncDisposable & { found: T }> {
  const log = openSync(logFile, "a");
  // In a process group of its own, because PHP's workers outlive their parent.
  const child = spawn(command, args, {
    env: { ...env, ...moreEnv },
    detached: true,
    stdio: ["ignore", log, log],
  });
  closeSync(log);
  const exited = once(child, "exit");
  const lastWords = (): string => readFileSync(logFile, "utf8").slice(-2000);
  const isRunning = (): boolean => child.exitCode === null && child.signalCode === null;
  const report = (code: number | null, signal: string | null): void =>
    console.error(`${command} stopped by itself (${signal ?? code}):\n${lastWords()}`);
  const kill = (): void => {
    child.off("exit", report);
    if (child.pid && isRunning()) process.kill(-child.pid, "SIGKILL");
  };
  // Covers a Ctrl-C that comes while the site is still starting.
  process.prependOnceListener("exit", kill);
  const stop = async (): Promise<void> => {
    process.off("exit", kill);
    kill();
    await exited;
  };

  for (const giveUpAt = Date.now() + START_TIMEOUT_MS; isRunning() && Date.now() < giveUpAt; ) {
    const up = await probe().then(
      (found) => ({ found }),
      () => sleep(100),
    );
    if (!up) continue;
    child.once("exit", report);
    return { ...up, [Symbol.asyncDispose]: stop };
  }
  await stop();
  throw new UsageError(`${command} did not start:\n${lastWords()}`);
}
