import { z } from "zod";
import { invalidField } from "../../../platform/errors.ts";
import { listOrText, OpenObject, parseInput } from "../../../platform/input.ts";
import type { Issue } from "../../../platform/issues.ts";
import { MAX_REPEATS } from "../../content/message/wording.ts";
import { foreignPlaceholderIn } from "../../content/template/placeholders.ts";
import { MAX_TEMPLATE_LENGTH } from "../../content/template/template.ts";
import { mistakeInUtm, Utm } from "../../content/template/utm.ts";
import { Locale } from "../../content/text/locale.ts";
import {
  isDigestIntegration,
  isEditableIntegration,
  isMeasurableIntegration,
  isRemovableIntegration,
} from "../../contracts/after.ts";
import {
  type EventType,
  type Integration,
  isAdaptableIntegration,
  isPicturedIntegration,
  isPublishableIntegration,
} from "../../contracts/Integration.ts";
import { isCustomEvent, SentEventType } from "../../contracts/post.ts";
import {
  isFullPostIntegration,
  isGalleryIntegration,
  isReplyingIntegration,
  isThreadingIntegration,
  isVideoIntegration,
} from "../../contracts/rich.ts";
import { Mapping, PassThrough } from "../../toolkit/mapping.ts";
import { QuietHours } from "../site/quiet-hours.ts";
import { DigestSetting } from "./digest-schedule.ts";
import { Rules } from "./rules.ts";
import { Evergreen, Slots } from "./slots.ts";

const WEEK_SECONDS = 7 * 24 * 3600;
/** A list that is typed as text has its numbers as text. */
const Days = z.preprocess(
  (value) => (/^\s*\d+\s*$/.test(String(value)) ? Number(value) : value),
  z.int().min(1).max(730),
);

/** What each kind of event has for itself. */
export const EventSettings = z.strictObject({
  rules: Rules.optional(),
  template: z.string().max(MAX_TEMPLATE_LENGTH).optional(),
  mapping: Mapping.optional(),
  passThrough: PassThrough.optional(),
});
export type EventSettings = z.output<typeof EventSettings>;

/** They are stored in the connection's one document. */
const MAX_BY_EVENT_KB = 200;
const ByEvent = z
  .record(SentEventType, EventSettings)
  .refine((all) => Object.keys(all).every(isCustomEvent), "is only for custom events.")
  .refine(
    (all) => Buffer.byteLength(JSON.stringify(all)) <= MAX_BY_EVENT_KB * 1024,
    `must be at most ${MAX_BY_EVENT_KB} KB in all.`,
  );

/** What an owner can set on any connection. An absent setting means its default. */
export const Settings = z.strictObject({
  events: listOrText(z.array(SentEventType).max(100)).optional(),
  ...EventSettings.shape,
  byEvent: ByEvent.optional(),
  delaySeconds: z.int().min(0).max(WEEK_SECONDS).optional(),
  quietHours: QuietHours.optional(),
  everyNth: z.int().min(1).max(1000).optional(),
  minGapSeconds: z.int().min(0).max(WEEK_SECONDS).optional(),
  locale: Locale.optional(),
  utm: Utm.optional(),
  onUnknown: z.enum(["hold", "retry"]).optional(),
  ai: z.boolean().optional(),
  tone: z.string().max(300).optional(),
  approval: z.boolean().optional(),
  alerts: z.boolean().optional(),
  titleCard: z.boolean().optional(),
  gallery: z.boolean().optional().describe("Sends the post's pictures, and not only one."),
  video: z.boolean().optional().describe("Sends the post's own MP4, if it fits the channel."),
  thread: z
    .boolean()
    .optional()
    .describe("A text that is too long goes as a thread, and is not cut."),
  linkPlacement: z
    .enum(["post", "reply"])
    .optional()
    .describe("`reply` puts the link in a first reply or comment."),
  fullPost: z.boolean().optional().describe("A newsletter or a forum gets the whole post."),
  followEdits: z.boolean().optional(),
  onWithdraw: z.enum(["keep", "remove"]).optional(),
  repeatAfterDays: listOrText(
    z
      .array(Days)
      .max(MAX_REPEATS)
      .overwrite((days) => [...new Set(days)].sort((a, b) => a - b)),
  ).optional(),
  engagement: z.boolean().optional(),
  digest: DigestSetting.optional(),
  slots: Slots.optional(),
  evergreen: Evergreen.optional(),
  dailyCheck: z.boolean().optional(),
});
export type Settings = z.output<typeof Settings>;

