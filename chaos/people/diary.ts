import { setTimeout as sleep } from "node:timers/promises";
import { CrierApiError } from "../../client/index.ts";
import type { Clock } from "../../emulator/clock.ts";
import type { Act } from "../judge/record.ts";

export type Intent = Omit<Act, "askedAt" | "answeredAt" | "isAccepted">;

const MAX_TRIES = 50;

export function isRefusal(error: unknown, ...statuses: number[]): boolean {
  return error instanceof CrierApiError && statuses.includes(error.problem.status);
}

/** Calls again after a failure that may pass, as the plugin's outbox does. */
export async function persist<T>(call: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await call();
    } catch (error) {
      const isFinal = error instanceof CrierApiError && error.problem.status < 500;
      if (isFinal || tries === MAX_TRIES) throw error;
      await sleep(50);
    }
  }
}

/** What the people of one site asked of the API, and when it answered. */
export class Diary {
  readonly acts: Act[] = [];
  /** Set while claims are broken. Two writes can then blend into a delivery that the API cannot move. */
  expectsConflicts = false;
  readonly #clock: Clock;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** For a call that is safe to repeat. Throws if it is refused. */
  insist(intent: Intent, call: () => Promise<unknown>): Promise<void> {
    return this.#note(intent, () => persist(call)).catch((error: unknown) => {
      if (!this.expectsConflicts || !isRefusal(error, 409)) throw error;
    });
  }

  /** For a call that may come too late to apply, or that would apply twice if it were repeated. */
  async tryOnce(intent: Intent, call: () => Promise<unknown>): Promise<void> {
    await this.#note(intent, call).catch((error: unknown) => {
      if (isRefusal(error, 400, 401, 403)) throw error;
    });
  }

  async #note(intent: Intent, call: () => Promise<unknown>): Promise<void> {
    const act = { ...intent, askedAt: this.#clock.now(), answeredAt: Infinity, isAccepted: false };
    this.acts.push(act);
    try {
      await call();
      act.isAccepted = true;
    } finally {
      act.answeredAt = this.#clock.now();
    }
  }
}
