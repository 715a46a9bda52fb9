import { SelectControl, TextControl } from "@wordpress/components";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { crier } from "../shared/api.ts";
import { useLoad } from "../shared/cache.ts";
import { weekdayName } from "../shared/days.ts";
import { Loaded } from "../shared/feedback.tsx";
import { Field } from "../shared/problems/field.tsx";
import { LABELS } from "../shared/problems/fields.ts";
import { Time } from "../shared/status.tsx";
import type { TabProps } from "./settings-draft.ts";

const WEEKDAYS = [
  "sunday",
  "monday",
  "tuesday",
  "wednesday",
  "thursday",
  "friday",
  "saturday",
] as const;

export function DigestFields({ connection, settings: { digest }, set }: TabProps): ReactElement {
  return (
    <>
      <Field name="settings.digest">
        <div className="crier-fields">
          <SelectControl
            label={LABELS.digest}
            options={[
              { value: "", label: __("One by one", "crier") },
              { value: "day", label: __("In a daily digest", "crier") },
              { value: "week", label: __("In a weekly digest", "crier") },
            ]}
            value={digest?.every ?? ""}
            onChange={(every) => set({ digest: every ? { at: "08:00", ...digest, every } : null })}
          />
          {digest?.every === "week" && (
            <SelectControl
              label={__("Day", "crier")}
              options={WEEKDAYS.map((value, index) => ({
                value,
                label: weekdayName("l", index),
              }))}
              value={digest.weekday ?? "monday"}
              onChange={(weekday) => set({ digest: { ...digest, weekday } })}
            />
          )}
          {digest && (
            <TextControl
              label={__("Time", "crier")}
              type="time"
              required
              value={digest.at}
              onChange={(at) => set({ digest: { ...digest, at } })}
            />
          )}
        </div>
      </Field>
      {digest && connection.settings.digest && <NextDigest id={connection.id} />}
    </>
  );
}

function NextDigest({ id }: { id: string }): ReactElement {
  const next = useLoad(["digest", { id }], (request) =>
    crier("GET /v1/connections/:id/digest", request),
  );
  return (
    <Loaded from={next}>
      {({ at, messages }) => (
        <div className="crier-stack crier-inset">
          <p>
            {__("Next digest:", "crier")} <Time iso={at} />
          </p>
          {messages.length === 0 && (
            <p className="crier-muted">{__("No post waits for it yet.", "crier")}</p>
          )}
          {messages.map(({ text }, index) => (
            <pre key={index} dir="auto">
              {text}
            </pre>
          ))}
        </div>
      )}
    </Loaded>
  );
}