/** Settings in a request. They are parsed once the integration, and any old settings, are known. */
export const SettingsInput = OpenObject.meta({
  ...z.toJSONSchema(Settings, { io: "input" }),
  $schema: undefined,
});

/** The event types that an integration can take. Whatever it says, a publisher gets only published posts. */
export function eventsOf(integration: Integration): Required<NonNullable<Integration["events"]>> {
  if (isPublishableIntegration(integration))
    return { byDefault: ["post.published"], optIn: [], custom: false };
  const { events = { byDefault: ["post.published"], optIn: ["post.awaiting_review"] }, metadata } =
    integration;
  return {
    ...events,
    custom: (events.custom ?? true) && !["social", "seo"].includes(metadata.category),
  };
}

function canTake(integration: Integration, type: EventType): boolean {
  const { byDefault, optIn, custom } = eventsOf(integration);
  return byDefault.includes(type) || optIn.includes(type) || (custom && isCustomEvent(type));
}

export function subscribedEvents(integration: Integration, settings: Settings): EventType[] {
  return (
    settings.events?.filter((type) => canTake(integration, type)) ?? eventsOf(integration).byDefault
  );
}

/** Parses `changes` over the settings that a connection has. Null restores a default. */
export function parseSettings(
  integration: Integration,
  changes: object = {},
  stored: Settings = {},
): Settings {
  const settings = parseInput(Settings, { ...stored, ...changes }, "settings");
  turnOnFixed(integration, settings);
  assertNoNewMistakes(settings, stored);
  assertSupported(integration, settings);
  return settings;
}

function turnOnFixed(integration: Integration, settings: Settings): void {
  const fixed = fixedSettings(integration);
  for (const name of ["approval", "titleCard"] as const) {
    if (!fixed[name]) continue;
    if (settings[name] === false)
      throw invalidField(
        `settings.${name}`,
        `cannot be turned off. ${fixed[name]} Leave it out.`,
        "always_on",
      );
    settings[name] = true;
  }
}

/** A template that is stored already is let through, so that it blocks no other edit. */
function assertNoNewMistakes(settings: Settings, stored: Settings): void {
  const known = new Set(templatesOf(stored).map(([, template]) => template));
  for (const [field, template] of templatesOf(settings)) {
    if (known.has(template)) continue;
    const mistake =
      foreignPlaceholderIn(template) ??
      (field.startsWith("settings.utm.") && mistakeInUtm(template));
    if (mistake) throw mistake.at(field);
  }
}

/** Refuses a setting that asks for something that the integration cannot do. */
function assertSupported(integration: Integration, settings: Settings): void {
  const { name } = integration.metadata;
  const refuse = (
    setting: keyof Settings,
    why: string,
    code: Issue["code"] = "unsupported",
  ): never => {
    throw invalidField(`settings.${setting}`, `${name} ${why}`, code, { channel: name });
  };
  const refused = settings.events?.find((type) => !canTake(integration, type));
  if (refused) {
    const { byDefault, optIn } = eventsOf(integration);
    refuse("events", `never takes ${refused}. Choose from ${[...byDefault, ...optIn].join(", ")}.`);
  }
  if (settings.alerts && !canTake(integration, "post.awaiting_review"))
    refuse("alerts", "is not a private channel. Choose chat, email or a webhook.");

  const can = abilitiesOf(integration);
  const { digest, approval, evergreen, slots = [], repeatAfterDays = [] } = settings;
  const leaveOut = (setting: keyof Settings, why: string, code?: Issue["code"]): never =>
    refuse(setting, `${why}. Leave it out.`, code);
  const sends = formatsOf(integration);
  if (settings.gallery && !sends.gallery) leaveOut("gallery", "takes no gallery");
  if (settings.video && !sends.video) leaveOut("video", "takes no video from Crier");
  if (settings.thread && !sends.thread) leaveOut("thread", "has no threads");
  if (settings.linkPlacement === "reply" && !sends.linkInReply)
    leaveOut("linkPlacement", "has no reply or comment to put the link in");
  if (settings.fullPost && !sends.fullPost)
    leaveOut("fullPost", "takes no whole post, as a newsletter or a forum does");
  if (settings.followEdits && !can.edit) leaveOut("followEdits", "cannot edit a message");
  if (settings.onWithdraw === "remove" && !can.remove)
    leaveOut("onWithdraw", "cannot remove a message");
  if (settings.engagement && !can.engagement) leaveOut("engagement", "gives no figures");
  if (repeatAfterDays.length > 0 && !can.repeat)
    leaveOut("repeatAfterDays", "takes each post once");
  if (digest && !can.digest) leaveOut("digest", "takes one post at a time");
  if (digest && repeatAfterDays.length > 0)
    leaveOut("repeatAfterDays", "repeats no post of a digest", "not_with_digest");
  if (digest && slots.length > 0)
    leaveOut("slots", "sends its digest at the digest's own time", "not_with_digest");
  if (evergreen && !can.repeat) leaveOut("evergreen", "takes each post once");
  if (evergreen && slots.length === 0)
    refuse(
      "evergreen",
      "has no slots to fill. Set slots too, or set evergreen to null.",
      "no_slots",
    );
  if (digest && approval)
    leaveOut("digest", "has no digest that can be approved", "not_with_approval");
  if (approval && !isAdaptableIntegration(integration))
    leaveOut("approval", "has no rewritten text to approve");
}

