import { Button, TextControl } from "@wordpress/components";
import { getSettings } from "@wordpress/date";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import type { Settings } from "../shared/api.ts";
import { weekdayName } from "../shared/days.ts";
import { Field } from "../shared/problems/field.tsx";
import { replaced } from "./conditions.tsx";

type Slots = NonNullable<Settings["slots"]>;
type Row = Slots[number];

const DAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"] as const;
const SUGGESTED = ["09:00", "13:00", "17:00", "20:00"];

/** A row for each time of day, and a tick for each weekday that has it. */
export function SlotGrid(props: { slots: Slots; onChange(slots: Slots): void }): ReactElement {
  const { slots, onChange } = props;
  const at = SUGGESTED.find((time) => !slots.some((slot) => slot.at === time)) ?? "12:00";
  return (
    <>
      {slots.map((slot, index) => (
        <Field key={index} name={`settings.slots[${index}]`}>
          <SlotRow slot={slot} onChange={(next) => onChange(replaced(slots, index, next))} />
        </Field>
      ))}
      <div>
        <Button variant="secondary" onClick={() => onChange([...slots, { at }])}>
          {__("Add a time", "crier")}
        </Button>
      </div>
    </>
  );
}

function SlotRow({ slot, onChange }: { slot: Row; onChange(row?: Row): void }): ReactElement {
  const { days = [...DAYS] } = slot;
  const { startOfWeek } = getSettings().l10n;
  const week = [...DAYS.slice(startOfWeek), ...DAYS.slice(0, startOfWeek)];
  const at = slot.at.padStart(5, "0");

  function tick(day: (typeof DAYS)[number], isOn: boolean): void {
    const next = week.filter((each) => (each === day ? isOn : days.includes(each)));
    onChange({ ...slot, days: next.length === DAYS.length ? undefined : next });
  }

  return (
    <fieldset
      className="crier-slot"
      aria-label={sprintf(__(/* translators: %s: a time of day. */ "Slots at %s", "crier"), at)}
    >
      <TextControl
        label={__("Time", "crier")}
        hideLabelFromVision
        type="time"
        required
        value={at}
        onChange={(next) => onChange({ ...slot, at: next })}
      />
      <div className="crier-slot__days">
        {week.map((day) => (
          <button
            key={day}
            type="button"
            aria-pressed={days.includes(day)}
            title={weekdayName("l", DAYS.indexOf(day))}
            // A time needs a day. Without any, it is removed by its own button.
            aria-disabled={days.length === 1 && days.includes(day)}
            onClick={() =>
              (days.length > 1 || !days.includes(day)) && tick(day, !days.includes(day))
            }
          >
            {weekdayName("D", DAYS.indexOf(day))}
          </button>
        ))}
      </div>
      <Button icon="no-alt" label={__("Remove this time", "crier")} onClick={() => onChange()} />
    </fieldset>
  );
}
