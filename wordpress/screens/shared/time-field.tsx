import { TimePicker } from "@wordpress/components";
import { date, dateI18n, getDate, getSettings } from "@wordpress/date";
import { useEffect, useRef, useState } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { DAY_MS } from "./days.ts";

const MAX_LEAD_MS = 729 * DAY_MS;

/** A moment on the site's clock, such as 2027-03-01T09:00. */
export function localTime(moment: number | string): string {
  return date("Y-m-d\\TH:i", new Date(moment));
}

interface TimeFieldProps {
  /** This, and `postTime`, are on the site's clock. */
  value: string;
  /** When the post will be published, if that is not at once. */
  postTime?: string;
  /** Hears only of times that can be kept. While the field holds another, its form is not submitted. */
  onChange(value: string): void;
}

export function TimeField({ value, postTime, onChange }: TimeFieldProps): ReactElement {
  const [typed, setTyped] = useState(value);
  useEffect(() => setTyped(value), [value]);
  const problem = problemWith(typed, postTime);
  const group = useRef<HTMLFieldSetElement>(null);
  // On the month, since the picker ignores what is typed into a number that is not valid.
  useEffect(() =>
    group.current
      ?.querySelector<HTMLInputElement>('select, [type="datetime-local"]')
      ?.setCustomValidity(problem ?? ""),
  );

  function change(picked: string): void {
    const next = picked.slice(0, 16);
    setTyped(next);
    if (!problemWith(next, postTime)) onChange(next);
  }

  return (
    <fieldset ref={group} className="crier-time" aria-label={__("Date and time", "crier")}>
      <TimePicker
        currentTime={`${typed}:00`}
        is12Hour={/(?<!\\)a/i.test(getSettings().formats.time)}
        onChange={change}
      />
      <p role="status" className={problem ? "crier-over" : "crier-muted"}>
        {problem ??
          sprintf(
            /* translators: %s: a day of the week, a date and a time. */
            __("%s, in the site’s time zone.", "crier"),
            inWords(typed),
          )}
      </p>
    </fieldset>
  );
}

function inWords(time: string): string {
  return dateI18n(`l, ${getSettings().formats.datetime}`, getDate(time));
}

function problemWith(time: string, postTime: string | undefined): string | undefined {
  if (postTime && time < postTime.slice(0, 16))
    return sprintf(
      /* translators: %s: a day of the week, a date and a time. */
      __("Choose a time after the post is published, which is %s.", "crier"),
      inWords(postTime),
    );
  if (time < localTime(Date.now())) return __("That time has passed. Choose a later one.", "crier");
  if (time > localTime(Date.now() + MAX_LEAD_MS))
    return __("Choose a time within the next two years.", "crier");
  return undefined;
}
