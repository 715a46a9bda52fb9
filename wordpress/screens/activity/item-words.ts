// How an item of the service's list reads on its card.
import { __, sprintf } from "@wordpress/i18n";
import type { Item } from "../host/trouble.ts";
import { explain, explainUpkeep, withDetails } from "../shared/reasons.ts";
import {
  CONNECTION_STATUSES,
  DELIVERY_STATUSES,
  type Status,
  timeLabel,
} from "../shared/status.tsx";

export interface Words extends Status {
  text: string;
}

export function wordsOf(item: Item): Words {
  const reason = { code: item.code, message: item.detail ?? "" };
  switch (item.kind) {
    case "connection":
      return ofConnection(item);
    case "removal":
      return ofRemoval(item);
    case "parked": {
      const remedy =
        item.eventType === "post.published"
          ? __("Open the post, and share it again.", "crier")
          : __("Ask whoever runs Crier for you to replay it.", "crier");
      return { ...DELIVERY_STATUSES.failed, text: `${explain(reason)} ${remedy}` };
    }
    case "unknown": {
      const remedy = __(
        "The message may have arrived. Look for it on the channel, and then answer here.",
        "crier",
      );
      return { ...DELIVERY_STATUSES.unknown, text: `${explain(reason)} ${remedy}` };
    }
    case "source":
      return {
        label: __("Failing", "crier"),
        tone: "bad",
        text: withDetails(__("No posts are arriving from this source.", "crier"), item.detail),
      };
    case "approval":
      return { ...DELIVERY_STATUSES.awaiting_approval, text: "" };
    default:
      return { ...DELIVERY_STATUSES[item.kind], text: explain(reason) };
  }
}

function ofConnection({ code, detail, expiresAt = "" }: Item): Words {
  const { needs_reconnect: needsReconnect, disabled } = CONNECTION_STATUSES;
  switch (code) {
    case "needs_reconnect":
      return {
        ...needsReconnect,
        text: withDetails(__("It gets no posts until you reconnect it.", "crier"), detail),
      };
    case "connection_disabled":
      return {
        ...disabled,
        text: withDetails(__("It gets no posts until you fix it.", "crier"), detail),
      };
    case "needs_choice":
      return {
        label: __("Needs a choice", "crier"),
        tone: "warning",
        text: __("Choose where it posts. Posts wait until you have.", "crier"),
      };
    case "unhealthy":
      return {
        label: __("Failed its check", "crier"),
        tone: "bad",
        text: withDetails(__("It may not get your next post.", "crier"), detail),
      };
    case "expired":
      return { ...needsReconnect, text: __("Crier’s access to the account has ended.", "crier") };
    case "expiring": {
      const text = sprintf(
        /* translators: %s: a date and a time. */

        __("Crier’s access to the account ends on %s. Reconnect it before then.", "crier"),
        timeLabel(expiresAt),
      );
      return { label: __("Expires soon", "crier"), tone: "warning", text };
    }
    default:
      return {
        ...(code === "needs_consent" ? needsReconnect : disabled),
        text: explain({ code, message: "" }),
      };
  }
}

function ofRemoval({ removal, code, detail }: Item): Words {
  const why = detail === undefined ? "" : explainUpkeep({ code, message: detail });
  return removal === "not_removed"
    ? {
        label: __("Not removed", "crier"),
        tone: "bad",
        text: `${__("Crier could not remove the message, so take it down by hand.", "crier")} ${why}`,
      }
    : {
        label: __("Not yet removed", "crier"),
        tone: "warning",
        text: `${__("The message is still up.", "crier")} ${why}`,
      };
}
