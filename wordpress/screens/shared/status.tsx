import { ExternalLink } from "@wordpress/components";
import { dateI18n, getSettings } from "@wordpress/date";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { page } from "../host/page.ts";
import type { Connection, Delivery, Share } from "./api.ts";
import { inFormWords, spelledOut } from "./problems/form-words.ts";
import { explain } from "./reasons.ts";

export interface Status {
  label: string;
  tone: "good" | "bad" | "warning" | "neutral";
}

export const DELIVERY_STATUSES: Record<Delivery["status"], Status> = {
  delivered: { label: __("Delivered", "crier"), tone: "good" },
  failed: { label: __("Failed", "crier"), tone: "bad" },
  unknown: { label: __("Unknown", "crier"), tone: "warning" },
  held: { label: __("Held", "crier"), tone: "warning" },
  awaiting_approval: { label: __("Awaiting approval", "crier"), tone: "warning" },
  retrying: { label: __("Retrying", "crier"), tone: "warning" },
  scheduled: { label: __("Scheduled", "crier"), tone: "neutral" },
  sending: { label: __("Sending", "crier"), tone: "neutral" },
  cancelled: { label: __("Cancelled", "crier"), tone: "neutral" },
};

const IN_MODERATION: Status = { label: __("Awaiting moderation", "crier"), tone: "warning" };
const BEING_PUBLISHED: Status = { label: __("Being published", "crier"), tone: "neutral" };
const PROCESSING_VIDEO: Status = { label: __("Processing the video", "crier"), tone: "neutral" };
const WITH_WARNING: Status = { label: __("Delivered with a warning", "crier"), tone: "warning" };

export function statusOf({
  status,
  awaitsModeration,
  warnings,
  digestId,
  reason,
}: Pick<Delivery, "status" | "reason" | "awaitsModeration" | "warnings" | "digestId">): Status {
  if (digestId && status === "scheduled")
    return { label: __("In a digest", "crier"), tone: "neutral" };
  if (reason?.code === "provider_pending") return BEING_PUBLISHED;
  if (reason?.code === "video_processing") return PROCESSING_VIDEO;
  if (awaitsModeration) return IN_MODERATION;
  return status === "delivered" && warnings.length > 0 ? WITH_WARNING : DELIVERY_STATUSES[status];
}

export const SHARE_STATES: Record<Share["state"], Status> = {
  planned: { label: __("Planned", "crier"), tone: "neutral" },
  live: { label: __("Live", "crier"), tone: "good" },
  maybe_live: { label: __("May be live", "crier"), tone: "warning" },
  not_sent: { label: __("Not shared", "crier"), tone: "neutral" },
  removed: { label: __("Removed", "crier"), tone: "neutral" },
};

/** A share's one badge: what readers can see or, if that is nothing, what its delivery is doing. */
export function standingOf(share: Share): Status {
  const { state, progress, awaitsModeration, isIncomplete, isBounced } = share;
  if (isBounced) return { label: __("Bounced", "crier"), tone: "warning" };
  if (state === "live" && awaitsModeration) return IN_MODERATION;
  if (state === "live" && progress && share.replies)
    return { label: __("Live, with parts to come", "crier"), tone: "neutral" };
  if (progress?.reason?.code === "video_processing") return PROCESSING_VIDEO;
  if (state === "live" && (isIncomplete || progress))
    return { label: __("Reached only some", "crier"), tone: "warning" };
  if (progress?.reason?.code === "provider_pending") return BEING_PUBLISHED;
  if (!progress || state === "maybe_live") return SHARE_STATES[state];
  if (progress.status !== "scheduled") return DELIVERY_STATUSES[progress.status];
  if (share.isEvergreen) return { label: __("From the archive", "crier"), tone: "neutral" };
  if (isQueued(share)) return { label: __("Queued", "crier"), tone: "neutral" };
  return progress.reason?.code === "backlog"
    ? { label: __("Waiting", "crier"), tone: "neutral" }
    : SHARE_STATES.planned;
}

export function isQueued({ progress }: Share): boolean {
  return progress?.reason?.code === "in_queue";
}

export const CONNECTION_STATUSES: Record<Connection["status"], Status> = {
  active: { label: __("Active", "crier"), tone: "good" },
  paused: { label: __("Paused", "crier"), tone: "neutral" },
  needs_reconnect: { label: __("Needs reconnecting", "crier"), tone: "bad" },
  disabled: { label: __("Disabled", "crier"), tone: "bad" },
};

const EVENT_LABELS: Record<string, string> = {
  "post.published": __("Post published", "crier"),
  "post.awaiting_review": __("Post awaiting review", "crier"),
  "post.updated": __("Post updated", "crier"),
  "post.unpublished": __("Post unpublished", "crier"),
  "post.digest": __("Digest", "crier"),
  "connection.test": __("Test message", "crier"),
  "approval.requested": __("Approval request", "crier"),
  "alert.raised": __("Alert", "crier"),
};

/** A type that came by the API has no label, and is spelled out. */
export function eventLabel(type: string): string {
  return EVENT_LABELS[type] ?? page.eventLabels[type] ?? spelledOut(type);
}

const SOON_MS = 60_000;

/** Whether its status is about to change, and so is worth watching. */
export function isInFlight({ status, nextAttemptAt }: Delivery): boolean {
  const isDueSoon = nextAttemptAt !== undefined && Date.parse(nextAttemptAt) < Date.now() + SOON_MS;
  return status === "sending" || isDueSoon;
}

export function isShareInFlight({ progress, at }: Share): boolean {
  const isTimed = progress?.status === "scheduled" || progress?.status === "retrying";
  return progress?.status === "sending" || (isTimed && Date.parse(at) < Date.now() + SOON_MS);
}

export function Badge({ label, tone }: Status): ReactElement {
  return <span className={`crier-badge crier-badge--${tone}`}>{label}</span>;
}

/** In the site's own time zone and format. */
export function timeLabel(iso: string): string {
  return dateI18n(getSettings().formats.datetimeAbbreviated, iso);
}

export function Time({ iso }: { iso: string }): ReactElement {
  return <time dateTime={iso}>{timeLabel(iso)}</time>;
}

/** The address comes from a provider, so anything but a web address is left out. */
export function LiveLink({ externalUrl = "" }: { externalUrl?: string }): ReactElement | null {
  if (!/^https?:\/\//i.test(externalUrl)) return null;
  return <ExternalLink href={externalUrl}>{__("View", "crier")}</ExternalLink>;
}

/** Why it stands as it does, and what was left out of it. */
export function Remarks({ reason, warnings }: Pick<Delivery, "reason" | "warnings">): ReactElement {
  return (
    <>
      {[reason && explain(reason), ...warnings.map((each) => inFormWords(each))]
        .filter(Boolean)
        .map((text) => (
          <p key={text} className="crier-muted">
            {text}
          </p>
        ))}
    </>
  );
}
