import type { ReactElement, ReactNode } from "react";
import { Button } from "./button.tsx";

interface NoticeProps {
  status: "success" | "error" | "warning" | "info";
  isDismissible?: boolean;
  /** The notice is itself a live region here. */
  spokenMessage?: string;
  onRemove?(): void;
  children: ReactNode;
}

export function Notice({
  status,
  isDismissible = true,
  onRemove,
  children,
}: NoticeProps): ReactElement {
  return (
    <div
      className={`components-notice is-${status}`}
      role={status === "error" ? "alert" : "status"}
    >
      <div>{children}</div>
      {isDismissible && (
        <Button
          className="components-notice__dismiss"
          icon="no-alt"
          label="Close"
          onClick={onRemove}
        />
      )}
    </div>
  );
}

export function Spinner(): ReactElement {
  return <span className="console-spinner" />;
}
