import { Button, SelectControl, TextareaControl, TextControl } from "@wordpress/components";
import { getDate } from "@wordpress/date";
import { useState } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { replaced } from "../channels/conditions.tsx";
import { chooseFromLibrary } from "../host/media.ts";
import { page } from "../host/page.ts";
import { Forecast } from "../post/forecast.tsx";
import { NEXT_SLOT } from "../post/post.ts";
import { WhenFields } from "../post/when-fields.tsx";
import { type Connection, crier, type Preview, read } from "../shared/api.ts";
import { TYPING_PAUSE_MS, useLoad } from "../shared/cache.ts";
import { FormDialog } from "../shared/dialogs.tsx";
import { MessagePreview } from "../shared/message-preview.tsx";
import { Field } from "../shared/problems/field.tsx";

interface Image {
  url: string;
  alt: string;
}

interface NoteDialogProps {
  /** Those that take notes. */
  connections: [Connection, ...Connection[]];
  onDone(message: string): void;
  onClose(): void;
}

/** Words, pictures and a time, for a share that is about no post. */
export function NoteDialog({ connections, onDone, onClose }: NoteDialogProps): ReactElement {
  const [connection, setConnection] = useState(connections[0]);
  const [text, setText] = useState("");
  const [images, setImages] = useState<Image[]>([]);
  const [when, setWhen] = useState<string>();
  const { id: connectionId, settings } = connection;
  const offersQueue = Boolean(settings.slots?.length);
  const chosen = when === NEXT_SLOT && !offersQueue ? undefined : when;
  const at = chosen && chosen !== NEXT_SLOT ? getDate(chosen).toISOString() : chosen;
  const note = { connectionId, text, images, at };

  async function share(): Promise<void> {
    await crier("POST /v1/shares", note);
    onDone(at ? __("The note has been planned.", "crier") : __("The note is on its way.", "crier"));
  }

  const later = at === NEXT_SLOT ? __("Add to the queue", "crier") : __("Schedule", "crier");
  return (
    <FormDialog
      title={__("Write a note", "crier")}
      submitLabel={at ? later : __("Share", "crier")}
      isWide
      values={[text, images]}
      onSubmit={share}
      onClose={onClose}
    >
      <div className="crier-composer">
        <div className="crier-stack">
          <SelectControl
            label={__("Channel", "crier")}
            options={connections.map(({ id, name }) => ({ value: id, label: name }))}
            value={connectionId}
            onChange={(id) =>
              setConnection(connections.find((each) => each.id === id) ?? connection)
            }
          />
          <NoteText value={text} onChange={setText} />
          <Pictures images={images} onChange={setImages} />
          <WhenFields value={chosen} offersQueue={offersQueue} onChange={setWhen} />
        </div>
        <div className="crier-stack">{text.trim() && <NotePreview note={note} />}</div>
      </div>
    </FormDialog>
  );
}

export function NoteText(props: { value: string; onChange(text: string): void }): ReactElement {
  return (
    <Field name="text">
      <TextareaControl
        label={__("Text", "crier")}
        help={__("It goes as you write it, with no link added.", "crier")}
        rows={5}
        dir="auto"
        required
        maxLength={8000}
        {...props}
      />
    </Field>
  );
}

interface NotePreviewProps {
  note: { connectionId: string; text: string; images: Image[]; at?: string };
}

function NotePreview({ note }: NotePreviewProps): ReactElement {
  const { connectionId, text, images, at } = note;
  const forecast =
    at === NEXT_SLOT ? { of: "queued" } : { of: "share", sendAt: at && { [connectionId]: at } };
  const preview = useLoad(
    ["note", { connectionId, note: { text, images }, forecast }],
    (request) => read<Preview>("/notes/preview", request),
    { debounceMs: TYPING_PAUSE_MS },
  );
  return (
    <>
      <div role="status">
        <Forecast outlook={preview.data} />
      </div>
      <MessagePreview from={preview} />
    </>
  );
}

function Pictures(props: { images: Image[]; onChange(images: Image[]): void }): ReactElement {
  const { images, onChange } = props;
  const [address, setAddress] = useState("");
  const add = ({ url, alt }: Image): void =>
    onChange([...images, { url, alt: alt.slice(0, 1000) }]);
  return (
    <>
      {images.map((image, index) => (
        <Field key={index} name={`images[${index}]`}>
          <div className="crier-fields">
            <TextControl
              /* translators: %d: a picture's place in a list. */
              label={sprintf(__("Alternative text of picture %d", "crier"), index + 1)}
              maxLength={1000}
              value={image.alt}
              onChange={(alt) => onChange(replaced(images, index, { ...image, alt }))}
            />
            <Button
              icon="no-alt"
              label={__("Remove this picture", "crier")}
              onClick={() => onChange(replaced(images, index, undefined))}
            />
          </div>
        </Field>
      ))}
      <div className="crier-fields">
        {!page.canUpload && (
          <TextControl
            label={__("Address of a picture", "crier")}
            type="url"
            value={address}
            onChange={setAddress}
          />
        )}
        <Button
          variant="secondary"
          onClick={() => {
            if (page.canUpload) return chooseFromLibrary(add);
            if (address.trim()) add({ url: address.trim(), alt: "" });
            setAddress("");
          }}
        >
          {__("Add a picture", "crier")}
        </Button>
      </div>
    </>
  );
}
