import { Button } from "@wordpress/components";
import { getDate } from "@wordpress/date";
import { useState } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { crier, type Share } from "../shared/api.ts";
import { ConnectionName } from "../shared/connections.tsx";
import { Dialog, FormDialog } from "../shared/dialogs.tsx";
import { OutcomeMessage } from "../shared/feedback.tsx";
import { Figures } from "../shared/figures.tsx";
import { useAction } from "../shared/hooks.ts";
import { Badge, LiveLink, SHARE_STATES, Time } from "../shared/status.tsx";
import { localTime, TimeField } from "../shared/time-field.tsx";
import type { Entry } from "./entries.ts";

/** `at` is on the site's clock. Resolves to what to tell the user. */
export async function moveShare(id: string, at: string): Promise<string> {
  await crier("PATCH /v1/shares/:id", { id, at: getDate(at).toISOString() });
  return __("The share has been moved.", "crier");
}

interface EntryDialogProps {
  entry: Entry;
  onChange(message: string): void;
  onClose(): void;
}

export function EntryDialog(props: EntryDialogProps): ReactElement {
  const { entry, onClose } = props;
  const [first] = entry.shares;
  if (entry.kind === "planned" && first) return <PlanDialog {...props} share={first} />;
  return (
    <Dialog title={entry.title} onClose={onClose}>
      {entry.kind === "scheduled" && (
        <p>
          {__("It is shared when WordPress publishes it:", "crier")} <Time iso={entry.at} />
        </p>
      )}
      {entry.shares.map((share) => (
        <div key={share.id} className="crier-share">
          <div className="crier-row">
            <ConnectionName {...share} />
            <Badge {...SHARE_STATES[share.state]} />
            <Time iso={share.at} />
            {share.state !== "removed" && <LiveLink {...share} />}
          </div>
          <Figures {...share} />
        </div>
      ))}
      <EditLink {...entry} />
    </Dialog>
  );
}

function PlanDialog({
  entry,
  share,
  onChange,
  onClose,
}: EntryDialogProps & { share: Share }): ReactElement {
  const [at, setAt] = useState(localTime(share.at));
  const cancelling = useAction();

  async function cancel(): Promise<void> {
    await crier("POST /v1/shares/:id/cancel", { id: share.id });
    onChange(__("The share has been cancelled.", "crier"));
  }

  return (
    <FormDialog
      title={entry.title}
      submitLabel={__("Move", "crier")}
      values={at}
      onSubmit={() => moveShare(share.id, at).then(onChange)}
      onClose={onClose}
    >
      <div className="crier-row crier-row--apart">
        <ConnectionName {...share} />
        <EditLink {...entry} />
      </div>
      <TimeField value={at} onChange={setAt} />
      <div>
        <Button
          variant="secondary"
          isDestructive
          isBusy={cancelling.isBusy}
          onClick={() => cancelling.run(cancel)}
        >
          {__("Do not share", "crier")}
        </Button>
      </div>
      <OutcomeMessage outcome={cancelling.outcome} />
    </FormDialog>
  );
}

function EditLink({ editUrl }: Entry): ReactElement | null {
  return editUrl ? (
    <p>
      <a href={editUrl}>{__("Edit the post", "crier")}</a>
    </p>
  ) : null;
}
