import { TextControl, ToggleControl } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import type { TabProps } from "./settings-draft.ts";

export function AfterTab({ integration, settings, set }: TabProps): ReactElement {
  const { abilities, engagementCost } = integration;
  const [days, setDays] = useState(settings.repeatAfterDays?.join(", ") ?? "");

  function changeDays(text: string): void {
    setDays(text);
    set({ repeatAfterDays: text.match(/\d+/g)?.map(Number) ?? null });
  }

  return (
    <>
      {abilities.edit && (
        <ToggleControl
          label={__("Update the message when the post is edited", "crier")}
          help={__("Words that AI wrote, or that an editor approved, stay as they are.", "crier")}
          checked={settings.followEdits ?? false}
          onChange={(isOn) => set({ followEdits: isOn || null })}
        />
      )}
      {abilities.remove && (
        <ToggleControl
          label={__("Remove the message when the post is unpublished", "crier")}
          help={__("Its likes and replies go with it.", "crier")}
          checked={settings.onWithdraw === "remove"}
          onChange={(isOn) => set({ onWithdraw: isOn ? "remove" : null })}
        />
      )}
      {abilities.engagement && (
        <ToggleControl
          label={__("Fetch likes, reposts, replies and views", "crier")}
          help={
            engagementCost ??
            __("They show beside each share, and under Activity, Results.", "crier")
          }
          checked={settings.engagement ?? false}
          onChange={(isOn) => set({ engagement: isOn || null })}
        />
      )}
      {abilities.repeat && (
        <TextControl
          label={__("Share again after so many days", "crier")}
          help={__("Up to five numbers, such as 7, 30. The repeats show in the calendar.", "crier")}
          pattern="[\d,;\s]*"
          value={days}
          onChange={changeDays}
        />
      )}
    </>
  );
}
