import { TextControl } from "@wordpress/components";
import { date } from "@wordpress/date";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { DAY_MS } from "./days.ts";

const MAX_LEAD_MS = 729 * DAY_MS;

/** A moment on the site's clock, as a `datetime-local` field holds it. */
export function localTime(moment: number | string): string {
  return date("Y-m-d\\TH:i", new Date(moment));
}

export function TimeField(props: { value: string; onChange(value: string): void }): ReactElement {
  return (
    <TextControl
      label={__("Date and time", "crier")}
      help={__("In the site’s time zone.", "crier")}
      type="datetime-local"
      required
      min={localTime(Date.now())}
      max={localTime(Date.now() + MAX_LEAD_MS)}
      {...props}
    />
  );
}
