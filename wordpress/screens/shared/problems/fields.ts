import { __ } from "@wordpress/i18n";
import type { Titled } from "./form-words.ts";

/** What each field of a request is called on the screens. */
export const LABELS = {
  name: __("Name", "crier"),
  text: __("Text", "crier"),
  picture: __("Picture", "crier"),
  subject: __("Subject", "crier"),
  at: __("Date and time", "crier"),
  externalUrl: __("Address", "crier"),
  events: __("Send on", "crier"),
  alerts: __("Trouble with another channel", "crier"),
  rules: __("Only if", "crier"),
  template: __("Template", "crier"),
  titleCard: __("Draw a title card for a post that has no image", "crier"),
  gallery: __("Send the post’s pictures as a gallery", "crier"),
  video: __("Send the post’s own video", "crier"),
  thread: __("Post a long text as a thread", "crier"),
  linkPlacement: __("Put the link in a first reply or comment", "crier"),
  fullPost: __("Send the whole post", "crier"),
  ai: __("Let AI write the text", "crier"),
  tone: __("Tone", "crier"),
  approval: __("Wait for an editor's approval", "crier"),
  locale: __("Language", "crier"),
  utm: __("Link tracking", "crier"),
  mapping: __("Fields", "crier"),
  passThrough: __("References to pass on", "crier"),
  digest: __("Send posts", "crier"),
  delaySeconds: __("Delay in minutes", "crier"),
  minGapSeconds: __("Minutes between posts", "crier"),
  everyNth: __("Share one post in every", "crier"),
  quietHours: __("Quiet hours", "crier"),
  slots: __("Weekly slots", "crier"),
  evergreen: __("Fill empty slots from the archive", "crier"),
  followEdits: __("Update the message when the post is edited", "crier"),
  onWithdraw: __("Remove the message when the post is unpublished", "crier"),
  engagement: __("Fetch likes, reposts, replies and views", "crier"),
  repeatAfterDays: __("Share again after so many days", "crier"),
};

const OTHER_NAMES: Record<string, keyof typeof LABELS> = { customText: "text", sendAt: "at" };

/** The first name in a path such as `settings.byEvent["comment.approved"].mapping[0].target`. */
export function nameIn(field: string): string {
  return /^(?:settings\.(?:byEvent\[.*?\]\.)?)?(\w*)/.exec(field)?.[1] ?? "";
}

export function labelOf(field = "", config: Titled = {}): string | undefined {
  const [root, ...path] = field.split(/[.[]/);
  if (root === "config")
    return path.reduce((outer, name) => outer.properties?.[name] ?? outer, config).title;
  const name = nameIn(field);
  const labels: Record<string, string> = LABELS;
  return labels[OTHER_NAMES[name] ?? name];
}

/** The API counts seconds where the forms count minutes. */
export function inFormUnit(field: string | undefined, value: number): number {
  return /^settings\.\w+Seconds$/.test(field ?? "") ? value / 60 : value;
}
