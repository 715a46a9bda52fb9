import { z } from "zod";
import { configSchemaOf } from "../../channels/actions/connections/config.ts";
import { isMeasurableIntegration } from "../../channels/contracts/after.ts";
import { isTokenIntegration } from "../../channels/contracts/grants.ts";
import { type Integration, isAdaptableIntegration } from "../../channels/contracts/Integration.ts";
import { isReplyingIntegration } from "../../channels/contracts/rich.ts";
import {
  abilitiesOf,
  eventsOf,
  fixedSettings,
  formatsOf,
  ignoredSettings,
} from "../../channels/model/connection/abilities.ts";
import { takesNotes } from "../../channels/model/post/note.ts";
import { planIncludes, type Site, TIERS } from "../../channels/model/site/site.ts";
import { secrets } from "../../platform/config.ts";
import { LookView } from "./message.ts";

const EventTypes = z.array(z.string());

export const CatalogView = z
  .object({
    id: z.string(),
    name: z.string(),
    category: z.enum(["notify", "social", "email", "seo", "ads", "crm"]),
    sku: z.enum(TIERS),
    capabilities: z.array(z.enum(["notify", "adapt", "publish"])),
    authType: z.enum(["oauth2", "webhook", "apikey", "none"]),
    iconUrl: z.string(),
    look: LookView.optional(),
    description: z.string().optional(),
    setupHelp: z.string().optional(),
    operatorHelp: z.string().optional(),
    app: z.object({ author: z.string(), version: z.string(), pricing: z.string() }).optional(),
    available: z.boolean(),
    unavailableReason: z.string().optional(),
    needsPlan: z.boolean().describe("The site's plan does not include it."),
    events: z.object({ byDefault: EventTypes, optIn: EventTypes, custom: z.boolean() }),
    mappable: z
      .object({
        targets: z.array(z.string()),
        prefix: z.string().optional(),
        needsOneOf: z.array(z.string()).optional(),
      })
      .optional(),
    isFeed: z
      .boolean()
      .describe("It is read by a program, and so also hears of a post that comes back."),
    takesTemplate: z.boolean(),
    takesUtm: z.boolean(),
    takesCustomText: z.boolean(),
    takesNotes: z.boolean(),
    hasModel: z
      .boolean()
      .describe("An AI model can write for it, and the operator has set one up."),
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
    formats: z
      .object({
        gallery: z.boolean(),
        video: z.boolean(),
        thread: z.boolean(),
        linkInReply: z.boolean(),
        fullPost: z.boolean(),
      })
      .describe("What it can send beyond one text and one picture."),
    replyCost: z
      .string()
      .optional()
      .describe("What a thread or a link in a reply costs, for a form to say."),
    engagementCost: z
      .string()
      .optional()
      .describe("What reading figures costs, for a form to say."),
    takesToken: z.boolean().describe("It also connects by a pasted `accessToken` in its config."),
    signInUnavailableReason: z.string().optional().describe("Why only a pasted token connects it."),
    onUnknown: z.enum(["hold", "retry"]),
    configSchema: z
      .record(z.string(), z.unknown())
      .describe(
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
    needsPlan: isBeyondPlan === true,
    events: eventsOf(integration),
    mappable: integration.mappable,
    isFeed: integration.isFeed === true,
    takesTemplate: !integration.ignoresTemplate,
    takesUtm: !integration.needsCanonicalLinks,
    takesCustomText: !integration.ignoresCustomText,
    takesNotes: takesNotes(integration),
    hasModel: isAdaptableIntegration(integration) && Boolean(secrets().openAiApiKey),
    ignoredSettings: ignoredSettings(integration),
    fixedSettings: fixedSettings(integration),
    abilities: abilitiesOf(integration),
    formats: formatsOf(integration),
    replyCost: isReplyingIntegration(integration) ? integration.replying.cost : undefined,
    engagementCost: isMeasurableIntegration(integration) ? integration.measuring.cost : undefined,
    takesToken,
    signInUnavailableReason,
    onUnknown,
    configSchema,
  };
}
