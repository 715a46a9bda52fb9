// What the operator allows a site. Either limit holds its messages, and neither drops one.

import { DateTime } from "luxon";
import { z } from "zod";
import { CrierError } from "../../../platform/errors.ts";
import type { StoredDocument } from "../../../platform/format.ts";
import type { Site } from "./site.ts";

export const MessageCap = z.int().min(0).describe("The most messages in a calendar month (UTC).");
export const ChargeCap = z
  .number()
  .min(0)
  .max(1_000_000)
  .describe("The most US dollars that providers such as X may bill in a calendar month (UTC).");

export const CAPS = ["messages", "charges"] as const;
export type Cap = (typeof CAPS)[number];

/** One calendar month's use by a site. */
export interface Usage extends StoredDocument {
  tokens?: number;
  /** Sent, or being sent. It is counted only while the site has a cap, so no other pays for it. */
  messages?: number;
  /** In millionths of a dollar, which add up exactly. */
  charges?: number;
}

export const MICROS_PER_USD = 1e6;

export function monthOf(at: number): { name: string; from: number; endsAt: number } {
  const start = DateTime.fromMillis(at, { zone: "utc" }).startOf("month");
  const endsAt = start.plus({ months: 1 }).toMillis();
  return { name: start.toFormat("yyyy-MM"), from: start.toMillis(), endsAt };
}

export function capsReachedBy(site: Site, { messages = 0, charges = 0 }: Usage): Cap[] {
  const isReached = {
    messages: messages >= (site.monthlyMessages ?? Infinity),
    charges: charges / MICROS_PER_USD >= (site.monthlyChargesUsd ?? Infinity),
  };
  return CAPS.filter((cap) => isReached[cap]);
}

export function assertNotSuspended({ suspended }: Site): void {
  if (suspended)
    throw new CrierError("conflict", "This site is suspended. Ask the operator to resume it.");
}
