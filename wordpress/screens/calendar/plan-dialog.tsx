import { getDate } from "@wordpress/date";
import { useState } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { crier, type Share } from "../shared/api.ts";
import { Dialog, FormDialog } from "../shared/dialogs.tsx";
import { isQueued, timeLabel } from "../shared/status.tsx";
import { localTime, TimeField } from "../shared/time-field.tsx";
import type { NamedPost } from "../shared/titles.ts";
import { EditNote } from "./edit-note.tsx";
import { awaitsDigest } from "./entries.ts";
import { CancelButtons, JumpButton } from "./queue-actions.tsx";
import { EditLink, ShareDetails } from "./share-details.tsx";

const HOUR_MS = 3_600_000;

/** `time` is on the site's clock. Resolves to what to tell the user. */
export async function moveShare(id: string, time: string): Promise<string> {
  const { share } = await crier("PATCH /v1/shares/:id", { id, at: getDate(time).toISOString() });
  return localTime(share.at) === time
    ? sprintf(
        /* translators: %s: a date and a time. */
        __("The share has been moved to %s.", "crier"),
        timeLabel(share.at),
      )
    : sprintf(
        __(
          /* translators: %s: a date and a time. */
          "The share has been moved. The channel’s quiet hours or gap between posts make it %s.",
          "crier",
        ),
        timeLabel(share.at),
      );
}

interface PlanDialogProps {
  share: Share;
  post: NamedPost;
  onDone(message: string): void;
  onClose(): void;
}

/** A share that waits, with only those actions that the service would carry out. */
export function PlanDialog({ share, post, onDone, onClose }: PlanDialogProps): ReactElement {
  const { id, at, progress } = share;
  const isAhead = Date.parse(at) > Date.now() && progress?.status !== "held";
  const [time, setTime] = useState(localTime(isAhead ? at : Date.now() + HOUR_MS));

  const details = <ShareDetails share={share} />;
  const others = (
    <div className="crier-row crier-row--apart">
      <EditLink {...post} />
      <div className="crier-row">
        {progress?.canMove && share.note && <EditNote {...{ share, onDone }} />}
        {progress?.canMove && isQueued(share) && <JumpButton {...{ share, onDone }} />}
        {progress?.canCancel && <CancelButtons {...{ share, onDone }} />}
      </div>
    </div>
  );
  // A move would take its text from the editors until the new time.
  if (!progress?.canMove || progress.status === "awaiting_approval") {
    return (
      <Dialog title={post.title} onClose={onClose}>
        {details}
        {others}
      </Dialog>
    );
  }
  return (
    <FormDialog
      title={post.title}
      submitLabel={awaitsDigest(share) ? __("Share by itself", "crier") : __("Move", "crier")}
      values={time}
      onSubmit={() => moveShare(id, time).then(onDone)}
      onClose={onClose}
    >
      {details}
      {awaitsDigest(share) && (
        <p>
          {__(
            "With a time of its own, the post leaves the digest and gets its own message.",
            "crier",
          )}
        </p>
      )}
      {isQueued(share) && <p>{__("With a time of its own, it leaves the queue.", "crier")}</p>}
      {progress.status === "held" && (
        <p>{__("At the new time, it goes out only if the channel is back in service.", "crier")}</p>
      )}
      <TimeField value={time} onChange={setTime} />
      {others}
    </FormDialog>
  );
}
