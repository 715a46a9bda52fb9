import { Button, CheckboxControl } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __, _n, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { perform, read } from "../shared/api.ts";
import { ConfirmButton, useWarningOnLeaving } from "../shared/dialogs.tsx";
import { Loaded, OutcomeMessage } from "../shared/feedback.tsx";
import { useAction } from "../shared/hooks.ts";
import { isSame, mergedTicks } from "../shared/merge.ts";
import { ArchiveCard } from "./archive-card.tsx";
import { ServiceCard } from "./service-card.tsx";
import { type CardProps, type SiteSettings, useSiteSettings } from "./site-settings.ts";
import { SourcesCard } from "./sources-card.tsx";

export function SettingsScreen(): ReactElement {
  return (
    <Loaded from={useSiteSettings()}>
      {(settings) => (
        <div className="crier-stack crier-narrow">
          <ServiceCard settings={settings} />
          <PostTypesCard settings={settings} />
          {settings.url && <ArchiveCard />}
          <SourcesCard />
          <OutboxCard settings={settings} />
        </div>
      )}
    </Loaded>
  );
}

function PostTypesCard({ settings }: CardProps): ReactElement {
  const [edit, setEdit] = useState<{ from: string[]; to: string[] }>();
  const { from, to: postTypes } = edit ?? { from: settings.postTypes, to: settings.postTypes };
  const { isBusy, outcome, run } = useAction();
  const isEdited = !isSame([...from].sort(), [...postTypes].sort());
  useWarningOnLeaving(isEdited);

  async function save(): Promise<string> {
    const current = await read<SiteSettings>("/settings");
    const saved = await perform<SiteSettings>("/settings/post-types", {
      postTypes: mergedTicks(from, postTypes, current.postTypes),
    });
    setEdit({ from: saved.postTypes, to: saved.postTypes });
    return saved.postTypes.length > 0
      ? __("Saved.", "crier")
      : __("Saved. With nothing ticked, no post is shared.", "crier");
  }

  return (
    <section className="crier-card crier-stack">
      <h2>{__("What to share", "crier")}</h2>
      {Object.entries(settings.availablePostTypes).map(([type, label]) => (
        <CheckboxControl
          key={type}
          label={label}
          checked={postTypes.includes(type)}
          onChange={(isOn) =>
            setEdit({
              from,
              to: isOn ? [...postTypes, type] : postTypes.filter((each) => each !== type),
            })
          }
        />
      ))}
      {(!isEdited || outcome?.status === "error") && <OutcomeMessage outcome={outcome} />}
      <div>
        <Button variant="secondary" isBusy={isBusy} onClick={() => run(save)}>
          {__("Save", "crier")}
        </Button>
      </div>
    </section>
  );
}

function OutboxCard({ settings }: CardProps): ReactElement {
  const { count, error } = settings.outbox;
  const { isBusy, outcome, run } = useAction();

  async function sendNow(): Promise<string> {
    const { outbox } = await perform<SiteSettings>("/outbox/send");
    if (outbox.count === 0) return __("Everything has reached Crier.", "crier");
    throw new Error(__("Not everything could be sent. What is left stays in the outbox.", "crier"));
  }

  return (
    <section className="crier-card crier-stack">
      <h2>{__("Outbox", "crier")}</h2>
      <p role="status">
        {count === 0
          ? __("Nothing is waiting to be sent to Crier.", "crier")
          : sprintf(
              /* translators: %d: a number of events. */
              _n("%d event is waiting.", "%d events are waiting.", count, "crier"),
              count,
            )}{" "}
        {error}
      </p>
      <OutcomeMessage outcome={outcome} />
      {count > 0 && (
        <div className="crier-row">
          <Button variant="secondary" isBusy={isBusy} onClick={() => run(sendNow)}>
            {__("Send now", "crier")}
          </Button>
          <ConfirmButton
            label={__("Discard", "crier")}
            question={__("The waiting posts will not be shared. Discard them?", "crier")}
            variant="tertiary"
            isDestructive
            onConfirm={() =>
              perform("/outbox/discard").then(() => run(async () => __("Discarded.", "crier")))
            }
          />
        </div>
      )}
    </section>
  );
}
