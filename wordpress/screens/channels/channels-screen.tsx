import { useState } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { loadChannels } from "../shared/api.ts";
import { useLoad } from "../shared/cache.ts";
import { Empty, Loaded, OutcomeMessage } from "../shared/feedback.tsx";
import type { Outcome } from "../shared/hooks.ts";
import { Catalog } from "./catalog.tsx";
import { ConnectLinks } from "./connect-links.tsx";
import { useConnecting } from "./connecting.tsx";
import { ConnectionCard } from "./connection-card.tsx";

export function ChannelsScreen(): ReactElement {
  const channels = useLoad(["channels"], loadChannels);
  const connecting = useConnecting(channels.data);
  const [deleted, setDeleted] = useState<Outcome>();

  function onDeleted(name: string): void {
    setDeleted({
      status: "success",
      message: sprintf(
        __(
          /* translators: %s: the name of a connection. */
          "“%s” has been deleted.",
          "crier",
        ),
        name,
      ),
    });
  }

  return (
    <div className="crier-stack">
      {connecting.view}
      <OutcomeMessage outcome={deleted} />
      <Loaded from={channels}>
        {({ catalog, connections }) => (
          <>
            {connections.length === 0 && (
              <Empty>
                {__(
                  "No channel is connected yet. Choose one below, and it gets your next post.",
                  "crier",
                )}
              </Empty>
            )}
            {connections.map((connection) => (
              <ConnectionCard
                key={connection.id}
                connection={connection}
                integration={catalog.find(({ id }) => id === connection.integrationId)}
                onDeleted={() => onDeleted(connection.name)}
              />
            ))}
            <ConnectLinks {...{ catalog, connections }} />
            <h2 className="crier-heading">{__("Add a channel", "crier")}</h2>
            <Catalog
              catalog={catalog}
              onChoose={(integration) => {
                setDeleted(undefined);
                connecting.begin(integration);
              }}
            />
          </>
        )}
      </Loaded>
    </div>
  );
}
