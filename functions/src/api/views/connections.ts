import { z } from "zod";
import type { Integration } from "../../channels/contracts/Integration.ts";
import { isReportingIntegration } from "../../channels/contracts/receipts.ts";
import { expiryWarning } from "../../channels/dispatch/credentials/tokens.ts";
import { ignoredSettingsWarning } from "../../channels/model/connection/abilities.ts";
import {
  CONNECTION_STATUSES,
  type Connection,
  missingConsent,
  statusOf,
} from "../../channels/model/connection/connection.ts";
import { eventSettingsOf } from "../../channels/model/connection/event-settings.ts";
import { EventSettings, Settings } from "../../channels/model/connection/settings.ts";
import type { Site } from "../../channels/model/site/site.ts";
import { lastDelivery } from "../../channels/reports/log.ts";
import { findIntegration } from "../../channels/store/integrations.ts";
import { twinsOf } from "../../channels/store/twins.ts";
import { config } from "../../platform/config.ts";
import { iso, optionalIso } from "../../platform/time.ts";
import { DeliveryView, deliveryView } from "./deliveries.ts";
import { Time } from "./page.ts";

export const ChoiceView = z.object({ field: z.string(), value: z.string(), label: z.string() });

export const HealthView = z.object({
  status: z.enum(["healthy", "unhealthy", "unknown"]),
  message: z.string().optional(),
  code: z.string().optional().describe("As the code of a delivery's reason."),
  unchosen: z.string().optional().describe("The config field that needs one of its choices."),
});

export const ConnectionView = z
  .object({
    id: z.string(),
    integrationId: z.string(),
    name: z.string(),
    status: z.enum(CONNECTION_STATUSES),
    statusReason: z.string().optional(),
    account: z.object({ id: z.string(), name: z.string() }).optional(),
    chosen: z.array(ChoiceView).default([]).describe("The Page, list or room that it posts to."),
    expiresAt: Time.optional().describe("When access ends, if Crier cannot renew it."),
    warning: z.string().optional(),
    needsConsent: z.boolean().describe("The app has changed its address or what it receives."),
    config: z.record(z.string(), z.unknown()).describe("Without its secrets."),
    secretFields: z.array(z.string()).describe("The secret config fields that are set."),
    settings: Settings,
    eventSettings: z
      .record(z.string(), EventSettings)
      .describe("What applies to each custom event that it takes, and under `post` to posts."),
    statusUrl: z
      .string()
      .optional()
      .describe("Where the provider may report on messages that it has accepted."),
    health: HealthView.extend({ checkedAt: Time }).optional(),
    lastDelivery: DeliveryView.optional(),
    createdAt: Time,
  })
  .meta({ id: "Connection" });

export async function connectionView(
  site: Site,
  connection: Connection,
): Promise<z.output<typeof ConnectionView>> {
  const { fault, health } = connection;
  const [last, integration, [twin]] = await Promise.all([
    lastDelivery(site, connection.id),
    findIntegration(connection.integrationId),
    twinsOf(connection),
  ]);
  const consentWarning = integration && missingConsent(connection, integration);
  const warnings = [
    consentWarning,
    expiryWarning(connection),
    twin && twinWarning(twin, integration),
    integration && ignoredSettingsWarning(integration, connection.settings),
  ];
  return ConnectionView.parse({
    ...connection,
    status: statusOf(connection),
    statusReason: fault?.message,
    eventSettings: eventSettingsOf(connection.settings),
    statusUrl:
      integration && isReportingIntegration(integration)
        ? `${config().baseUrl}/channelsApi/v1/callbacks/status/${site.id}/${connection.id}`
        : undefined,
    expiresAt: optionalIso(connection.expiresAt),
    warning: warnings.filter(Boolean).join(" ") || undefined,
    needsConsent: consentWarning !== undefined,
    health: health && { ...health, checkedAt: iso(health.checkedAt) },
    lastDelivery: last && deliveryView(last),
    createdAt: iso(connection.createdAt),
  });
}

function twinWarning({ name }: Connection, integration: Integration | undefined): string {
  const effect = integration?.isFeed
    ? "Each event goes there twice"
    : "A post goes there once, through the older one";
  return `“${name}” leads to the same place. ${effect}. Delete one of them, unless that is what you want.`;
}
