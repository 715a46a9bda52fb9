import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import type { Clock } from "../clock.ts";
import type { Ready } from "./endpoints.ts";

/** TypeScript in a checkout, and JavaScript in the package. */
const PROCESS_FILE = join(import.meta.dirname, `process${extname(import.meta.filename)}`);

export interface HostOptions {
  /** The entry point of the functions. */
  build: string;
  env: NodeJS.ProcessEnv;
  logFile: string;
  clock: Clock;
}

/** One instance of the functions. */
export interface Host {
  /** Waits out a restart. */
  ready(): Promise<Ready>;
  shareClock(): Promise<void>;
  crash(): Promise<void>;
  stop(): Promise<void>;
}

/** Keeps one functions process running, and restarts it when it dies. */
export class ProcessHost implements Host {
  readonly #options: HostOptions;
  #child: ChildProcess | undefined;
  #ready: Promise<Ready>;
  #isStopped = false;

  constructor(options: HostOptions) {
    this.#options = options;
    this.#ready = this.#spawn();
  }

  ready(): Promise<Ready> {
    return this.#ready;
  }

  async shareClock(): Promise<void> {
    await this.#ready;
    const child = this.#child;
    if (!child?.connected) return;
    const done = new AbortController();
    // A process that has just been killed cannot take it, and its successor starts with the new time.
    child.send(this.#options.clock.offsetMs, () => undefined);
    await Promise.race(
      ["message", "exit"].map((event) => once(child, event, { signal: done.signal })),
    );
    done.abort();
  }

  async crash(): Promise<void> {
    await this.#ready;
    await this.#kill();
    await this.#ready;
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#kill();
  }

  async #kill(): Promise<void> {
    const child = this.#child;
    if (child?.kill("SIGKILL")) await once(child, "exit");
  }

  #spawn(): Promise<Ready> {
    const { build, env, logFile, clock } = this.#options;
    const log = openSync(logFile, "a");
    const args = [build, String(clock.offsetMs)];
    const child = fork(PROCESS_FILE, args, {
      env: { ...env, NODE_COMPILE_CACHE: join(tmpdir(), "crier-compile-cache") },
      execArgv: [],
      stdio: ["ignore", log, log, "ipc"],
    });
    closeSync(log);
    this.#child = child;

    const { promise, resolve, reject } = Promise.withResolvers<Ready>();
    let hasStarted = false;
    child.once("message", (ready: Ready) => {
      hasStarted = true;
      resolve(ready);
    });
    child.once("exit", () => {
      if (hasStarted && !this.#isStopped) this.#ready = this.#spawn();
      else reject(new Error(`The functions did not start. See ${logFile}.`));
    });
    promise.catch(() => undefined);
    return promise;
  }
}
