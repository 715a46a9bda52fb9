import { Button, Modal } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement, ReactNode } from "react";
import { OutcomeMessage } from "./feedback.tsx";
import { useAction } from "./hooks.ts";

interface DialogProps {
  title: string;
  isWide?: boolean;
  onClose(): void;
  children: ReactNode;
}

export function Dialog({ title, isWide, onClose, children }: DialogProps): ReactElement {
  return (
    <Modal
      title={title}
      onRequestClose={onClose}
      shouldCloseOnClickOutside={false}
      className={isWide ? "crier-dialog crier-dialog--wide" : "crier-dialog"}
    >
      <div className="crier crier-stack">{children}</div>
    </Modal>
  );
}

interface FormDialogProps extends DialogProps {
  submitLabel: string;
  isDestructive?: boolean;
  /** What the form holds. If that has changed, closing asks first. */
  values?: unknown;
  /** If it rejects, the dialog shows why. */
  onSubmit(): Promise<unknown>;
}

export function FormDialog(props: FormDialogProps): ReactElement {
  const { submitLabel, isDestructive, values, onSubmit, onClose, children, ...dialog } = props;
  const { isBusy, outcome, run } = useAction();
  const [atFirst] = useState(() => JSON.stringify(values));
  const [isLeaving, setLeaving] = useState(false);
  const leave = (): void =>
    JSON.stringify(values) === atFirst ? onClose() : setLeaving(!isLeaving);
  return (
    <Dialog {...dialog} onClose={leave}>
      <form
        className="crier-stack"
        onSubmit={(event) => {
          event.preventDefault();
          // React would also take it to any form that opened this dialog.
          event.stopPropagation();
          run(onSubmit);
        }}
      >
        {children}
        <OutcomeMessage outcome={outcome} />
        {isLeaving ? (
          <div className="crier-row crier-row--end crier-footer" role="alert" key="leaving">
            <strong>{__("Discard your changes?", "crier")}</strong>
            <Button variant="tertiary" isDestructive onClick={onClose}>
              {__("Discard", "crier")}
            </Button>
            <Button variant="primary" autoFocus onClick={() => setLeaving(false)}>
              {__("Keep editing", "crier")}
            </Button>
          </div>
        ) : (
          <div className="crier-row crier-row--end crier-footer" key="editing">
            <Button variant="tertiary" onClick={leave}>
              {__("Cancel", "crier")}
            </Button>
            <Button variant="primary" type="submit" isBusy={isBusy} isDestructive={isDestructive}>
              {submitLabel}
            </Button>
          </div>
        )}
      </form>
    </Dialog>
  );
}

interface ConfirmButtonProps {
  label: string;
  question: string;
  variant?: "primary" | "secondary" | "tertiary" | "link";
  isDestructive?: boolean;
  onConfirm(): Promise<unknown>;
}

/** For what cannot be taken back. */
export function ConfirmButton({
  label,
  question,
  variant = "secondary",
  isDestructive,
  onConfirm,
}: ConfirmButtonProps): ReactElement {
  const [isAsking, setAsking] = useState(false);
  const close = (): void => setAsking(false);
  return (
    <>
      <Button variant={variant} isDestructive={isDestructive} onClick={() => setAsking(true)}>
        {label}
      </Button>
      {isAsking && (
        <FormDialog
          title={label}
          submitLabel={label}
          isDestructive={isDestructive}
          onClose={close}
          onSubmit={() => onConfirm().then(close)}
        >
          <p>{question}</p>
        </FormDialog>
      )}
    </>
  );
}
