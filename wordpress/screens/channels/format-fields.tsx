import { ToggleControl } from "@wordpress/components";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { Field } from "../shared/problems/field.tsx";
import { LABELS } from "../shared/problems/fields.ts";
import type { TabProps } from "./settings-draft.ts";

const HELP = {
  gallery: __(
    "As many as the channel shows. An editor can choose others, and their order.",
    "crier",
  ),
  video: __("An MP4 that does not fit the channel goes as its poster and the link.", "crier"),
  thread: __("It is split between sentences, and not cut.", "crier"),
  fullPost: __("As far as a visitor who is not logged in can read it.", "crier"),
};

/** What a channel can send beyond one text and one picture. */
export function FormatFields({ integration, settings, set }: TabProps): ReactElement {
  const { formats, replyCost } = integration;
  const names = (["gallery", "video", "fullPost", "thread"] as const).filter(
    (name) => formats[name],
  );
  return (
    <>
      {names.map((name) => (
        <Field key={name} name={`settings.${name}`}>
          <ToggleControl
            label={LABELS[name]}
            help={HELP[name]}
            checked={settings[name] ?? false}
            onChange={(isOn) => set({ [name]: isOn || null })}
          />
        </Field>
      ))}
      {formats.linkInReply && (
        <Field name="settings.linkPlacement">
          <ToggleControl
            label={LABELS.linkPlacement}
            help={__("The post then shows its picture, and no card.", "crier")}
            checked={settings.linkPlacement === "reply"}
            onChange={(isOn) => set({ linkPlacement: isOn ? "reply" : null })}
          />
        </Field>
      )}
      {replyCost && <p className="crier-muted">{replyCost}</p>}
    </>
  );
}
