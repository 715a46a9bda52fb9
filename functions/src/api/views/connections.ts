import { z } from "zod";
import { configSchemaOf } from "../../channels/actions/connections/config.ts";
import { isMeasurableIntegration } from "../../channels/contracts/after.ts";
import { isTokenIntegration } from "../../channels/contracts/grants.ts";
import type { Integration } from "../../channels/contracts/Integration.ts";
import { isReportingIntegration } from "../../channels/contracts/receipts.ts";
import { expiryWarning } from "../../channels/dispatch/tokens.ts";
import {
  CONNECTION_STATUSES,
  type Connection,
  missingConsent,
  statusOf,
} from "../../channels/model/connection.ts";
import { Condition } from "../../channels/model/rules.ts";
import {
  abilitiesOf,
  eventsOf,
  fixedSettings,
  ignoredSettings,
  ignoredSettingsWarning,
  Settings,
} from "../../channels/model/settings.ts";
import { PLANS, planIncludes, type Site } from "../../channels/model/site.ts";
import { lastDelivery } from "../../channels/reports/log.ts";
import { findIntegration } from "../../channels/store/integrations.ts";
import { twinsOf } from "../../channels/store/twins.ts";
import { config } from "../../platform/config.ts";
import { iso, optionalIso } from "../../platform/time.ts";
import { DeliveryView, deliveryView, ReasonView } from "./deliveries.ts";
import { Time } from "./page.ts";

const Fields = z.record(z.string(), z.unknown());
const EventTypes = z.array(z.string());

export const CatalogView = z
  .object({
    id: z.string(),
    name: z.string(),
    category: z.enum(["notify", "social", "email", "seo", "ads", "crm"]),
    sku: z.enum(PLANS),
    capabilities: z.array(z.enum(["notify", "adapt", "publish"])),
    authType: z.enum(["oauth2", "webhook", "apikey", "none"]),
    iconUrl: z.string(),
    description: z.string().optional(),
    setupHelp: z.string().optional(),
    operatorHelp: z.string().optional(),
    app: z.object({ author: z.string(), version: z.string(), pricing: z.string() }).optional(),
    available: z.boolean(),
    unavailableReason: z.string().optional(),
    events: z.object({ byDefault: EventTypes, optIn: EventTypes, custom: z.boolean() }),
    mappable: z
      .object({
        targets: z.array(z.string()),
        prefix: z.string().optional(),
        needsOneOf: z.array(z.string()).optional(),
      })
      .optional(),
    takesTemplate: z.boolean(),
    takesUtm: z.boolean(),
    takesCustomText: z.boolean(),
    ignoredSettings: z.array(z.string()).describe("The settings that a form should not offer."),
    fixedSettings: z
      .object({ approval: z.string().optional(), titleCard: z.string().optional() })
      .describe("The settings that are always on, each with the reason to show beside it."),
    abilities: z
      .object({
        edit: z.boolean(),
        remove: z.boolean(),
        engagement: z.boolean(),
        repeat: z.boolean(),
        digest: z.boolean(),
      })
      .describe("What it can do once a post has gone out."),
    engagementCost: z
      .string()
      .optional()
      .describe("What reading figures costs, for a form to say."),
    takesToken: z.boolean().describe("It also connects by a pasted `accessToken` in its config."),
    signInUnavailableReason: z.string().optional().describe("Why only a pasted token connects it."),
    onUnknown: z.enum(["hold", "retry"]),
    configSchema: Fields.describe(
      "A JSON Schema. Fields marked `writeOnly` are secret, and Crier can list the values of those marked `hasChoices`. A form may fold an optional field away, unless `isAdvanced` is false.",
    ),
  })
  .meta({ id: "Integration" });

export function catalogView(
  integration: Integration,
  site: Site | undefined,
): z.output<typeof CatalogView> {
  const { metadata, onUnknown = "hold" } = integration;
  const isBeyondPlan = site && !planIncludes(site.plan, metadata.sku);
  const takesToken = isTokenIntegration(integration);
  const notSetUp = integration.unavailableReason?.();
  const [signInUnavailableReason, lack] = takesToken ? [notSetUp] : [undefined, notSetUp];
  const unavailableReason = isBeyondPlan ? `It needs the ${metadata.sku} plan.` : lack;
  const configSchema = z.toJSONSchema(configSchemaOf(integration), { io: "input" });
  return {
    ...metadata,
    available: !unavailableReason,
    unavailableReason,
    events: eventsOf(integration),
    mappable: integration.mappable,
    takesTemplate: !integration.ignoresTemplate,
    takesUtm: !integration.needsCanonicalLinks,
    takesCustomText: !integration.ignoresCustomText,
    ignoredSettings: ignoredSettings(integration),
    fixedSettings: fixedSettings(integration),
    abilities: abilitiesOf(integration),
    engagementCost: isMeasurableIntegration(integration) ? integration.measuring.cost : undefined,
    takesToken,
    signInUnavailableReason,
    onUnknown,
    configSchema,
  };
}

export const ChoiceView = z.object({ field: z.string(), value: z.string(), label: z.string() });

export const HealthView = z.object({
  status: z.enum(["healthy", "unhealthy", "unknown"]),
  message: z.string().optional(),
});

export const ConnectionView = z
  .object({
    id: z.string(),
    integrationId: z.string(),
    name: z.string(),
    status: z.enum(CONNECTION_STATUSES),
    statusReason: z.string().optional(),
    account: z.object({ id: z.string(), name: z.string() }).optional(),
    expiresAt: Time.optional().describe("When access ends, if Crier cannot renew it."),
    warning: z.string().optional(),
    needsConsent: z.boolean().describe("The app has changed its address or what it receives."),
    config: Fields.describe("Without its secrets."),
    secretFields: z.array(z.string()).describe("The secret config fields that are set."),
    settings: Settings,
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

export const PreviewView = z
  .object({
    connectionId: z.string(),
    integrationId: z.string(),
    skipped: ReasonView.optional().describe("Why the connection would not get this post."),
    unmetRules: z.array(Condition).optional().describe("The conditions that keep the post out."),
    isCut: z.boolean().optional().describe("The custom text is too long, and would be shortened."),
    isTemplated: z
      .boolean()
      .optional()
      .describe("The owner's template words it. In chat, it then has no heading."),
    card: z
      .object({ title: z.string(), excerpt: z.string(), url: z.string() })
      .optional()
      .describe("For drawing the link's card."),
    text: z.string().optional().describe("The message's main text, in the channel's markup."),
    shownText: z.string().optional().describe("The same without escapes or link markup."),
    length: z.number().optional(),
    limit: z.number().optional(),
    unit: z.string().optional(),
    payload: z.unknown().optional(),
    picture: z
      .object({
        url: z.string().describe("The site's own address, or a copy as a `data:` URL."),
        alt: z.string(),
        mimeType: z.string(),
        width: z.int(),
        height: z.int(),
        size: z.int().describe("In bytes."),
        isTitleCard: z.boolean().optional(),
      })
      .optional()
      .describe("The picture that would be sent."),
    warnings: z.array(z.string()).optional().describe("What would be left out, and why."),
  })
  .meta({ id: "Preview" });
