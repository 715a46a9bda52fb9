import { z } from "zod";
import { configSchemaOf } from "../functions/src/channels/actions/connections/config.ts";
import { isTokenIntegration } from "../functions/src/channels/contracts/grants.ts";
import {
  type Integration,
  isPicturedIntegration,
} from "../functions/src/channels/contracts/Integration.ts";
import {
  isFullPostIntegration,
  isGalleryIntegration,
  isReplyingIntegration,
  isThreadingIntegration,
  isVideoIntegration,
} from "../functions/src/channels/contracts/rich.ts";
import type { VideoNeeds } from "../functions/src/channels/contracts/video.ts";
import { abilitiesOf, eventsOf } from "../functions/src/channels/model/connection/abilities.ts";
import { createRegistry } from "../functions/src/channels/registry.ts";
import { createServices } from "../functions/src/channels/services.ts";
import { readConfig } from "../functions/src/platform/config.ts";
import { generatedPage, table } from "./markdown.ts";

type JsonSchema = z.core.JSONSchema.JSONSchema;

const CONNECTED_BY = { webhook: "pasted URL", oauth2: "OAuth", apikey: "config", none: "config" };

const ALL = await createRegistry(
  createServices(readConfig({ GCLOUD_PROJECT: "demo-crier" })),
).all();

/** Every registered integration, to be described and never called. */
export function describedIntegrations(): Integration[] {
  return ALL;
}

/** The channels page, from the same descriptions that drive the catalogue and validation. */
export function channelsPage(): string {
  const integrations = describedIntegrations();
  const overview = table(
    [
      "Channel",
      "Id",
      "Plan",
      "Connected by",
      "Events by default",
      "Events on request",
      "After an unknown outcome",
    ],
    integrations.map((integration) => {
      const { id, name, sku, authType } = integration.metadata;
      const { byDefault, optIn, custom } = eventsOf(integration);
      const link = `[${name}](#${name.toLowerCase().replaceAll(" ", "-")})`;
      return [
        link,
        `\`${id}\``,
        sku,
        isTokenIntegration(integration) ? "OAuth or a pasted token" : CONNECTED_BY[authType],
        eventList(byDefault),
        eventList(custom ? [...optIn, "custom"] : optIn),
        afterUnknown(integration),
      ];
    }),
  );
  const intro = `Connect a channel under **Channels**, or [through the API](api.md#connections). Turn on the events that come "on request"
with [the \`events\` setting](messages.md). The last column says what happens
[when a message may or may not have arrived](log.md#unknown-outcomes): "settled" means that Crier finds out by itself.

Reddit is closing its public API, so Crier reaches it only through [Postiz](#postiz). Nextdoor's terms do not allow this use.`;
  return generatedPage("Channels", "each channel's own description", [
    intro,
    overview,
    afterSection(integrations),
    picturesSection(integrations),
    richSection(integrations),
    ...integrations.map(section),
  ]);
}

function afterSection(integrations: Integration[]): string {
  const namesWhere = (test: (can: ReturnType<typeof abilitiesOf>) => boolean): string =>
    integrations
      .filter((integration) => test(abilitiesOf(integration)))
      .map(({ metadata }) => metadata.name)
      .join(", ");
  const rows = [
    ["[Edits](after-publishing.md#edits)", namesWhere(({ edit }) => edit)],
    ["[Removal](after-publishing.md#removal)", namesWhere(({ remove }) => remove)],
    ["[Results](after-publishing.md#results)", namesWhere(({ engagement }) => engagement)],
    ["[Digests](queue.md#digests)", namesWhere(({ digest }) => digest)],
    ["[Repeats and evergreen](queue.md#repeats)", `All but ${namesWhere(({ repeat }) => !repeat)}`],
  ];
  return `## After publishing\n\n${table(["Ability", "Channels"], rows)}`;
}

function picturesSection(integrations: Integration[]): string {
  const rows = integrations
    .filter(isPicturedIntegration)
    .map(({ metadata, pictureNeeds: needs }) => [
      metadata.name,
      needs.formats.join(", ").toUpperCase(),
      `${needs.maxBytes / 1e6} MB`,
      needs.maxEdge.toLocaleString("en"),
      needs.addressDays === undefined ? "upload" : "address",
    ]);
  const intro =
    "Crier converts [a post's picture](pictures.md) to fit these limits. The longer side is in pixels. Crier either uploads\nthe picture, or gives the channel an address to fetch it from. Channels that are not listed here show no picture.";
  return `## Pictures\n\n${intro}\n\n${table(["Channel", "Formats", "At most", "Longer side", "Sent by"], rows)}`;
}

function richSection(integrations: Integration[]): string {
  const anyServer = { facts: {} };
  const rows = integrations
    .map((each) => [
      each.metadata.name,
      isGalleryIntegration(each) ? String(each.galleryNeeds(anyServer).max) : "",
      isVideoIntegration(each) ? videoLimits(each.videoNeeds(anyServer)) : "",
      ...[isThreadingIntegration, isReplyingIntegration, isFullPostIntegration].map((can) =>
        can(each) ? "yes" : "",
      ),
    ])
    .filter(([, ...cells]) => cells.some(Boolean));
  const intro =
    "These channels can send [more than one text and one picture](pictures.md). Mastodon's limits depend on the server.\nPostiz's depend on the network, and those shown are for X.";
  const head = ["Channel", "Pictures", "Video", "Thread", "Link in a reply", "Whole post"];
  return `## Rich posts\n\n${intro}\n\n${table(head, rows)}`;
}

function videoLimits({ maxBytes, seconds }: VideoNeeds): string {
  const size = `${Math.floor(maxBytes / 1e6).toLocaleString("en")} MB`;
  return seconds?.max ? `${size}, ${seconds.max.toLocaleString("en")} s` : size;
}

function eventList(types: string[]): string {
  return types.map((type) => type.replace("post.", "").replace("_", " ")).join(", ");
}

function afterUnknown({ reconcile, canReconcile, onUnknown = "hold" }: Integration): string {
  if (!reconcile) return onUnknown;
  return canReconcile ? `settled where possible, else ${onUnknown}` : "settled";
}

function section(integration: Integration): string {
  const { name, description, setupHelp, operatorHelp } = integration.metadata;
  const fields = fieldRows(z.toJSONSchema(configSchemaOf(integration), { io: "input" }));
  const config = fields.length > 0 && table(["Config", "", "Meaning"], fields);
  return [`## ${name}`, description, setupHelp, operatorHelp, config].filter(Boolean).join("\n\n");
}

function fieldRows({ properties = {}, required = [] }: JsonSchema, prefix = ""): string[][] {
  return Object.entries(properties).flatMap(([key, field]) => {
    if (typeof field === "boolean") return [];
    const traits = [
      required.includes(key) && "required",
      field.writeOnly && "secret",
      field.hasChoices && "[listed](api.md#choices)",
      field.default !== undefined && `default \`${JSON.stringify(field.default)}\``,
    ];
    const meaning = [field.title, field.description].filter(Boolean).join(". ");
    return [
      [`\`${prefix}${key}\``, traits.filter(Boolean).join(", "), meaning],
      ...fieldRows(field, `${prefix}${key}.`),
    ];
  });
}
