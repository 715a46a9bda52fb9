import { Button, ToggleControl } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import type { Channel } from "../host/page.ts";
import { ChannelName } from "../shared/channel.tsx";
import { Forecast } from "./forecast.tsx";
import { useOutlook } from "./outlook.ts";
import { type SharingProps, switched } from "./post.ts";
import { ShareDialog } from "./share-dialog.tsx";
import type { PostStanding } from "./standing.ts";

/** Where a post that is not public yet will go. */
export function Switches(
  props: SharingProps & { channels: Channel[]; standing?: PostStanding },
): ReactElement {
  const { post, channels, onChange } = props;
  const { choices } = post;
  const outlooks = useOutlook(post, channels, props.standing);
  const [isOpen, setOpen] = useState(false);

  return (
    <>
      <p className="crier-muted">{__("When it is published, share it on:", "crier")}</p>
      {channels.map((channel) => {
        const { id, name } = channel;
        const isOn = !choices.off.includes(id);
        const outlook = outlooks.find(({ connectionId }) => connectionId === id);
        return (
          <fieldset key={id} className="crier-switch" aria-label={name}>
            <ToggleControl
              label={<ChannelName {...channel} />}
              checked={isOn}
              onChange={(next) => onChange(switched(choices, id, next))}
            />
            <div className="crier-switch__notes" aria-live="polite">
              {isOn && <Forecast outlook={outlook} />}
              {isOn && choices.texts[id] && (
                <p className="crier-muted crier-one-line" dir="auto">
                  {choices.texts[id]}
                </p>
              )}
            </div>
          </fieldset>
        );
      })}
      <Button
        variant="secondary"
        className="crier-whole-width"
        aria-haspopup="dialog"
        onClick={() => setOpen(true)}
      >
        {__("Preview and customize", "crier")}
      </Button>
      {isOpen && <ShareDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}
