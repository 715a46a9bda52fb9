import { Button, TextareaControl } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { crier, type Delivery } from "../shared/api.ts";
import { Empty, OutcomeMessage } from "../shared/feedback.tsx";
import { useAction } from "../shared/hooks.ts";
import { DeliveryCard, type DeliveryProps, type QueueProps } from "./delivery-parts.tsx";

export function Approvals({ deliveries, onChange }: QueueProps): ReactElement {
  if (deliveries.length === 0) return <Empty>{__("No text awaits approval.", "crier")}</Empty>;
  return (
    <div className="crier-stack crier-narrow">
      {deliveries.map((delivery) => (
        <Approval key={delivery.id} delivery={delivery} onChange={onChange} />
      ))}
    </div>
  );
}

function textOf({ content }: Delivery): string {
  return String(content?.payload.text ?? "");
}

function subjectOf({ content }: Delivery): string | undefined {
  return content?.payload.subject ? String(content.payload.subject) : undefined;
}

function Approval({ delivery, onChange }: DeliveryProps): ReactElement {
  const { id, content } = delivery;
  const subject = subjectOf(delivery);
  const [edited, setEdited] = useState<string>();
  const { isBusy, outcome, run } = useAction();

  async function approve(): Promise<void> {
    const seen =
      edited === undefined
        ? delivery
        : (await crier("POST /v1/deliveries/:id/edit", { id, text: edited })).delivery;
    // Given the text, the service refuses if it has changed since it was read here.
    await crier("POST /v1/deliveries/:id/approve", {
      id,
      text: textOf(seen),
      subject: subjectOf(seen),
    });
  }

  async function regenerate(): Promise<void> {
    await crier("POST /v1/deliveries/:id/regenerate", { id });
    setEdited(undefined);
  }

  const reject = (): Promise<unknown> => crier("POST /v1/deliveries/:id/reject", { id });
  const act = (job: () => Promise<unknown>) => () => run(() => job().finally(onChange));

  return (
    <DeliveryCard delivery={delivery}>
      {subject && (
        <p dir="auto">
          {sprintf(
            /* translators: %s: a newsletter's subject line. */
            __("Subject: %s", "crier"),
            subject,
          )}
        </p>
      )}
      <TextareaControl
        label={__("Text", "crier")}
        help={content?.reason?.message}
        rows={6}
        value={edited ?? textOf(delivery)}
        onChange={setEdited}
      />
      <OutcomeMessage outcome={outcome} />
      <div className="crier-row">
        <Button variant="primary" isBusy={isBusy} onClick={act(approve)}>
          {__("Approve", "crier")}
        </Button>
        <Button variant="secondary" onClick={act(regenerate)}>
          {__("Write it again", "crier")}
        </Button>
        <Button variant="tertiary" isDestructive onClick={act(reject)}>
          {__("Reject", "crier")}
        </Button>
      </div>
    </DeliveryCard>
  );
}
