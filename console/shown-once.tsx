import { Button } from "@wordpress/components";
import type { ReactElement, ReactNode } from "react";
import { CopyField } from "../wordpress/screens/shared/copy-field.tsx";
import { Dialog } from "../wordpress/screens/shared/dialogs.tsx";

interface ShownOnceProps {
  title: string;
  /** By their labels. */
  secrets: Record<string, string>;
  onClose(): void;
  children: ReactNode;
}

export function ShownOnce({ title, secrets, onClose, children }: ShownOnceProps): ReactElement {
  return (
    <Dialog title={title} onClose={onClose}>
      <p>{children}</p>
      {Object.entries(secrets).map(([label, value]) => (
        <CopyField key={label} {...{ label, value }} />
      ))}
      <div className="crier-row crier-row--end">
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </div>
    </Dialog>
  );
}
