import { Button } from "@wordpress/components";
import { useContext } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { go, linkTo } from "../host/address.ts";
import { page } from "../host/page.ts";
import { crier, type Delivery } from "../shared/api.ts";
import { ChannelsContext } from "../shared/connections.tsx";
import { ConfirmButton } from "../shared/dialogs.tsx";
import { AnswerButton } from "./answer-button.tsx";
import { type Answer, SendAgain } from "./receipt.tsx";

interface Hold {
  canSendNow: boolean;
  /** What to do on the Channels screen. */
  remedy?: string;
}

const HOLDS: Record<string, Hold> = {
  flood: { canSendNow: true },
  post_too_old: { canSendNow: true },
  key_revoked: { canSendNow: true },
  connection_paused: { canSendNow: true, remedy: __("Go to Channels to resume", "crier") },
  plan_required: { canSendNow: false },
  site_suspended: { canSendNow: false },
  message_cap: { canSendNow: false },
  charge_cap: { canSendNow: false },
  operator_must_act: { canSendNow: false },
};
/** Any other hold is a fault, whose code may be the provider's own. Fixing it sends what it held. */
const FAULT: Hold = { canSendNow: false, remedy: __("Fix the connection", "crier") };
/** What was cancelled for one of these would only be cancelled again. */
const FINAL = ["digest_changed", "post_replaced", "integration_removed"];

interface DeliveryActionsProps
  extends Pick<Delivery, "id" | "status" | "connectionId" | "digestId"> {
  code?: string;
  answer: Answer;
}

/** What can be done about a delivery as it now stands. Whatever may post twice, or drops a message, asks first. */
export function DeliveryActions(props: DeliveryActionsProps): ReactElement | null {
  const { id, status, code = "", connectionId, digestId, answer } = props;
  const isConnected = useContext(ChannelsContext).connections.some(
    (each) => each.id === connectionId,
  );
  if (digestId) {
    return (
      <Button variant="secondary" onClick={() => go({ delivery: digestId }, "replace")}>
        {__("Open the digest", "crier")}
      </Button>
    );
  }
  if (status === "awaiting_approval") {
    return (
      <Button variant="secondary" onClick={() => go({ tab: "approvals", delivery: "" })}>
        {__("Review the text", "crier")}
      </Button>
    );
  }
  if (!page.canConfigure) return null;

  const act = (action: "send-now" | "mark-sent" | "cancel") => (): Promise<void> =>
    answer(() => crier(`POST /v1/deliveries/:id/${action}`, { id }), { follow: id });
  // The service refuses it if this screen is behind, and the message has gone since.
  const retry = (): Promise<void> =>
    answer(() => crier("POST /v1/deliveries/:id/replay", { id, unlessSent: true }), { follow: id });
  const hold = status === "held" ? (HOLDS[code] ?? FAULT) : undefined;
  const waits = status === "scheduled" || status === "retrying";
  return (
    <>
      {hold?.remedy && (
        <Button variant="secondary" href={linkTo("channels", { fix: connectionId })}>
          {hold.remedy}
        </Button>
      )}
      {(waits || hold?.canSendNow) && (
        <AnswerButton label={__("Send now", "crier")} onPress={act("send-now")} />
      )}
      {status === "failed" && isConnected && (
        <AnswerButton label={__("Retry", "crier")} onPress={retry} />
      )}
      {status === "cancelled" && isConnected && !FINAL.includes(code) && (
        <ConfirmButton
          label={__("Retry", "crier")}
          question={__("This message was cancelled. It will be sent after all.", "crier")}
          onConfirm={retry}
        />
      )}
      {status === "unknown" && (
        <AnswerButton label={__("It did arrive", "crier")} onPress={act("mark-sent")} />
      )}
      {(status === "unknown" || status === "delivered") && isConnected && (
        <SendAgain id={id} answer={answer} />
      )}
      {(waits || hold || status === "unknown") && (
        <ConfirmButton
          variant="tertiary"
          label={__("Do not send", "crier")}
          question={__("Crier will make no further attempt to send this message.", "crier")}
          onConfirm={act("cancel")}
        />
      )}
    </>
  );
}
