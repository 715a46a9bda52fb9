import type { ReactElement, ReactNode } from "react";
import type { Delivery } from "../shared/api.ts";
import { ConnectionName } from "../shared/connections.tsx";
import { Badge, eventLabel, LiveLink, statusOf, Time } from "../shared/status.tsx";

export interface DeliveryProps {
  delivery: Delivery;
  onChange(): void;
}

export interface QueueProps {
  deliveries: Delivery[];
  onChange(): void;
}

export function titleOf({ postTitle, eventType }: Delivery): string {
  return postTitle || eventLabel(eventType);
}

/** Where it goes, how it stands and why. */
export function DeliverySummary({ delivery }: { delivery: Delivery }): ReactElement {
  return (
    <>
      <div className="crier-row">
        <ConnectionName {...delivery} />
        <Badge {...statusOf(delivery)} />
        <span className="crier-muted">
          <Time iso={delivery.createdAt} />
        </span>
        <LiveLink {...delivery} />
      </div>
      {delivery.reason && <p>{delivery.reason.message}</p>}
    </>
  );
}

export function DeliveryCard(props: { delivery: Delivery; children: ReactNode }): ReactElement {
  return (
    <article className="crier-card crier-stack">
      <h2>{titleOf(props.delivery)}</h2>
      <DeliverySummary delivery={props.delivery} />
      {props.children}
    </article>
  );
}
