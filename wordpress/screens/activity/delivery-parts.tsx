import { createContext, useContext } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { Context, ReactElement, ReactNode } from "react";
import type { Channels, Delivery } from "../shared/api.ts";
import { ChannelName } from "../shared/channel.tsx";
import { Badge, eventLabel, LiveLink, statusOf, Time } from "../shared/status.tsx";

export const ChannelsContext: Context<Channels> = createContext<Channels>({
  catalog: [],
  connections: [],
});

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

export function DeliveryChannel({ delivery }: { delivery: Delivery }): ReactElement {
  const { catalog, connections } = useContext(ChannelsContext);
  const connection = connections.find(({ id }) => id === delivery.connectionId);
  return (
    <ChannelName
      name={connection?.name ?? __("Deleted connection", "crier")}
      iconUrl={catalog.find(({ id }) => id === delivery.integrationId)?.iconUrl}
    />
  );
}

/** Where it goes, how it stands and why. */
export function DeliverySummary({ delivery }: { delivery: Delivery }): ReactElement {
  return (
    <>
      <div className="crier-row">
        <DeliveryChannel delivery={delivery} />
        <Badge {...statusOf(delivery)} />
        <span className="crier-muted">
          <Time iso={delivery.createdAt} />
        </span>
        <LiveLink delivery={delivery} />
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
