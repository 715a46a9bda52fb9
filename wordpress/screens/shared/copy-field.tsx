import { Button, TextControl } from "@wordpress/components";
import { useRef, useState } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";

/** A link or a key to pass on. */
export function CopyField({ label, value }: { label: string; value: string }): ReactElement {
  const box = useRef<HTMLDivElement>(null);
  const [isCopied, setCopied] = useState(false);

  function copy(): void {
    box.current?.querySelector("input")?.select();
    // A page that is not served over HTTPS has no clipboard, and the text is then left selected.
    navigator.clipboard?.writeText(value).then(
      () => setCopied(true),
      () => undefined,
    );
  }

  return (
    <div className="crier-fields" ref={box}>
      <TextControl
        label={label}
        readOnly
        value={value}
        onChange={() => undefined}
        onFocus={({ target }) => target.select()}
      />
      <Button variant="secondary" aria-live="polite" onClick={copy}>
        {isCopied ? __("Copied", "crier") : __("Copy", "crier")}
      </Button>
    </div>
  );
}
