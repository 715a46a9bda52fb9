import { AsyncLocalStorage } from "node:async_hooks";
import { clock } from "../clock.ts";
import type { Clearance } from "./network.ts";

/** A request to a provider and its answer, for the delivery log. Not yet redacted. */
export interface Exchange {
  sent: string | undefined;
  /** It may hold a short-lived token that is stored nowhere, and that the reply may quote. */
  authorization?: string;
  reply?: { status: number; headers: Headers; text: string };
}

/** A request that has succeeded, or that has left and got no answer. */
export interface MeteredRequest {
  method: string;
  url: URL;
  /** What was sent, if that was JSON. */
  json?: unknown;
  reply?: { text: string };
}

interface OutboundScope {
  /** Asked at the last moment before each request that changes something. */
  clearance?: Clearance;
  /** On `clock.elapsed()`'s clock. Ends every request in the scope, however many there are. */
  deadline?: number;
  record?: (exchange: Exchange) => void;
  meter?: (request: MeteredRequest) => void;
}

const scope = new AsyncLocalStorage<OutboundScope>();

/** Bounds and observes the requests made during `work`, with no help from the code making them. */
export function withOutboundScope<T>(settings: OutboundScope, work: () => T): T {
  return scope.run({ ...scope.getStore(), ...settings }, work);
}

/** For requests that must stay out of the delivery log, such as those that return new tokens. */
export function unrecorded<T>(work: () => T): T {
  return withOutboundScope({ record: undefined }, work);
}

export function recordExchange(exchange: Exchange): void {
  scope.getStore()?.record?.(exchange);
}

export function meterInScope(): OutboundScope["meter"] {
  return scope.getStore()?.meter;
}

/** When a request that starts now must end: after its own time-out, or at the scope's deadline. */
export function endOfRequest(timeoutMs: number): number {
  return Math.min(clock.elapsed() + timeoutMs, scope.getStore()?.deadline ?? Infinity);
}

export function clearanceInScope(): Clearance | undefined {
  return scope.getStore()?.clearance;
}
