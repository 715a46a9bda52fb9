import { Button, CheckboxControl } from "@wordpress/components";
import { type ReactElement, useState } from "react";
import type { OutputOf } from "../../../client/index.ts";
import { crier } from "../../../wordpress/screens/shared/api.ts";
import { CopyField } from "../../../wordpress/screens/shared/copy-field.tsx";
import { ConfirmButton, FormDialog } from "../../../wordpress/screens/shared/dialogs.tsx";
import { Message, OutcomeMessage } from "../../../wordpress/screens/shared/feedback.tsx";
import { useAction } from "../../../wordpress/screens/shared/hooks.ts";
import { Badge, type Status, timeLabel } from "../../../wordpress/screens/shared/status.tsx";

type Source = OutputOf<"GET /v1/sources/:id">["source"];

const STATUSES: Record<Source["status"], Status> = {
  active: { label: "Active", tone: "good" },
  paused: { label: "Paused", tone: "warning" },
  failing: { label: "Failing", tone: "bad" },
};

export function SourceCard({ source }: { source: Source }): ReactElement {
  const { id, type, name, status, url, webhookUrl, failure } = source;
  const { isBusy, outcome, run } = useAction();
  const [isResuming, setResuming] = useState(false);
  const isPaused = status === "paused";

  async function read(): Promise<string | undefined> {
    const { source: after } = await crier("POST /v1/sources/:id/read", { id });
    if (after.failure) return undefined;
    return after.lastPostAt === source.lastPostAt ? "There is no new post." : "Found new posts.";
  }
  const pause = (): Promise<void> => run(() => crier("POST /v1/sources/:id/pause", { id }));

  return (
    <article className="crier-card crier-stack">
      <div className="crier-row">
        <h2 dir="auto">{name}</h2>
        <Badge {...STATUSES[status]} />
      </div>
      {url && <p>{url}</p>}
      {webhookUrl && <CopyField label="Target URL for its webhooks" value={webhookUrl} />}
      <p className="crier-muted">{historyOf(source)}</p>
      {failure && !isPaused && (
        <Message status={status === "failing" ? "error" : "warning"}>{failure.message}</Message>
      )}
      <OutcomeMessage outcome={outcome} />
      <div className="crier-row">
        {type === "feed" && !isPaused && (
          <Button variant="secondary" isBusy={isBusy} onClick={() => run(read)}>
            Read now
          </Button>
        )}
        <Button variant="tertiary" onClick={isPaused ? () => setResuming(true) : pause}>
          {isPaused ? "Resume" : "Pause"}
        </Button>
        <ConfirmButton
          label="Delete"
          question={`New posts from ${name} will not be announced. Those that Crier has stay.`}
          variant="tertiary"
          isDestructive
          onConfirm={() => crier("DELETE /v1/sources/:id", { id })}
        />
      </div>
      {isResuming && <ResumeDialog source={source} onClose={() => setResuming(false)} />}
    </article>
  );
}

function historyOf({ type, heardAt, lastPostAt, nextReadAt }: Source): string {
  if (!heardAt) return "Ghost has not called yet. To try it, update a published post.";
  const times = {
    [type === "feed" ? "Last read" : "Last call"]: heardAt,
    "Last new post": lastPostAt,
    "Next read": nextReadAt,
  };
  return Object.entries(times)
    .flatMap(([label, at]) => (at ? `${label}: ${timeLabel(at)}` : []))
    .join(" · ");
}

function ResumeDialog({ source, onClose }: { source: Source; onClose(): void }): ReactElement {
  const [isSent, setSent] = useState(true);
  const held = isSent ? "send" : "discard";
  return (
    <FormDialog
      title={`Resume ${source.name}`}
      submitLabel="Resume"
      onSubmit={() => crier("POST /v1/sources/:id/resume", { id: source.id, held }).then(onClose)}
      onClose={onClose}
    >
      <CheckboxControl
        label="Announce what was published during the pause"
        help="Otherwise those posts only go to the archive."
        checked={isSent}
        onChange={setSent}
      />
    </FormDialog>
  );
}
