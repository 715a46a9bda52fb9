import { TextControl, ToggleControl } from "@wordpress/components";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { Message } from "../shared/feedback.tsx";
import { Field } from "../shared/problems/field.tsx";
import { LABELS } from "../shared/problems/fields.ts";
import { ConditionGroup } from "./conditions.tsx";
import { POSTS, type TabProps } from "./settings-draft.ts";
import { SlotGrid } from "./slot-grid.tsx";

const DEFAULTS = { cooldownDays: 90, minAgeDays: 30 };

export function QueueTab(props: TabProps): ReactElement {
  const { connection, integration, settings, set } = props;
  const slots = settings.slots ?? [];
  if (settings.digest && slots.length === 0)
    return <p>{__("This channel sends a digest, which has a time of its own.", "crier")}</p>;
  return (
    <>
      <fieldset className="crier-stack">
        <legend>{LABELS.slots}</legend>
        <p className="crier-muted">
          {slots.length === 0
            ? __("Posts go out at once. Add a time, and each waits for a slot instead.", "crier")
            : __("Each new post takes the next free slot, by the site’s time zone.", "crier")}
        </p>
        <SlotGrid
          slots={slots}
          onChange={(next) =>
            set(next.length > 0 ? { slots: next } : { slots: null, evergreen: null })
          }
        />
        {slots.length === 0 && Boolean(connection.settings.slots?.length) && (
          <Message status="warning">
            {__("When you save, whatever is still in the queue goes out.", "crier")}
          </Message>
        )}
      </fieldset>
      {slots.length > 0 && integration.abilities.repeat && <EvergreenFields {...props} />}
    </>
  );
}

function EvergreenFields(props: TabProps): ReactElement {
  const { settings, set } = props;
  const { evergreen } = settings;
  const rules = evergreen?.rules ?? { match: "all", conditions: [] };
  const days = (name: keyof typeof DEFAULTS, label: string, min: number): ReactElement => (
    <Field name={`settings.evergreen.${name}`} label={label}>
      <TextControl
        label={label}
        type="number"
        min={min}
        required
        value={Number.isNaN(evergreen?.[name]) ? "" : (evergreen?.[name] ?? 0)}
        onChange={(text) =>
          set({
            evergreen: {
              ...DEFAULTS,
              minAgeDays: 0,
              ...evergreen,
              [name]: Number.parseInt(text, 10),
            },
          })
        }
      />
    </Field>
  );
  return (
    <>
      <ToggleControl
        label={LABELS.evergreen}
        help={__(
          "Crier prefers posts that have rested longest or did well. The Calendar shows its picks a week ahead.",
          "crier",
        )}
        checked={Boolean(evergreen)}
        onChange={(isOn) => set({ evergreen: isOn ? DEFAULTS : null })}
      />
      {evergreen && (
        <div className="crier-stack crier-inset">
          <div className="crier-fields">
            {days("cooldownDays", __("Days between shares of a post", "crier"), 1)}
            {days("minAgeDays", __("Least age of a post, in days", "crier"), 0)}
          </div>
          <fieldset className="crier-stack">
            <legend>{LABELS.rules}</legend>
            <ConditionGroup
              group={rules}
              path="settings.evergreen.rules"
              tab={{ ...props, kind: POSTS }}
              onChange={(next) =>
                set({ evergreen: { ...evergreen, rules: { ...rules, ...next } } })
              }
            />
          </fieldset>
        </div>
      )}
    </>
  );
}
