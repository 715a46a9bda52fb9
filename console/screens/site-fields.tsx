import { SelectControl, TextControl } from "@wordpress/components";
import type { ReactElement } from "react";
import { Field } from "../../wordpress/screens/shared/problems/field.tsx";
import { including } from "../../wordpress/screens/shared/sources.ts";

export interface SiteDetails {
  name: string;
  url: string;
  timeZone: string;
}

const ZONES = ["UTC", ...Intl.supportedValuesOf("timeZone").filter((zone) => zone !== "UTC")].map(
  (value) => ({ value, label: value.replaceAll("_", " ") }),
);

interface SiteFieldsProps {
  value: SiteDetails;
  /** Only the operator gives a site its address. */
  hasAddress: boolean;
  onChange(value: SiteDetails): void;
}

export function SiteFields({ value, hasAddress, onChange }: SiteFieldsProps): ReactElement {
  const bind = (name: keyof SiteDetails): { value: string; onChange(text: string): void } => ({
    value: value[name],
    onChange: (text) => onChange({ ...value, [name]: text }),
  });
  return (
    <>
      <Field name="name" label="Name">
        <TextControl label="Name" required maxLength={200} {...bind("name")} />
      </Field>
      {hasAddress && (
        <Field name="url" label="Address">
          <TextControl
            label="Address"
            placeholder="https://example.com"
            inputMode="url"
            required
            {...bind("url")}
          />
        </Field>
      )}
      <Field name="timeZone" label="Time zone">
        <SelectControl
          label="Time zone"
          options={including(ZONES, value.timeZone)}
          {...bind("timeZone")}
        />
      </Field>
    </>
  );
}

/** People leave out the scheme, as they do in a browser. */
export function withScheme(url: string): string {
  return url.includes("://") ? url : `https://${url.trim()}`;
}
