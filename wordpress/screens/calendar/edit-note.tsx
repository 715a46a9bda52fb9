import { Button } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { crier, type Share } from "../shared/api.ts";
import { FormDialog } from "../shared/dialogs.tsx";
import { NoteText } from "./note-dialog.tsx";

/** Changes the words of a note that waits, and leaves its time and its place. */
export function EditNote(props: { share: Share; onDone(message: string): void }): ReactElement {
  const { id, note = "" } = props.share;
  const [text, setText] = useState<string>();
  const label = __("Edit the note", "crier");

  async function save(): Promise<void> {
    await crier("PATCH /v1/shares/:id", { id, text });
    props.onDone(__("The note has been changed.", "crier"));
  }

  return (
    <>
      <Button variant="secondary" aria-haspopup="dialog" onClick={() => setText(note)}>
        {label}
      </Button>
      {text !== undefined && (
        <FormDialog
          title={label}
          submitLabel={__("Save", "crier")}
          values={text}
          onSubmit={save}
          onClose={() => setText(undefined)}
        >
          <NoteText value={text} onChange={setText} />
        </FormDialog>
      )}
    </>
  );
}
