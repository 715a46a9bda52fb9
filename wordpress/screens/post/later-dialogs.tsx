// What an editor composes once the post is out. Each share has its own words, picture and time.
import { useState } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement, ReactNode } from "react";
import type { Channel } from "../host/page.ts";
import { perform } from "../shared/api.ts";
import { FormDialog } from "../shared/dialogs.tsx";
import { Message } from "../shared/feedback.tsx";
import { localTime } from "../shared/time-field.tsx";
import { Composer, usePreview } from "./composer.tsx";
import { type EditedPost, NEXT_SLOT, type PictureChoice, type Wish, wishFor } from "./post.ts";
import type { PostShare } from "./standing.ts";

const OWN_PICTURE: PictureChoice = { use: "image" };

interface DialogProps {
  post: EditedPost;
  channel: Channel;
  onClose(): void;
}

export function ShareAgainDialog(props: DialogProps & { shares: PostShare[] }): ReactElement {
  const { post, channel, shares } = props;
  // The same request makes one share, if its answer is lost and it is sent again.
  const [key] = useState(Math.random);
  const { text, picture } =
    shares.find(({ state }) => state === "not_sent") ?? wishFor(post.choices, channel.id);
  const isFirst = shares.every(({ state }) => state === "not_sent");

  return (
    <ComposerDialog
      {...props}
      /* translators: %s: the name of a channel. */
      title={sprintf(__("Share on %s", "crier"), channel.name)}
      atFirst={isFirst ? { text, picture } : {}}
      onSubmit={({ picture = OWN_PICTURE, ...wish }) =>
        perform(`/posts/${post.id}/reshare`, {
          ...wish,
          picture,
          connectionId: channel.id,
          key: String(key),
        })
      }
    >
      {shares.some(({ state, isEvergreen }) => state === "planned" && !isEvergreen) && (
        <Message status="warning">
          {__(
            "Another share already waits for this channel, and will go too. To send that one sooner, change it instead.",
            "crier",
          )}
        </Message>
      )}
      {shares.some(({ state }) => state === "maybe_live") && (
        <Message status="warning">
          {__(
            "An earlier share may have arrived. Look on the channel first, or readers may get the post twice.",
            "crier",
          )}
        </Message>
      )}
      <p className="crier-muted">{__("This shares the post as it was last saved.", "crier")}</p>
    </ComposerDialog>
  );
}

export function ChangeDialog(props: DialogProps & { share: PostShare }): ReactElement {
  const { post, channel, share } = props;
  const [atFirst] = useState<Wish>({
    text: share.text,
    picture: share.picture,
    at: Date.parse(share.at) > Date.now() ? localTime(share.at) : undefined,
  });

  /** Only what was changed is sent. */
  function change({ text = "", picture, at }: Wish): Promise<unknown> {
    return perform(`/posts/${post.id}/shares/${share.id}/change`, {
      ...(text !== (atFirst.text ?? "") && { text }),
      ...(picture !== atFirst.picture && { picture: picture ?? OWN_PICTURE }),
      // Words or a picture take a post out of its digest, so it then needs a time.
      ...((at !== atFirst.at || share.progress?.reason?.code === "in_digest") && {
        at: at ?? "now",
      }),
    });
  }

  return (
    <ComposerDialog
      {...props}
      title={sprintf(
        __(
          /* translators: %s: the name of a channel. */
          "Change the share on %s",
          "crier",
        ),
        channel.name,
      )}
      shareId={share.id}
      atFirst={atFirst}
      onSubmit={change}
    />
  );
}

export function UpdateDialog(props: DialogProps & { share: PostShare }): ReactElement {
  const { post, channel, share } = props;
  return (
    <ComposerDialog
      {...props}
      title={sprintf(
        __(
          /* translators: %s: the name of a channel. */
          "Update the share on %s",
          "crier",
        ),
        channel.name,
      )}
      shareId={share.id}
      isUpdate
      atFirst={{ text: share.text, picture: share.picture }}
      onSubmit={({ text = "" }) => perform(`/posts/${post.id}/shares/${share.id}/update`, { text })}
    >
      <p className="crier-muted">
        {__(
          "The preview shows what is replaced, from the post as it was last saved. The rest of the message stays.",
          "crier",
        )}
      </p>
    </ComposerDialog>
  );
}

interface ComposerDialogProps extends DialogProps {
  title: string;
  shareId?: string;
  isUpdate?: boolean;
  atFirst: Wish;
  onSubmit(wish: Wish): Promise<unknown>;
  children?: ReactNode;
}

function ComposerDialog(props: ComposerDialogProps): ReactElement {
  const { post, channel, title, shareId, isUpdate, atFirst, onSubmit, onClose, children } = props;
  const [value, setValue] = useState(atFirst);
  const composition = { post, channel, shareId, value };
  const preview = usePreview(composition);
  const outcome = preview.data?.forecast?.outcome ?? "sent";

  function submitLabel(): string {
    if (isUpdate) return __("Update", "crier");
    if (value.at === NEXT_SLOT) return __("Add to the queue", "crier");
    if (value.at) return __("Schedule", "crier");
    return outcome === "sent" ? __("Share now", "crier") : __("Share when it can go", "crier");
  }

  return (
    <FormDialog
      {...{ title, onClose }}
      submitLabel={submitLabel()}
      isWide
      values={value}
      onSubmit={() => onSubmit(value).then(onClose)}
    >
      {children}
      <Composer {...composition} preview={preview} isTextOnly={isUpdate} onChange={setValue} />
    </FormDialog>
  );
}
