// What a channel can do, and so which settings mean something to it.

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
import { isCustomEvent } from "../../contracts/post.ts";
import {
  isFullPostIntegration,
  isGalleryIntegration,
  isReplyingIntegration,
  isThreadingIntegration,
  isVideoIntegration,
} from "../../contracts/rich.ts";
import type { Settings } from "./settings.ts";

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

export function canTake(integration: Integration, type: EventType): boolean {
  const { byDefault, optIn, custom } = eventsOf(integration);
  return byDefault.includes(type) || optIn.includes(type) || (custom && isCustomEvent(type));
}

export function subscribedEvents(integration: Integration, settings: Settings): EventType[] {
  return (
    settings.events?.filter((type) => canTake(integration, type)) ?? eventsOf(integration).byDefault
  );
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
