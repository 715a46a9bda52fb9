import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../functions/src/platform/time.ts";
import { note } from "../../terminal/print.ts";
import { type Check, describeChecks, hasFailed } from "../doctor/check.ts";
import { type Call, CallError } from "../google/programs.ts";

/** One part of a plan. It is safe to run again, whether it was finished or not. */
export interface Step<T = unknown> {
  /** Begins with a verb. */
  title: string;
  calls: Call[];
  run(): Promise<T>;
  /** What to do after it has failed, if not to run the command again. */
  afterFailure?: string;
}

export const RETRY_PAUSE_MS: number = 30 * SECOND;
const MAX_TRIES = 12;

export const API_IS_OFF: RegExp = /has not been used in project \S+ before or it is disabled/;

/** Refusals that pass by themselves, while something that was just made or granted spreads at Google. */
const DELAYS: [RegExp, string][] = [
  [/Eventarc Service Agent/, "Google is still setting up Eventarc, as it does on a first deploy"],
  [API_IS_OFF, "an API was enabled only just now"],
  [/Service account \S+ does not exist/i, "a service account was made only just now"],
  [
    /missing permission on the build service account/,
    "the right to build was granted only just now",
  ],
  [/There were concurrent policy changes/, "Google was changing the project's roles too"],
];

/** Runs `work` again for as long as it meets one of Google's known delays. */
export async function patiently<T>(work: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await work();
    } catch (error) {
      const delay = error instanceof CallError && DELAYS.find(([sign]) => sign.test(error.output));
      if (!delay || tries === MAX_TRIES) throw error;
      note(
        `    Trying again in ${RETRY_PAUSE_MS / SECOND} s, since ${delay[1]} (try ${tries} of ${MAX_TRIES}).`,
      );
      await sleep(RETRY_PAUSE_MS);
    }
  }
}

/** Shows the checks, each failure with its remedy, and throws if there is one. */
export function assertPassed(checks: Check[]): void {
  note(describeChecks(checks, "    "));
  if (hasFailed(checks)) throw new FailedChecks(checks);
}

export class FailedChecks extends Error {
  override readonly name = "FailedChecks";

  constructor(checks: Check[]) {
    const failures = checks.filter(({ status }) => status === "failed");
    super(
      failures
        .map(({ name, detail, mend = [] }) => [`${name}: ${detail}`, ...mend].join("\n  "))
        .join("\n"),
    );
  }
}