/** What an integration can do once a post has gone out. */
export function abilitiesOf(
  integration: Integration,
): Record<"edit" | "remove" | "engagement" | "repeat" | "digest", boolean> {
  return {
    edit: isEditableIntegration(integration),
    remove: isRemovableIntegration(integration),
    engagement: isMeasurableIntegration(integration),
    digest: isDigestIntegration(integration),
    repeat: !integration.isFeed && !integration.sharesOnce,
  };
}

/** What an integration can send beyond one text and one picture. */
export function formatsOf(
  integration: Integration,
): Record<"gallery" | "video" | "thread" | "linkInReply" | "fullPost", boolean> {
  return {
    gallery: isGalleryIntegration(integration),
    video: isVideoIntegration(integration),
    thread: isThreadingIntegration(integration),
    linkInReply: isReplyingIntegration(integration),
    fullPost: isFullPostIntegration(integration),
  };
}

/** The settings that are always on for an integration, each with the reason. */
export function fixedSettings(integration: Integration): { approval?: string; titleCard?: string } {
  const needsPicture = isPicturedIntegration(integration) && integration.pictureNeeds.isRequired;
  return {
    approval: integration.approvalReason,
    titleCard: needsPicture
      ? `${integration.metadata.name} takes no post without a picture.`
      : undefined,
  };
}

/** The settings that mean nothing to an integration. */
export function ignoredSettings(integration: Integration): (keyof Settings)[] {
  const unless = (isUsed: unknown, ...names: (keyof Settings)[]): (keyof Settings)[] =>
    isUsed ? [] : names;
  return [
    ...unless(!integration.ignoresTemplate, "template"),
    ...unless(!integration.needsCanonicalLinks, "utm"),
    ...unless(integration.mappable, "mapping", "passThrough"),
    ...unless(isAdaptableIntegration(integration), "ai", "tone"),
    ...unless(isPicturedIntegration(integration), "titleCard"),
  ];
}

export function ignoredSettingsWarning(
  integration: Integration,
  settings: Settings,
): string | undefined {
  const isSet = (value: unknown): boolean => Boolean(value) && String(value) !== "";
  const names = ignoredSettings(integration).filter((name) => isSet(settings[name]));
  if (names.length === 0) return undefined;
  return `${integration.metadata.name} ignores ${names.join(" and ")}. Remove ${names.length > 1 ? "them" : "it"} from the settings.`;
}

/** Each set of event settings with its path in a request. */
export function scopesOf(settings: Settings): { path: string; own: EventSettings }[] {
  const others = Object.entries(settings.byEvent ?? {}).map(([type, own]) => ({
    path: `settings.byEvent[${JSON.stringify(type)}]`,
    own,
  }));
  return [{ path: "settings", own: settings }, ...others];
}

function templatesOf(settings: Settings): [field: string, text: string][] {
  const worded = scopesOf(settings).flatMap(
    ({ path, own: { template = "", mapping = [] } }): [string, string][] => [
      [`${path}.template`, template],
      ...mapping.map(({ template = "" }, index): [string, string] => [
        `${path}.mapping[${index}].template`,
        template,
      ]),
    ],
  );
  const tags = Object.entries(settings.utm ?? {}).map(([name, value = ""]): [string, string] => [
    `settings.utm.${name}`,
    value,
  ]);
  return [...worded, ...tags];
}
