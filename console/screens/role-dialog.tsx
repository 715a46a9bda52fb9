import { SelectControl, TextControl } from "@wordpress/components";
import { type ReactElement, useState } from "react";
import type { Role } from "../../functions/src/channels/model/site/site.ts";
import { FormDialog } from "../../wordpress/screens/shared/dialogs.tsx";
import { ROLE_NAMES } from "../session.ts";

const ABILITIES: Record<Role, string> = {
  viewer: "Sees the log, the calendar and the posts, and changes nothing.",
  editor: "Also shares posts, plans them and approves texts.",
  admin: "Also connects channels, changes settings and hands out links.",
};

interface RoleDialogProps {
  title: string;
  nameLabel: string;
  /** The operator's own links have none. */
  hasRole: boolean;
  onSubmit(name: string | undefined, role: Role): Promise<unknown>;
  onClose(): void;
}

/** Asks whom a new link or key is for, and what it may do. */
export function RoleDialog({
  nameLabel,
  hasRole,
  onSubmit,
  ...dialog
}: RoleDialogProps): ReactElement {
  const [name, setName] = useState("");
  const [role, setRole] = useState<Role>("viewer");
  const roles = Object.keys(ABILITIES) as Role[];
  return (
    <FormDialog {...dialog} submitLabel="Create" onSubmit={() => onSubmit(name || undefined, role)}>
      <TextControl label={nameLabel} maxLength={100} value={name} onChange={setName} />
      {hasRole && (
        <SelectControl
          label="Role"
          help={ABILITIES[role]}
          options={roles.map((value) => ({ value, label: ROLE_NAMES[value] }))}
          value={role}
          onChange={setRole}
        />
      )}
    </FormDialog>
  );
}
