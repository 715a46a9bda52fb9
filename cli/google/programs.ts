import type { ChildProcess } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { closeSync, openSync, unlinkSync, writeSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { stripVTControlCharacters } from "node:util";
import spawn from "cross-spawn";
import type { z } from "zod";
import { getAt, tryParseJson } from "../../functions/src/platform/json.ts";
import { note } from "../../terminal/print.ts";

/** One call of the Firebase CLI or of gcloud. No argument is ever a secret. */
export type Call = [program: "firebase" | "gcloud", ...args: string[]];

/** As it would be typed. */
export function spelled(call: Call): string {
  return call.map((word) => (/^[\w@:./=,-]+$/.test(word) ? word : `'${word}'`)).join(" ");
}

export class CallError extends Error {
  override readonly name = "CallError";
  readonly call: Call;
  /** The program's own account of the failure. */
  readonly reason: string;
  /** All that it printed, unless that may hold a secret. */
  readonly output: string;

  constructor(call: Call, reason: string, output: string = reason) {
    super(`${spelled(call)} failed: ${reason}`);
    this.call = call;
    this.reason = reason;
    this.output = output;
  }
}

export const NOT_INSTALLED = "It is not installed, or not on the PATH.";

interface Options {
  /** Written to its standard input. */
  input?: string;
  /** `shown` passes its output on as progress. `secret` keeps it out of every error. */
  output?: "shown" | "secret";
}

/** Runs Google's programs in one folder, where they can ask no questions. */
export class Programs {
  readonly #folder: string;
  readonly #running = new Map<ChildProcess, Promise<unknown>>();
  #isStopped = false;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Resolves to what it printed to standard output. */
  async run(call: Call, { input, output }: Options = {}): Promise<string> {
    if (this.#isStopped) throw new CallError(call, "The command has ended.");
    const child = this.#start(call, input);
    const closed = once(child, "close");
    this.#running.set(child, closed);

    const printed = { stdout: "", all: "" };
    for (const stream of [child.stdout, child.stderr]) {
      if (!stream) continue;
      createInterface(stream).on("line", (coloured) => {
        const line = stripVTControlCharacters(coloured);
        if (stream === child.stdout) printed.stdout += `${line}\n`;
        printed.all += `${line}\n`;
        if (output === "shown") note(`    ${line}`);
      });
    }
    const [code] = await closed
      .catch((error: NodeJS.ErrnoException) => {
        throw new CallError(call, error.code === "ENOENT" ? NOT_INSTALLED : error.message);
      })
      .finally(() => this.#running.delete(child));
    if (code === 0) return printed.stdout;

    const stated = getAt(jsonIn(printed.stdout), "error");
    const complaint = (output === "secret" ? ERROR_LINE : ERROR_AND_REST).exec(printed.all)?.[1];
    const reason = String(stated ?? complaint ?? `It ended with code ${code}.`).trim();
    throw new CallError(call, reason, output === "secret" ? reason : printed.all);
  }

  /** For a call that prints JSON. The Firebase CLI wraps its answer in `result`. */
  async read<T extends z.ZodType>(call: Call, schema: T): Promise<z.output<T>> {
    const text = await this.run(call);
    const answer = call[0] === "firebase" ? getAt(jsonIn(text), "result") : tryParseJson(text);
    const parsed = schema.safeParse(answer);
    if (parsed.success) return parsed.data;
    throw new CallError(
      call,
      `Its answer has a form that Crier does not know. Update ${call[0]} and Crier.`,
    );
  }

  /** Ends those that are running, and starts no more. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    for (const child of this.#running.keys()) child.kill();
    await Promise.allSettled(this.#running.values());
  }

  #start([program, ...args]: Call, input: string | undefined): ChildProcess {
    const stdin = input === undefined ? "ignore" : this.#namelessFile(input);
    try {
      return spawn(program, args, {
        cwd: this.#folder,
        env: environment(),
        stdio: [stdin, "pipe", "pipe"],
      });
    } finally {
      if (stdin !== "ignore") closeSync(stdin);
    }
  }

  // Not a pipe: the Firebase CLI fails with EAGAIN if it reads one before the other end has closed.
  #namelessFile(text: string): number {
    const path = join(this.#folder, randomUUID());
    const file = openSync(path, "wx+", 0o600);
    unlinkSync(path);
    writeSync(file, text, 0);
    return file;
  }
}

const ERROR_LINE = /^error: (.*)/im;
const ERROR_AND_REST = /^error: (.*)/ims;

/** The Firebase CLI prints its warnings to standard output too, before and after. */
export function jsonIn(text: string): unknown {
  const start = text.search(/^\s*\{/m);
  return start < 0 ? undefined : tryParseJson(text.slice(start, text.lastIndexOf("}") + 1).trim());
}

function environment(): NodeJS.ProcessEnv {
  // The Firebase CLI logs a secret that it reads. These two would keep that log, or put it elsewhere.
  const { DEBUG: _, FIREBASE_DEBUG_PATH: __, ...inherited } = process.env;
  const credentials = inherited.GOOGLE_APPLICATION_CREDENTIALS;
  return credentials
    ? { ...inherited, GOOGLE_APPLICATION_CREDENTIALS: resolve(credentials) }
    : inherited;
}
