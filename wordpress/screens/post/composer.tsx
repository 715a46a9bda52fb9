import { Button, TextareaControl } from "@wordpress/components";
import { getDate } from "@wordpress/date";
import { useRef, useState } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import type { Channel } from "../host/page.ts";
import { type Preview, read } from "../shared/api.ts";
import { type Loading, TYPING_PAUSE_MS, useRead } from "../shared/cache.ts";
import { OutcomeMessage } from "../shared/feedback.tsx";
import { useAction } from "../shared/hooks.ts";
import { MessagePreview } from "../shared/message-preview.tsx";
import { localTime } from "../shared/time-field.tsx";
import { Forecast } from "./forecast.tsx";
import { PicturePicker } from "./picture-picker.tsx";
import { type Draft, type EditedPost, NEXT_SLOT, type Wish } from "./post.ts";
import { WhenFields } from "./when-fields.tsx";

/** One message, as somebody is composing it. */
export interface Composition {
  post: EditedPost;
  channel: Channel;
  /** The post as it will be published. Left out, this is a share by hand of the post as last saved. */
  draft?: Draft;
  /** The share that it changes. */
  shareId?: string;
  value: Wish;
}

interface ComposerProps extends Composition {
  preview: Loading<Preview>;
  /** For a message that is out already. */
  isTextOnly?: boolean;
  onChange(wish: Wish): void;
}

export function usePreview({
  post,
  channel,
  draft,
  shareId,
  value,
}: Composition): Loading<Preview> {
  const { text = "", picture, at } = value;
  return useRead<Preview>(
    `/posts/${post.id}/preview`,
    {
      ...{ ...draft, connectionId: channel.id, shareId, text },
      forecastOf: draft ? "publication" : at === NEXT_SLOT ? "queued" : "share",
      pictures: picture ? { [channel.id]: picture } : {},
      times: at && at !== NEXT_SLOT ? { [channel.id]: at } : {},
    },
    { debounceMs: TYPING_PAUSE_MS },
  );
}

/** One share's words, picture and time, beside a preview of what they make. */
export function Composer(props: ComposerProps): ReactElement {
  const { post, channel, draft, preview, isTextOnly, value, onChange } = props;
  const { picture, at } = value;
  const publishesAt = draft?.date ? getDate(draft.date).getTime() : 0;

  return (
    <div className="crier-composer">
      <div className="crier-stack">
        {channel.takesText && <Words {...props} />}
        {!isTextOnly && preview.data?.takesPicture && (
          <PicturePicker
            channel={channel}
            content={post.readDraft().content ?? ""}
            preview={preview.data}
            value={picture}
            onChange={(next) => onChange({ ...value, picture: next })}
          />
        )}
        {!isTextOnly && (
          <WhenFields
            value={at}
            postTime={publishesAt > Date.now() ? localTime(publishesAt) : undefined}
            offersQueue={channel.hasSlots && !draft && !props.shareId}
            onChange={(next) => onChange({ ...value, at: next })}
          />
        )}
      </div>
      <div className="crier-stack">
        <div role="status">{!isTextOnly && <Forecast outlook={preview.data} />}</div>
        <MessagePreview from={preview} />
      </div>
    </div>
  );
}

function Words({ post, channel, draft, value, onChange }: ComposerProps): ReactElement {
  const writing = useAction();
  const [replaced, setReplaced] = useState<string>();
  // The model takes a while, and the author may change other things meanwhile.
  const latest = useRef({ value, onChange });
  latest.current = { value, onChange };
  const setText = (text: string): void =>
    latest.current.onChange({ ...latest.current.value, text });

  async function write(): Promise<void> {
    const request = { ...draft, connectionId: channel.id };
    const { text } = await read<{ text: string }>(`/posts/${post.id}/suggestion`, request);
    setReplaced(latest.current.value.text);
    setText(text);
  }

  return (
    <>
      <TextareaControl
        label={__("Your own words", "crier")}
        help={__("Leave it empty for the channel’s usual wording.", "crier")}
        rows={5}
        dir="auto"
        maxLength={5000}
        value={value.text ?? ""}
        onChange={setText}
      />
      {channel.usesAi && (
        <div className="crier-row">
          <Button variant="secondary" isBusy={writing.isBusy} onClick={() => writing.run(write)}>
            {__("Write with AI", "crier")}
          </Button>
          {replaced && replaced !== value.text && (
            <Button variant="tertiary" onClick={() => setText(replaced)}>
              {__("Undo", "crier")}
            </Button>
          )}
        </div>
      )}
      <OutcomeMessage outcome={writing.outcome} />
    </>
  );
}
