import { Button } from "@wordpress/components";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { page } from "../host/page.ts";
import type { Trouble } from "../host/trouble.ts";
import { Empty, Message } from "../shared/feedback.tsx";
import { HeldPosts, HeldRemovals } from "./held-back.tsx";
import { ItemCard } from "./item-card.tsx";
import { useReceipt } from "./receipt.tsx";

/** The service's list, after whatever keeps this site's events from reaching it. */
export function Attention({ items, posts, ofSite, truncated, isStale }: Trouble): ReactElement {
  const [receipt, answer] = useReceipt();
  const listed = items.filter(({ kind }) => kind !== "approval");
  const isEmpty = listed.length + ofSite.length === 0;
  return (
    <div className="crier-stack crier-narrow">
      {receipt}
      {isStale && (
        <Message status="warning">
          {__("This list may be out of date, because Crier has not given a new one.", "crier")}
        </Message>
      )}
      {isEmpty && !isStale && <Empty>{__("Nothing needs your attention.", "crier")}</Empty>}
      {!isEmpty && !page.canConfigure && <p>{__("An administrator can answer these.", "crier")}</p>}
      {!isEmpty && truncated && (
        <p>
          {__(
            "Only the newest are shown. Older ones appear as you answer these, and the log has them all.",
            "crier",
          )}
        </p>
      )}
      {ofSite.map(({ key, text, button, url }) => (
        <article key={key} className="crier-card crier-stack">
          <h2>{__("Posts are not reaching Crier", "crier")}</h2>
          <p>{text}</p>
          {page.canConfigure && (
            <div>
              <Button variant="secondary" href={url}>
                {button}
              </Button>
            </div>
          )}
        </article>
      ))}
      {page.canConfigure && <HeldPosts items={listed} answer={answer} />}
      {page.canConfigure && <HeldRemovals items={listed} answer={answer} />}
      {listed.map((item) => (
        <ItemCard
          key={
            item.deliveryId ?? item.shareId ?? item.eventId ?? item.connectionId ?? item.sourceId
          }
          {...{ item, posts, answer }}
        />
      ))}
    </div>
  );
}
