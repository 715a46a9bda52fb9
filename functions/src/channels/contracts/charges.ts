import type { MeteredRequest } from "../../platform/outbound/scope.ts";
import type { Integration } from "./Integration.ts";

export type { MeteredRequest };

/** Its provider bills the operator by the request. */
export interface ChargingIntegration extends Integration {
  /** In US dollars, for a request that the provider has accepted, or may have. */
  priceOf(request: MeteredRequest): number;
}

export function isChargingIntegration(i: Integration): i is ChargingIntegration {
  return "priceOf" in i;
}

/** Adds dollars without the drift of binary fractions. */
export function sumOfUsd(a: number, b: number): number {
  return Math.round((a + b) * 1e6) / 1e6;
}
