// The service is handed a store, a clock and a waker. Each call runs within the runtime that has them,
// so that one process can hold several, as the tests' does.

import { AsyncLocalStorage } from "node:async_hooks";
import type { Network } from "./outbound/network.ts";
import type { Store } from "./store/port.ts";

export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  /** Milliseconds since any start. It is for durations, and never goes back. */
  elapsed(): number;
  sleep(ms: number): Promise<void>;
  /** Calls back after a while, unless the function that it returns is called first. */
  after(ms: number, callback: () => void): () => void;
}

/** The rows of `jobs/table.ts`. */
export const JOB_NAMES = [
  ...(["events", "deliveries", "queues", "lanes", "slots", "shares", "figures"] as const),
  ...(["tokens", "checks", "forgetting", "counts", "upgrades", "deletions"] as const),
  "sources" as const,
  ...(["caps"] as const),
];
export type JobName = (typeof JOB_NAMES)[number];

/** Names some stored work. What there is to do is read from the store. */
export interface Task {
  job: JobName;
  siteId: string;
  id: string;
  postId?: string;
}

export interface Waker {
  /**
   * Has `runTask` called at a time, or later, and perhaps twice. Of the calls with the same task and
   * `occasion`, it may take only the first.
   */
  wake(task: Task, at: number, occasion?: string): Promise<void>;
}

export interface LogEntry extends Record<string, unknown> {
  severity: "INFO" | "WARNING" | "ERROR";
  message: string;
}

export interface TtlPolicy {
  collectionGroup: string;
  fieldPath: string;
  state: string;
}

export interface Simulation {
  random(): number;
  inRealTime<T>(work: () => Promise<T>): Promise<T>;
  nextTurn(): Promise<void>;
  /** By the function that each takes the place of. */
  substitutes: ReadonlyMap<unknown, unknown>;
  network: Network;
}

export interface Runtime {
  store: Store;
  clock: Clock;
  waker: Waker;
  /** The settings and the secrets. */
  env: Record<string, string | undefined>;
  writeLog(entry: LogEntry): void;
  /** Only the simulator has one. Without it, chance, threads and sockets are the machine's. */
  simulation?: Simulation;
  /** Where `crier serve` keeps its data. */
  dataDir?: string;
  /** Aborted once the process is to end. A job then finishes its attempts, and begins no more. */
  stopping?: AbortSignal;
  /** As `host:port`. These may be private, and may be reached without TLS. Firebase has none. */
  allowedHosts?: string[];
  /** What the doctor can ask of a runtime that is hosted in a cloud project. */
  project?: {
    /** Whom the service runs as. */
    serviceAccount(): Promise<string | undefined>;
    /** The policies that delete expired documents. Null if they cannot be listed. */
    ttlPolicies(): Promise<TtlPolicy[] | null>;
  };
}

const current = new AsyncLocalStorage<Runtime>();

export function withRuntime<T>(given: Runtime, work: () => T): T {
  return current.run(given, work);
}

export function currentRuntime(): Runtime | undefined {
  return current.getStore();
}

export function runtime(): Runtime {
  const found = currentRuntime();
  if (!found) throw new Error("This must be called within a runtime.");
  return found;
}

const WITHOUT_RUNTIME = {};

/** As `lazy`, for what an instance of the service keeps: each runtime has its own. */
export function perRuntime<T extends object>(create: () => T): () => T {
  const kept = new WeakMap<object, T>();
  return () => {
    const owner = currentRuntime() ?? WITHOUT_RUNTIME;
    const value = kept.get(owner) ?? create();
    kept.set(owner, value);
    return value;
  };
}
