// Settings as an owner sends them, checked against what the channel can do.

import { invalidField } from "../../../platform/errors.ts";
import { parseInput } from "../../../platform/input.ts";
import type { Issue } from "../../../platform/issues.ts";
import { foreignPlaceholderIn } from "../../content/template/placeholders.ts";
import { mistakeInUtm } from "../../content/template/utm.ts";
import { type Integration, isAdaptableIntegration } from "../../contracts/Integration.ts";
import { abilitiesOf, canTake, eventsOf, fixedSettings, formatsOf } from "./abilities.ts";
import { Settings, scopesOf } from "./settings.ts";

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
