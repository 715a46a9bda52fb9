import {
  type KeyboardEvent,
  type ReactElement,
  type ReactNode,
  useId,
  useLayoutEffect,
  useRef,
} from "react";
import { createPortal } from "react-dom";
import { Button } from "./button.tsx";

interface ModalProps {
  title: string;
  className: string;
  shouldCloseOnClickOutside: false;
  onRequestClose(): void;
  children: ReactNode;
}

export function Modal({ title, className, onRequestClose, children }: ModalProps): ReactElement {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const shown = dialog.current;
    shown?.showModal();
    shown?.focus();
    // Closing it gives the focus back to whatever opened it.
    return () => shown?.close();
  }, []);

  // Its owner may ask about unsaved changes first, so the browser must not close it.
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== "Escape" || event.nativeEvent.isComposing) return;
    event.preventDefault();
    event.stopPropagation();
    onRequestClose();
  }

  // Outside its owner, whose own form must not hold this one's.
  return createPortal(
    <dialog
      ref={dialog}
      className={`components-modal__frame ${className}`}
      aria-labelledby={id}
      tabIndex={-1}
      onKeyDown={onKeyDown}
      onClose={(event) => {
        event.stopPropagation();
        onRequestClose();
      }}
    >
      <div className="components-modal__content">
        <div className="components-modal__header">
          <h1 id={id} className="components-modal__header-heading" dir="auto">
            {title}
          </h1>
          <Button icon="no-alt" label="Close" onClick={onRequestClose} />
        </div>
        {children}
      </div>
    </dialog>,
    document.body,
  );
}
