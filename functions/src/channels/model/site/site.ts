import { z } from "zod";
import { CrierError } from "../../../platform/errors.ts";
import type { StoredDocument } from "../../../platform/format.ts";
import { WebAddress } from "../../../platform/input.ts";
import type { IntegrationMetadata, IntegrationSku } from "../../contracts/Integration.ts";

/** From the smallest up: each plan includes the integrations of those before it. */
export const TIERS = ["free", "channels", "growth"] as const satisfies IntegrationSku[];
export type Tier = (typeof TIERS)[number];

/** How long a settled delivery, with its attempts, stays in the log. */
export const RETENTION_DAYS: Record<Tier, number> = { free: 7, channels: 30, growth: 90 };

export const ROLES = ["admin", "editor", "viewer"] as const;
export type Role = (typeof ROLES)[number];

export const FloodGuard = z.strictObject({
  maxAgeDays: z.int().min(1).max(36_500).default(7),
  maxAnnouncements: z.int().min(1).max(5000).default(30),
  windowMinutes: z.int().min(1).max(1440).default(10),
});
export type FloodGuard = z.output<typeof FloodGuard>;

/** What a title card shows of the site, beside its name. */
export const Brand = z.strictObject({
  color: z
    .string()
    .toLowerCase()
    .regex(/^#?([\da-f]{3}){1,2}$/, "must be a colour, such as #1f5f8b.")
    .overwrite((text) => text.replace(/^#?/, "#").replace(/^#(.)(.)(.)$/, "#$1$1$2$2$3$3"))
    .optional(),
  iconUrl: WebAddress.optional(),
});

export interface SiteKey {
  id: string;
  role: Role;
  label?: string;
  hash: string;
  createdAt: number;
  /** Up to an hour behind. */
  lastUsedAt?: number;
}

/** `closed`: deliveries must take turns. `failing`: they go freely, and a success must be noted. */
export type LaneSignal = "closed" | "failing";

export interface Site extends StoredDocument {
  id: string;
  name: string;
  url: string;
  /** Its last changes of address, oldest first. */
  moves?: { from: string; to: string; at: number }[];
  plan: Tier;
  timeZone: string;
  /** The language of its alerts. That of its latest post if unset. */
  locale?: string;
  brand?: z.output<typeof Brand>;
  floodGuard: FloodGuard;
  /** The most AI tokens that the site may use in a calendar month. */
  aiMonthlyTokens: number;
  /** The operator's caps, if it has any. */
  monthlyMessages?: number;
  monthlyChargesUsd?: number;
  /** Those that this month's use has reached, and when the month ends. */
  capsReached?: ("messages" | "charges")[];
  capsEndAt?: number;
  /** The operator has stopped its messages. Its keys work, and its posts are held. */
  suspended?: boolean;
  /** It is the operator's own, and hears of every other site's trouble. */
  getsAllAlerts?: boolean;
  keys: SiteKey[];
  /** Figures have been read for some share, so there is something to rank. */
  hasFigures?: true;
  /** Some connection has asked for whole posts, so their HTML is kept beside their text. */
  keepsHtml?: true;
  /** The daily counts have all that had ended by this time. The log has the rest. */
  countedTo?: number;
  /** When they are next brought up to date. */
  countAt?: number;
  /** Raised in the same commit as every change to a connection, so that instances can keep them. */
  connectionsVersion?: number;
  /** By connection id, the lanes that need a look. Any other costs no read. */
  lanes?: Record<string, LaneSignal>;
  /** By connection id, the lanes in which deliveries wait. A new one goes behind them. */
  queues?: Record<string, true>;
  /** Keys the fingerprints of targets. Apart from the keyring, so that they outlast a rotation. */
  targetKey?: string;
  createdAt: number;
  /** Only part of its data is back from a backup, so it takes no calls. */
  isRestoring?: true;
  /** Set while the site's data is being removed. Such a site no longer exists for any purpose. */
  deletedAt?: number;
}

export const SITE_ID = /^site_[0-9a-f]{20}$/;

export function planIncludes(plan: Tier, sku: IntegrationSku): boolean {
  return TIERS.indexOf(plan) >= TIERS.indexOf(sku);
}

export function assertPlanIncludes({ plan }: Site, { name, sku }: IntegrationMetadata): void {
  if (planIncludes(plan, sku)) return;
  throw new CrierError(
    "plan_required",
    `integrationId: ${name} needs the ${sku} plan, and this site is on ${plan}. Ask the operator to change it.`,
    { issues: [{ code: "needs_plan", values: { channel: name, plan: sku } }] },
  );
}

/** A site that waits for the first WordPress that connects with its admin key. No real site has this address. */
export const UNCLAIMED = { name: "First site", url: "https://unclaimed.invalid" };

export function assertRestored({ isRestoring }: Site): void {
  if (isRestoring)
    throw new CrierError("unavailable", "The site is being restored. Try again when that is done.");
}
