import { Button } from "@wordpress/components";
import { useContext } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { linkTo } from "../host/address.ts";
import { page } from "../host/page.ts";
import type { Item } from "../host/trouble.ts";
import { crier } from "../shared/api.ts";
import { ChannelsContext, ConnectionName, describeConnection } from "../shared/connections.tsx";
import { ConfirmButton } from "../shared/dialogs.tsx";
import { Badge, eventLabel, LiveLink, Time } from "../shared/status.tsx";
import { namePost, type Titles } from "../shared/titles.ts";
import { AnswerButton } from "./answer-button.tsx";
import { DeliveryActions } from "./delivery-actions.tsx";
import { titleOf } from "./delivery-parts.tsx";
import { wordsOf } from "./item-words.ts";
import type { Answer } from "./receipt.tsx";

interface ItemProps {
  item: Item;
  posts: Titles;
  answer: Answer;
}

/** One thing that needs a person, with its remedy. */
export function ItemCard(props: ItemProps): ReactElement {
  const { item, posts } = props;
  const { kind, connectionId, postId, postTitle, eventType = "post.published", since } = item;
  const channels = useContext(ChannelsContext);
  const addressed = connectionId === undefined ? undefined : { ...item, connectionId };
  const { text, ...status } = wordsOf(item);
  // The service keeps no title of a private post, and whoever takes its message down needs one.
  const title = postId && !postTitle ? namePost(posts, postId).title : titleOf(item);
  return (
    <article className="crier-card crier-stack">
      <h2 dir="auto">
        {kind === "connection" && addressed
          ? describeConnection(channels, addressed).name
          : (item.sourceName ?? title)}
      </h2>
      <div className="crier-row">
        {kind !== "connection" && addressed && <ConnectionName {...addressed} />}
        <Badge {...status} />
        {postId && eventType !== "post.published" && <span>{eventLabel(eventType)}</span>}
        {since && (
          <span className="crier-muted">
            <Time iso={since} />
          </span>
        )}
        <LiveLink {...item} />
      </div>
      <p>{text}</p>
      <div className="crier-row">
        <Remedies {...props} />
      </div>
    </article>
  );
}

const DISMISSED = __("It is off this list. The record of it stays.", "crier");

function Remedies({ item, posts, answer }: ItemProps): ReactElement | null {
  const { kind, code, connectionId = "", deliveryId: id = "", postId = "" } = item;
  if (kind === "parked") {
    const { editUrl } = namePost(posts, postId);
    return editUrl ? <Link url={editUrl} label={__("Open the post", "crier")} /> : null;
  }
  if (!page.canConfigure || kind === "approval") return null;
  if (kind === "source")
    return page.urls.sources ? (
      <Link url={page.urls.sources} label={__("Open Sources", "crier")} />
    ) : null;
  if (kind === "removal") return <RemovalRemedies item={item} answer={answer} />;
  if (kind === "connection") {
    const isAccess = ["needs_reconnect", "expired", "expiring"].includes(code);
    const label = isAccess ? __("Reconnect", "crier") : __("Fix the connection", "crier");
    return <Link url={linkTo("channels", { fix: connectionId })} label={label} />;
  }
  const dismiss = (): Promise<string> =>
    crier("POST /v1/deliveries/:id/dismiss", { id }).then(() => DISMISSED);
  return (
    <>
      <DeliveryActions {...{ id, code, connectionId, answer }} status={kind} />
      {kind === "failed" && (
        <AnswerButton
          variant="tertiary"
          label={__("Dismiss", "crier")}
          onPress={() => answer(dismiss)}
        />
      )}
    </>
  );
}

/** Another try would meet the same end. */
const HOPELESS = [
  "connection_deleted",
  "target_changed",
  "not_possible",
  "in_digest",
  "no_reference",
  "never_settled",
  "window_closed",
];

function RemovalRemedies({ item, answer }: Omit<ItemProps, "posts">): ReactElement {
  const { removal, code, connectionId = "", shareId: id = "" } = item;
  const { name } = describeConnection(useContext(ChannelsContext), { connectionId });
  const dismiss = (): Promise<string> =>
    crier("POST /v1/shares/:id/dismiss", { id }).then(() => DISMISSED);
  async function remove(): Promise<string> {
    await crier("POST /v1/shares/:id/remove", { id });
    return __("Crier is removing the message. If that fails, it is listed here again.", "crier");
  }
  return (
    <>
      {code === "connection_stopped" && (
        <Link
          url={linkTo("channels", { fix: connectionId })}
          label={__("Fix the connection", "crier")}
        />
      )}
      {removal !== "waiting" && !HOPELESS.includes(code) && (
        <ConfirmButton
          label={removal === "held" ? __("Remove", "crier") : __("Retry", "crier")}
          question={sprintf(
            /* translators: %s: the name of a channel. */
            __("The message will be deleted from %s, with its likes and replies.", "crier"),
            name,
          )}
          isDestructive
          onConfirm={() => answer(remove)}
        />
      )}
      {removal === "not_removed" && (
        <AnswerButton
          variant="tertiary"
          label={__("Dismiss", "crier")}
          onPress={() => answer(dismiss)}
        />
      )}
    </>
  );
}

function Link({ url, label }: { url: string; label: string }): ReactElement {
  return (
    <Button variant="secondary" href={url}>
      {label}
    </Button>
  );
}
