import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { plugin } from "../shared/api.ts";
import { ChannelName } from "../shared/channel.tsx";
import { ConfirmButton } from "../shared/dialogs.tsx";
import { Loaded, Message } from "../shared/feedback.tsx";
import { useLoad } from "../shared/hooks.ts";
import { Badge, isInFlight, LiveLink, type Status, statusOf } from "../shared/status.tsx";
import { CustomText, type SharingProps } from "./custom-text.tsx";
import { type Channel, loadResults, type Results } from "./post.ts";

const NOT_SHARED: Status = { label: __("Not shared", "crier"), tone: "neutral" };
const PARKED = __("Crier could not share this post because of an error. Share it again.", "crier");
/** These say nothing that the author, or the channel's delivery, does not. */
const EXPECTED_SKIPS = ["not_chosen", "already_announced", "already_waiting"];

export function PublishedChannels(props: SharingProps & { channels: Channel[] }): ReactElement {
  // Asking is also what sets WP-Cron off on a quiet site.
  const loading = useLoad(loadResults, props.post.id, {
    pollWhile: ({ isQueued, deliveries }) => isQueued || Object.values(deliveries).some(isInFlight),
  });
  return (
    <Loaded from={loading}>
      {(results) => (
        <div className="crier-stack" aria-live="polite">
          {results.isQueued && <p className="crier-muted">{__("On its way…", "crier")}</p>}
          {results.isParked && <Message status="error">{PARKED}</Message>}
          {props.channels.map((channel) => (
            <Result
              key={channel.id}
              {...props}
              {...{ channel, results }}
              onShared={loading.reload}
            />
          ))}
        </div>
      )}
    </Loaded>
  );
}

interface ResultProps extends SharingProps {
  channel: Channel;
  results: Results;
  onShared(): void;
}

function Result(props: ResultProps): ReactElement {
  const { post, channel, results, onShared } = props;
  const [delivery, skipped] = [results.deliveries[channel.id], results.skipped[channel.id]];
  const reason = skipped && !EXPECTED_SKIPS.includes(skipped.code) ? skipped : delivery?.reason;
  const share = (): Promise<void> =>
    plugin(`/posts/${post.id}/reshare`, { connectionId: channel.id, choices: post.choices }).then(
      onShared,
    );

  return (
    <fieldset className="crier-share" aria-label={channel.name}>
      <div className="crier-row crier-row--apart">
        <ChannelName {...channel} />
        {delivery && <Badge {...statusOf(delivery)} />}
        {!delivery && !results.isQueued && <Badge {...NOT_SHARED} />}
      </div>
      {reason && <p className="crier-muted">{reason.message}</p>}
      <div className="crier-row">
        {delivery && <LiveLink delivery={delivery} />}
        {post.canPublish && !results.isQueued && (
          <ConfirmButton
            variant="link"
            label={delivery ? __("Share again", "crier") : __("Share now", "crier")}
            question={
              /* translators: %s: the name of a connection. */
              sprintf(__("Send this post, as last saved, to %s?", "crier"), channel.name)
            }
            onConfirm={share}
          />
        )}
        <CustomText {...props} />
      </div>
    </fieldset>
  );
}
