import { Button } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import type { Share } from "../shared/api.ts";
import { ConnectionName } from "../shared/connections.tsx";
import { Dialog } from "../shared/dialogs.tsx";
import { Time, timeLabel } from "../shared/status.tsx";
import { type NamedPost, namePost } from "../shared/titles.ts";
import type { Entry } from "./entries.ts";
import type { Period, Scheduled } from "./period.ts";
import { PlanDialog } from "./plan-dialog.tsx";
import { EditLink, ShareDetails } from "./share-details.tsx";

interface EntryDialogProps {
  /** As it was opened. Its shares are shown as the period now has them. */
  entry: Entry;
  period: Period;
  onDone(message: string): void;
  onClose(): void;
}

export function EntryDialog({ entry, period, onDone, onClose }: EntryDialogProps): ReactElement {
  const [chosen, setChosen] = useState(entry.kind === "waiting" ? entry.shares[0] : undefined);
  const current = (share: Share): Share => period.shares.find(({ id }) => id === share.id) ?? share;
  const postOf = ({ postId, note }: { postId: string; note?: string }): NamedPost =>
    note ? { title: __("Note", "crier") } : namePost(period.posts, postId);

  if (chosen)
    return <PlanDialog share={current(chosen)} post={postOf(chosen)} {...{ onDone, onClose }} />;
  return (
    <Dialog title={entry.shares[0]?.note ? __("Note", "crier") : entry.title} onClose={onClose}>
      {entry.kind === "scheduled" && (
        <>
          <ToCome {...entry.scheduled} />
          <EditLink {...postOf(entry.scheduled)} />
        </>
      )}
      {entry.kind === "empty" && (
        <>
          {entry.slots.map(({ connectionId, at }) => (
            <div key={`${connectionId} ${at}`} className="crier-row">
              <ConnectionName connectionId={connectionId} />
              <Time iso={at} />
            </div>
          ))}
          <p>
            {__(
              "New posts, and whatever else you add to a channel’s queue, take its slots in turn.",
              "crier",
            )}
          </p>
        </>
      )}
      {entry.kind === "ended" && (
        <>
          {entry.shares.map((share) => (
            <ShareDetails key={share.id} share={current(share)} />
          ))}
          <EditLink {...postOf(entry.shares[0])} />
        </>
      )}
      {entry.kind === "digest" && (
        <>
          <ShareDetails share={current(entry.shares[0])} />
          {current(entry.shares[0]).progress?.canCancel && (
            <p>{__("Choose a post to take it out of the digest.", "crier")}</p>
          )}
          <ul className="crier-share">
            {entry.shares.map(current).map((share) => (
              <li key={share.id} dir="auto">
                {share.progress?.canCancel ? (
                  <Button variant="link" aria-haspopup="dialog" onClick={() => setChosen(share)}>
                    {postOf(share).title}
                  </Button>
                ) : (
                  postOf(share).title
                )}
              </li>
            ))}
          </ul>
        </>
      )}
    </Dialog>
  );
}

function ToCome({ at, publishedAt, connectionId }: Scheduled): ReactElement {
  return (
    <>
      {connectionId && (
        <div className="crier-row">
          <ConnectionName connectionId={connectionId} />
          <Time iso={at} />
        </div>
      )}
      <p>
        {sprintf(
          __(
            /* translators: %s: a date and a time. */
            "WordPress publishes the post on %s. Until then, you choose its channels and their times in its Crier panel.",
            "crier",
          ),
          timeLabel(publishedAt),
        )}
      </p>
    </>
  );
}
