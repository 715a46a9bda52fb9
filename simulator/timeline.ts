import { setImmediate } from "node:timers/promises";

interface Step {
  at: number;
  /** Steps of one moment run in the order in which they were added. */
  order: number;
  /** Time stands still until a promise that this returns has settled. */
  run: (() => unknown) | undefined;
}

/** Node takes a few turns of its loop to read a `Blob`, and time must not leap past a time-out meanwhile. */
const LEAP_MS = 500;
const TURNS_BEFORE_LEAP = 8;

const isBefore = (a: Step, b: Step): boolean => (a.at === b.at ? a.order < b.order : a.at < b.at);

/**
 * Node runs a tick only when no promise has a reaction left. It takes two, since the first may be
 * ahead of a tick that starts more. A turn of the event loop would do, at several times the cost.
 */
function atRest(): Promise<void> {
  return new Promise((resolve) =>
    process.nextTick(() => queueMicrotask(() => process.nextTick(resolve))),
  );
}

/** Simulated time. It runs one step, lets all that this set going come to rest, and goes to the next. */
export class Timeline {
  #now: number;
  #added = 0;
  #isStill = false;
  /** A binary heap, with the next step first. */
  readonly #steps: Step[] = [];

  constructor(start: number) {
    this.#now = start;
  }

  now = (): number => this.#now;

  /** Calls back after a while, unless the function that it returns is called first. */
  after(ms: number, callback: () => void): () => void {
    const step = this.#add(ms, () => void callback());
    return () => {
      step.run = undefined;
    };
  }

  sleep = (ms: number): Promise<void> => new Promise((resolve) => this.after(ms, resolve));

  /** Runs work that takes real time as a step of its own, so that how long it takes changes nothing. */
  inRealTime<T>(work: () => Promise<T>): Promise<T> {
    if (this.#isStill) return work();
    return new Promise((resolve) =>
      this.#add(0, async () => {
        this.#isStill = true;
        const result = Promise.try(work);
        await Promise.allSettled([result]);
        this.#isStill = false;
        resolve(result);
      }),
    );
  }

  /** Lets time pass until the work is done. Throws if that takes more than so many steps. */
  async run<T>(work: () => Promise<T>, maxSteps: number): Promise<T> {
    let isDone = false;
    const result = work();
    void Promise.allSettled([result]).then(() => {
      isDone = true;
    });
    for (await setImmediate(); !isDone; await atRest()) {
      if ((this.#next()?.at ?? Infinity) - this.#now > LEAP_MS)
        for (let turns = 0; turns < TURNS_BEFORE_LEAP; turns++) await setImmediate();
      if (isDone) break;
      const step = this.#next() && this.#takeNext();
      if (!step) throw new Error("The simulation waits for something that is outside it.");
      if (step.order > maxSteps) throw new Error("The simulation never comes to rest.");
      this.#now = step.at;
      const realWork = step.run?.();
      if (realWork) await realWork;
    }
    return result;
  }

  #add(ms: number, run: Step["run"]): Step {
    const step = { at: this.#now + Math.max(0, Math.ceil(ms)), order: this.#added++, run };
    let index = this.#steps.length;
    while (index > 0) {
      const parent = this.#steps[(index - 1) >> 1];
      if (!parent || isBefore(parent, step)) break;
      this.#steps[index] = parent;
      index = (index - 1) >> 1;
    }
    this.#steps[index] = step;
    return step;
  }

  /** The next step that has not been called off. */
  #next(): Step | undefined {
    while (this.#steps[0] && !this.#steps[0].run) this.#takeNext();
    return this.#steps[0];
  }

  #takeNext(): Step | undefined {
    const steps = this.#steps;
    const [next, last] = [steps[0], steps.pop()];
    if (!last || last === next) return next;
    let index = 0;
    while (true) {
      const [left, right] = [steps[2 * index + 1], steps[2 * index + 2]];
      const child = left && right && isBefore(right, left) ? right : left;
      if (!child || isBefore(last, child)) break;
      steps[index] = child;
      index = 2 * index + (child === left ? 1 : 2);
    }
    steps[index] = last;
    return next;
  }
}
