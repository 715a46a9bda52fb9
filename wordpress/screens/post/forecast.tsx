import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import type { Preview } from "../shared/api.ts";
import { explain } from "../shared/reasons.ts";
import { whySkipped } from "../shared/rule-words.ts";
import { Badge, type Status, Time } from "../shared/status.tsx";

export type Outlook = Pick<Preview, "connectionId" | "forecast" | "unmetRules">;

const OUTCOMES: Record<"scheduled" | "held" | "skipped", Status> = {
  scheduled: { label: __("Will go later", "crier"), tone: "neutral" },
  held: { label: __("Will wait", "crier"), tone: "warning" },
  skipped: { label: __("Will be skipped", "crier"), tone: "warning" },
};

const NO_NEWS = __(
  "Readers have had this post before. Give it a later date to share it as news.",
  "crier",
);
const IN_DIGEST = __(
  "Only its title and link will go, in the channel’s next digest. Set a time to share it by itself.",
  "crier",
);

/** What will become of a message, unless it will simply go. */
export function Forecast({ outlook }: { outlook?: Outlook }): ReactElement | null {
  if (!outlook?.forecast) return null;
  const { outcome, at, reason } = outlook.forecast;
  if (outcome === "sent") return null;
  const own: Record<string, string | undefined> = {
    importing: NO_NEWS,
    in_digest: IN_DIGEST,
    planned: "",
    rules_not_met: whySkipped({ ...outlook, skipped: reason }),
  };
  const why = reason && (own[reason.code] ?? explain(reason));
  return (
    <div className="crier-forecast">
      <p>
        <Badge {...OUTCOMES[outcome]} /> {at && <Time iso={at} />}
      </p>
      {why && <p className="crier-muted">{why}</p>}
    </div>
  );
}
