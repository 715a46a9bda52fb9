import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { linkTo } from "../host/address.ts";
import type { Share } from "../shared/api.ts";
import { ConnectionName } from "../shared/connections.tsx";
import { Figures } from "../shared/figures.tsx";
import { explain, explainUpkeep } from "../shared/reasons.ts";
import { Badge, LiveLink, standingOf, Time } from "../shared/status.tsx";
import type { NamedPost } from "../shared/titles.ts";

/** Where a share goes, how it stands and why, with the way to whatever can be done about that. */
export function ShareDetails({ share }: { share: Share }): ReactElement {
  const { state, at, progress } = share;
  const why = whyOf(share);
  const remedy = remedyFor(share);
  // One that waits for a person has no time to promise.
  const isUntimed =
    state === "planned" && ["held", "awaiting_approval", "failed"].includes(progress?.status ?? "");
  return (
    <div className="crier-share">
      <div className="crier-row">
        <ConnectionName {...share} />
        <Badge {...standingOf(share)} />
        {!isUntimed && <Time iso={at} />}
        {state !== "removed" && <LiveLink {...share} />}
      </div>
      {share.note && (
        <p className="crier-note" dir="auto">
          {share.note}
        </p>
      )}
      {why && <p>{why}</p>}
      <Figures {...share} />
      {remedy && (
        <p>
          <a href={remedy.url}>{remedy.label}</a>
        </p>
      )}
    </div>
  );
}

function whyOf({ progress, removal, isBounced }: Share): string | undefined {
  if (isBounced)
    return __(
      "The channel took it, and has since said that it did not reach a recipient.",
      "crier",
    );
  if (progress?.status === "awaiting_approval")
    return __("It goes out once an editor has approved its text.", "crier");
  if (progress?.reason) return explain(progress.reason);
  const lead =
    removal?.status === "not_removed"
      ? __("It could not be removed.", "crier")
      : (removal?.status === "waiting" || removal?.status === "held") &&
        __("It has yet to be removed.", "crier");
  return [lead, removal?.reason && explainUpkeep(removal.reason)].filter(Boolean).join(" ");
}

function remedyFor({
  progress,
  deliveryId,
  isBounced,
  isIncomplete,
}: Share): { label: string; url: string } | undefined {
  const hasMore = progress ? progress.status !== "scheduled" : isBounced || isIncomplete;
  if (!hasMore) return undefined;
  return progress?.status === "awaiting_approval"
    ? { label: __("Review the text", "crier"), url: linkTo("activity", { tab: "approvals" }) }
    : {
        label: __("Open it under Activity", "crier"),
        url: linkTo("activity", { delivery: progress?.digestId ?? deliveryId }),
      };
}

export function EditLink({ editUrl }: NamedPost): ReactElement | null {
  return editUrl ? (
    <p>
      <a href={editUrl}>{__("Edit the post", "crier")}</a>
    </p>
  ) : null;
}
