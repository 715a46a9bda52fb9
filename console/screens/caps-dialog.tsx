import { TextControl } from "@wordpress/components";
import { type ReactElement, useState } from "react";
import { crier } from "../../wordpress/screens/shared/api.ts";
import { FormDialog } from "../../wordpress/screens/shared/dialogs.tsx";
import { Field } from "../../wordpress/screens/shared/problems/field.tsx";
import type { Status } from "../status.ts";

const FIELDS = {
  monthlyMessages: {
    label: "Messages",
    help: "Further posts are held. Leave it empty for no cap.",
  },
  aiMonthlyTokens: {
    label: "AI tokens",
    help: "Further posts go out in their templates’ words.",
    required: true,
  },
  monthlyChargesUsd: {
    label: "X’s charges, in US dollars",
    help: "Further posts to X are held. Leave it empty for no cap.",
    step: "any",
  },
};
type Name = keyof typeof FIELDS;
const NAMES = Object.keys(FIELDS) as Name[];

export function CapsDialog({
  site,
  onClose,
}: Pick<Status, "site"> & { onClose(): void }): ReactElement {
  const [typed, setTyped] = useState<Partial<Record<Name, string>>>({});

  async function save(): Promise<void> {
    const changes = Object.entries(typed).map(([name, text]) => [name, text ? Number(text) : null]);
    await crier("PATCH /v1/sites/:id", { id: site.id, ...Object.fromEntries(changes) });
    onClose();
  }

  return (
    <FormDialog
      title="Caps for a calendar month"
      submitLabel="Save"
      values={typed}
      onSubmit={save}
      onClose={onClose}
    >
      <p>
        What a cap holds goes out next month, or as soon as you raise the cap. A post that is past
        the site’s age limit by then waits for a person.
      </p>
      {NAMES.map((name) => (
        <Field key={name} name={name} label={FIELDS[name].label}>
          <TextControl
            {...FIELDS[name]}
            type="number"
            min={0}
            value={typed[name] ?? site[name] ?? ""}
            onChange={(text) => setTyped({ ...typed, [name]: text })}
          />
        </Field>
      ))}
    </FormDialog>
  );
}
