import { z } from "zod";
import { CAPS, ChargeCap, MessageCap } from "../../channels/model/site/limits.ts";
import {
  Brand,
  FloodGuard,
  RETENTION_DAYS,
  ROLES,
  type Site,
  type SiteKey,
  TIERS,
} from "../../channels/model/site/site.ts";
import type { AuditEntry } from "../../channels/store/records.ts";
import { iso, optionalIso } from "../../platform/time.ts";
import { Time } from "./page.ts";

// Each view is parsed by its schema, which drops whatever it does not name. A new stored field is
// therefore never shown by accident.

export const SiteView = z
  .object({
    id: z.string(),
    name: z.string(),
    url: z.string(),
    plan: z.enum(TIERS),
    timeZone: z.string(),
    locale: z.string().optional(),
    brand: Brand.optional(),
    floodGuard: FloodGuard,
    aiMonthlyTokens: z.int(),
    monthlyMessages: MessageCap.optional(),
    monthlyChargesUsd: ChargeCap.optional(),
    capsReached: z.array(z.enum(CAPS)).default([]).describe("Those that now hold messages."),
    suspended: z.boolean().default(false),
    getsAllAlerts: z.boolean().default(false),
    retentionDays: z.int(),
    createdAt: Time,
  })
  .meta({ id: "Site" });

export function siteView(site: Site): z.output<typeof SiteView> {
  return SiteView.parse({
    ...site,
    retentionDays: RETENTION_DAYS[site.plan],
    createdAt: iso(site.createdAt),
  });
}

export const KeyView = z
  .object({
    id: z.string(),
    role: z.enum(ROLES),
    label: z.string().optional(),
    createdAt: Time,
    lastUsedAt: Time.optional().describe("Up to an hour behind."),
  })
  .meta({ id: "Key" });

export function keyView(key: SiteKey): z.output<typeof KeyView> {
  return KeyView.parse({
    ...key,
    createdAt: iso(key.createdAt),
    lastUsedAt: optionalIso(key.lastUsedAt),
  });
}

export const AuditView = z
  .object({
    id: z.string(),
    actor: z.object({
      role: z.enum([...ROLES, "operator"]),
      keyId: z.string().optional(),
      onBehalfOf: z.string().optional(),
    }),
    action: z.string(),
    targetId: z.string().optional(),
    fields: z.array(z.string()),
    createdAt: Time,
  })
  .meta({ id: "AuditEntry" });

export function auditView(entry: AuditEntry): z.output<typeof AuditView> {
  return AuditView.parse({ ...entry, createdAt: iso(entry.createdAt) });
}
