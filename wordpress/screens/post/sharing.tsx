import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { type Channel, page } from "../host/page.ts";
import { useRead } from "../shared/cache.ts";
import { ChannelName } from "../shared/channel.tsx";
import { Loaded, Message } from "../shared/feedback.tsx";
import type { EditedPost, SharingProps } from "./post.ts";
import { PublishedChannels } from "./published-channels.tsx";
import { ShareLines } from "./share-line.tsx";
import { type PostStanding, sharesOut, useStanding } from "./standing.ts";
import { Switches } from "./switches.tsx";

const QUEUED = __(
  "Crier cannot be reached just now. You can still publish: the post will be queued, and shared when Crier is back.",
  "crier",
);

/** The whole panel, the same in both editors. */
export function Sharing(props: SharingProps): ReactElement {
  const { post } = props;
  const loading = useRead<Channel[]>(`/posts/${post.id}/channels`);
  const standing = useStanding(post.id);
  const known = page.channels?.length ? page.channels : undefined;
  const isOffline = Boolean(loading.error ?? loading.data?.[0]?.isStale);
  const isShared = post.isLive && !post.isSecret;

  function main(channels: Channel[]): ReactElement {
    if (post.isSecret)
      return <p>{__("A private or password-protected post is never shared.", "crier")}</p>;
    if (channels.length === 0) return <NoChannels />;
    if (!isShared) return <Switches {...props} channels={channels} standing={standing.data} />;
    return (
      <Loaded from={standing}>
        {(loaded) => <PublishedChannels {...{ post, channels }} standing={loaded} />}
      </Loaded>
    );
  }

  return (
    <div className="crier-stack">
      {isOffline && !post.isLive && !post.isSecret && <Message status="warning">{QUEUED}</Message>}
      <Loaded
        from={known ? { ...loading, data: loading.data ?? known, error: undefined } : loading}
      >
        {(channels) => (
          <>
            {main(channels)}
            <EarlierShares
              post={post}
              standing={standing.data}
              channels={[...(isShared ? [] : channels), ...formerChannels(standing.data, channels)]}
            />
          </>
        )}
      </Loaded>
    </div>
  );
}

function NoChannels(): ReactElement {
  return (
    <p>
      {__("No channel is connected yet.", "crier")}{" "}
      {page.canConfigure && <a href={page.urls.channels}>{__("Connect one", "crier")}</a>}
    </p>
  );
}

/** A message outlasts its connection, and that connection's taking posts. */
function formerChannels(standing: PostStanding | undefined, channels: Channel[]): Channel[] {
  const ids = standing?.connections.map(({ connectionId }) => connectionId) ?? [];
  return ids
    .filter((id) => !channels.some((channel) => channel.id === id))
    .map((id) => ({
      ...{ id, name: __("A former channel", "crier"), iconUrl: "", isFeed: false, ruleFields: [] },
      ...{
        takesText: false,
        needsPicture: false,
        takesGallery: false,
        usesAi: false,
      },
      ...{ canUpdate: false, canRemove: false, hasSlots: false, hasPicks: false },
    }));
}

interface EarlierProps {
  post: EditedPost;
  channels: Channel[];
  standing?: PostStanding;
}

/** What is still out, though the post or the channel has been withdrawn. */
function EarlierShares({ post, channels, standing }: EarlierProps): ReactElement | null {
  const reached = channels.filter((channel) => sharesOut(standing, channel).length > 0);
  if (reached.length === 0) return null;
  const title = __("Shared earlier", "crier");
  return (
    <section className="crier-stack" aria-label={title}>
      <strong>{title}</strong>
      {reached.map((channel) => (
        <div key={channel.id} className="crier-share">
          <ChannelName {...channel} />
          <ShareLines {...{ post, channel }} shares={sharesOut(standing, channel)} />
        </div>
      ))}
    </section>
  );
}
