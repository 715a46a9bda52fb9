import type { OutputOf } from "../client/index.ts";
import type { Settings } from "../functions/src/channels/model/connection/settings.ts";
import type { Random } from "./random.ts";

type Channel = OutputOf<"GET /v1/catalog">["data"][number];

const GAP_SECONDS = 60;
export const SLOT_HOURS = 2;
const SLOTS = Array.from({ length: 24 / SLOT_HOURS }, (_, index) => ({
  at: `${index * SLOT_HOURS}:00`,
}));
/** A connection with rules takes only the posts that have this tag. */
export const RULES_TAG = "news";
/** It also refuses a category that no post has, and that goes by these names in turn. */
export const UNUSED_CATEGORIES = ["Archive", "Attic"] as const;

/** Approval and a gap fall on other connections in each site. */
export function plainSettings(channel: Channel, site: number, position: number): Settings {
  const turn = site + position;
  const takesApproval = channel.capabilities.includes("adapt");
  return {
    // The first site holds on every channel, the second retries on all, and the rest keep the defaults.
    onUnknown: (["hold", "retry"] as const)[site],
    approval: channel.fixedSettings.approval !== undefined || (takesApproval && turn % 3 === 0),
    minGapSeconds: turn % 5 === 0 ? GAP_SECONDS : 0,
  };
}

/** Adds any of the other settings that the channel can follow, and each that none of the others has. */
export function mixedSettings(
  channel: Channel,
  plain: Settings,
  others: Settings[],
  random: Random,
): Settings {
  const isNew = (name: string): boolean => !others.some((settings) => name in settings);
  const { abilities, formats, ignoredSettings } = channel;
  const hasDigest = abilities.digest && !plain.approval && (random.chance(0.3) || isNew("digest"));
  const hasSlots = abilities.repeat && !hasDigest && (random.chance(0.2) || isNew("slots"));
  const choices: [isPossible: boolean, probability: number, Settings][] = [
    [hasDigest, 1, { digest: { every: "day", at: "08:00" } }],
    [abilities.repeat && !hasDigest, 0.15, { repeatAfterDays: [1] }],
    [hasSlots, 1, { slots: SLOTS }],
    [hasSlots, 0.5, { evergreen: { cooldownDays: 1 } }],
    [abilities.edit, 0.6, { followEdits: true }],
    [abilities.remove, 0.6, { onWithdraw: "remove" }],
    [abilities.engagement, 0.3, { engagement: true }],
    [
      true,
      0.15,
      {
        rules: {
          match: "all",
          conditions: [
            { field: "tags", operator: "contains", value: RULES_TAG },
            { field: "categories", operator: "not_contains", value: UNUSED_CATEGORIES[0] },
          ],
        },
      },
    ],
    [true, 0.15, { delaySeconds: random.pick([5, 300]) }],
    [true, 0.15, { quietHours: { start: "22:00", end: "02:00" } }],
    [true, 0.08, { everyNth: 2 }],
    [true, 0.2, { template: "{{ title }} {{ link }}" }],
    [true, 0.2, { locale: "de" }],
    [true, 0.2, { utm: { source: "crier" } }],
    [true, 0.4, { ai: false }],
    [true, 0.3, { tone: "Dry" }],
    [true, 0.2, { titleCard: true }],
    [true, 0.5, { dailyCheck: false }],
    [formats.gallery, 0.4, { gallery: true }],
    [formats.video, 0.5, { video: true }],
    // A model keeps to one post.
    [formats.thread, 0.6, { thread: true, ai: false }],
    [formats.linkInReply, 0.35, { linkPlacement: "reply" }],
    [formats.fullPost, 0.4, { fullPost: true }],
  ];
  const chosen = choices
    .filter(
      ([isPossible, probability, setting]) =>
        isPossible && (random.chance(probability) || Object.keys(setting).some(isNew)),
    )
    .map(([, , setting]) => setting)
    .filter((setting) => !ignoredSettings.some((name) => name in setting));
  return Object.assign({}, plain, ...chosen);
}
