import { Button, CheckboxControl } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __, _n, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { ConfirmButton } from "../shared/dialogs.tsx";
import { Loaded, OutcomeMessage } from "../shared/feedback.tsx";
import { useAction } from "../shared/hooks.ts";
import { ServiceCard } from "./service-card.tsx";
import { type CardProps, useSiteSettings } from "./site-settings.ts";
import { SourcesCard } from "./sources-card.tsx";

export function SettingsScreen(): ReactElement {
  return (
    <Loaded from={useSiteSettings()}>
      {(props) => (
        <div className="crier-stack crier-narrow">
          <ServiceCard {...props} />
          <PostTypesCard {...props} />
          <SourcesCard />
          <OutboxCard {...props} />
        </div>
      )}
    </Loaded>
  );
}

function PostTypesCard({ settings, change }: CardProps): ReactElement {
  const [postTypes, setPostTypes] = useState(settings.postTypes);
  const { isBusy, outcome, run } = useAction();
  const save = (): Promise<string> =>
    change("/settings/post-types", { postTypes }).then(() => __("Saved.", "crier"));

  return (
    <section className="crier-card crier-stack">
      <h2>{__("What to share", "crier")}</h2>
      {Object.entries(settings.availablePostTypes).map(([type, label]) => (
        <CheckboxControl
          key={type}
          label={label}
          checked={postTypes.includes(type)}
          onChange={(isOn) =>
            setPostTypes(isOn ? [...postTypes, type] : postTypes.filter((each) => each !== type))
          }
        />
      ))}
      <OutcomeMessage outcome={outcome} />
      <div>
        <Button variant="secondary" isBusy={isBusy} onClick={() => run(save)}>
          {__("Save", "crier")}
        </Button>
      </div>
    </section>
  );
}

function OutboxCard({ settings, change }: CardProps): ReactElement {
  const { count, error } = settings.outbox;
  const { isBusy, outcome, run } = useAction();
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
          <Button
            variant="secondary"
            isBusy={isBusy}
            onClick={() => run(() => change("/outbox/send", {}))}
          >
            {__("Send now", "crier")}
          </Button>
          <ConfirmButton
            label={__("Discard", "crier")}
            question={__("The waiting posts will not be shared. Discard them?", "crier")}
            variant="tertiary"
            isDestructive
            onConfirm={() => change("/outbox/discard", {})}
          />
        </div>
      )}
    </section>
  );
}
