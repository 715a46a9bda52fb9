import { ExternalLink } from "@wordpress/components";
import { dateI18n, getSettings } from "@wordpress/date";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import type { Connection, Delivery } from "./api.ts";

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

export function statusOf({ status, awaitsModeration }: Delivery): Status {
  return awaitsModeration
    ? { label: __("Awaiting moderation", "crier"), tone: "warning" }
    : DELIVERY_STATUSES[status];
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
  "connection.test": __("Test message", "crier"),
  "approval.requested": __("Approval request", "crier"),
  "alert.raised": __("Alert", "crier"),
};

/** A site's own type, such as `form.submitted`, is its own label. */
export function eventLabel(type: string): string {
  return EVENT_LABELS[type] ?? type;
}

const SOON_MS = 60_000;

/** Whether its status is about to change, and so is worth watching. */
export function isInFlight({ status, nextAttemptAt }: Delivery): boolean {
  const isDueSoon = nextAttemptAt !== undefined && Date.parse(nextAttemptAt) < Date.now() + SOON_MS;
  return status === "sending" || isDueSoon;
}

export function Badge({ label, tone }: Status): ReactElement {
  return <span className={`crier-badge crier-badge--${tone}`}>{label}</span>;
}

/** In the site's own time zone and format. */
export function Time({ iso }: { iso: string }): ReactElement {
  return <time dateTime={iso}>{dateI18n(getSettings().formats.datetimeAbbreviated, iso)}</time>;
}

/** The address comes from a provider, so anything but a web address is left out. */
export function LiveLink({ delivery }: { delivery: Delivery }): ReactElement | null {
  const { externalUrl = "" } = delivery;
  if (!/^https?:\/\//i.test(externalUrl)) return null;
  return <ExternalLink href={externalUrl}>{__("View", "crier")}</ExternalLink>;
}
