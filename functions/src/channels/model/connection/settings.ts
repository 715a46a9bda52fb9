import { z } from "zod";
import { listOrText, OpenObject } from "../../../platform/input.ts";
import { MAX_REPEATS } from "../../content/message/wording.ts";
import { MAX_TEMPLATE_LENGTH } from "../../content/template/template.ts";
import { Utm } from "../../content/template/utm.ts";
import { Locale } from "../../content/text/locale.ts";
import { isCustomEvent, SentEventType } from "../../contracts/post.ts";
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

/** Each set of event settings with its path in a request. */
export function scopesOf(settings: Settings): { path: string; own: EventSettings }[] {
  const others = Object.entries(settings.byEvent ?? {}).map(([type, own]) => ({
    path: `settings.byEvent[${JSON.stringify(type)}]`,
    own,
  }));
  return [{ path: "settings", own: settings }, ...others];
}
