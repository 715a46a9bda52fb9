import { ToggleControl } from "@wordpress/components";
import { getDate } from "@wordpress/date";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { DAY_MS } from "../shared/days.ts";
import { localTime, TimeField } from "../shared/time-field.tsx";
import { NEXT_SLOT } from "./post.ts";

interface WhenFieldsProps {
  /** As a wish has it. */
  value: string | undefined;
  /** When the post will be published, if that is not at once. */
  postTime?: string;
  offersQueue: boolean;
  onChange(value: string | undefined): void;
}

export function WhenFields(props: WhenFieldsProps): ReactElement {
  const { value, postTime, offersQueue, onChange } = props;
  const nextDay = localTime((postTime ? getDate(postTime).getTime() : Date.now()) + DAY_MS);
  const time = value === NEXT_SLOT ? undefined : value;
  return (
    <>
      {offersQueue && (
        <ToggleControl
          label={__("Share in the next free slot", "crier")}
          checked={value === NEXT_SLOT}
          onChange={(isOn) => onChange(isOn ? NEXT_SLOT : undefined)}
        />
      )}
      <ToggleControl
        label={__("Share at a later time", "crier")}
        checked={time !== undefined}
        onChange={(isOn) => onChange(isOn ? nextDay : undefined)}
      />
      {time !== undefined && <TimeField value={time} postTime={postTime} onChange={onChange} />}
    </>
  );
}
