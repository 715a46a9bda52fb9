import { Button, ToggleControl } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { type Channel, page } from "../host/page.ts";
import { crier } from "../shared/api.ts";
import { ChannelName } from "../shared/channel.tsx";
import { Message, OutcomeMessage } from "../shared/feedback.tsx";
import { useAction } from "../shared/hooks.ts";
import { Badge, Remarks, SHARE_STATES } from "../shared/status.tsx";
import { ShareAgainDialog } from "./later-dialogs.tsx";
import type { EditedPost } from "./post.ts";
import { ShareLines } from "./share-line.tsx";
import { type PostStanding, standingOn } from "./standing.ts";

const PARKED = __("Crier could not share this post because of an error. Share it again.", "crier");
const OFFLINE = __(
  "The post is queued, and will be shared when Crier can be reached again.",
  "crier",
);

interface PublishedProps {
  post: EditedPost;
  channels: Channel[];
  standing: PostStanding;
}

export function PublishedChannels({ channels, ...props }: PublishedProps): ReactElement {
  const { isOffline, event, title } = props.standing;
  return (
    <>
      <div role="status" className="crier-stack">
        {isOffline && <Message status="warning">{OFFLINE}</Message>}
        {event === "pending" && !isOffline && (
          <p className="crier-muted">{__("On its way…", "crier")}</p>
        )}
        {event === "parked" && <Message status="error">{PARKED}</Message>}
      </div>
      {channels.map((channel) => (
        <ChannelShares key={channel.id} {...props} channel={channel} />
      ))}
      {page.canApprove && title !== undefined && channels.some(({ hasPicks }) => hasPicks) && (
        <EvergreenSwitch {...props.standing} />
      )}
    </>
  );
}

function EvergreenSwitch({ postId: id, evergreen }: PostStanding): ReactElement {
  const { outcome, run } = useAction();
  return (
    <>
      <ToggleControl
        label={__("May fill an empty slot later", "crier")}
        checked={evergreen}
        onChange={(isOn) => run(() => crier("PATCH /v1/posts/:id", { id, evergreen: isOn }))}
      />
      <OutcomeMessage outcome={outcome} />
    </>
  );
}

function ChannelShares({
  post,
  channel,
  standing,
}: Omit<PublishedProps, "channels"> & { channel: Channel }): ReactElement {
  const [isOpen, setOpen] = useState(false);
  const { shares, skipped } = standingOn(standing, channel);
  const isSettled = standing.event !== "pending";
  const { warnings = [] } =
    standing.deliveries.find(({ connectionId }) => connectionId === channel.id) ?? {};

  return (
    <fieldset className="crier-share" aria-label={channel.name}>
      <div className="crier-row crier-row--apart">
        <ChannelName {...channel} />
        {shares.length === 0 && isSettled && <Badge {...SHARE_STATES.not_sent} />}
      </div>
      <ShareLines {...{ post, channel, shares }} />
      <Remarks reason={isSettled ? skipped : undefined} warnings={warnings} />
      {post.canPublish && isSettled && (
        <div>
          <Button variant="link" aria-haspopup="dialog" onClick={() => setOpen(true)}>
            {shares.every(({ state }) => state === "not_sent")
              ? __("Share", "crier")
              : __("Share again", "crier")}
          </Button>
        </div>
      )}
      {isOpen && <ShareAgainDialog {...{ post, channel, shares }} onClose={() => setOpen(false)} />}
    </fieldset>
  );
}
