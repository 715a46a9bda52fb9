import type { Receiver } from "./receiver.ts";

/** What a measurement works with. */
export interface Bench {
  /** Takes the processes that it starts. */
  resources: AsyncDisposableStack;
  receiver: Receiver;
  rounds: number;
  /** The entry points of the functions: this checkout's, and the latest release's. */
  builds: Record<"present" | "released", string>;
}

export interface Target {
  name: string;
  limit: string;
  measured: string;
  /** Undefined if it could not be measured here. */
  isMet: boolean | undefined;
}

export interface Findings {
  targets: Target[];
  /** The figures behind the targets, as blocks of Markdown. */
  details: string[];
}
