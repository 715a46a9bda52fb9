import { useState } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { connectIndexNow } from "../host/index-now.ts";
import { page } from "../host/page.ts";
import type { Channels, Connection, Integration } from "../shared/api.ts";
import { Message, OutcomeMessage, Waiting } from "../shared/feedback.tsx";
import { useAction } from "../shared/hooks.ts";
import { ChoiceDialog } from "./choice-dialog.tsx";
import { ConnectDialog } from "./connect-dialog.tsx";
import { type Arrival, takeOAuthArrival } from "./oauth.ts";

interface Connecting {
  begin(integration: Integration): void;
  /** Its dialogs, and how it ended. It must stay on the screen as the list of connections changes. */
  view: ReactElement;
}

/** The steps from a channel's Connect button to a connection that works. */
export function useConnecting(channels: Channels | undefined): Connecting {
  const [opened, setOpened] = useState<Integration>();
  const [arrival, setArrival] = useState(takeOAuthArrival);
  const [isChoiceDone, setChoiceDone] = useState(false);
  const { isBusy, outcome, run } = useAction();

  function onConnected({ id }: Connection): void {
    setArrival({ id });
    setChoiceDone(false);
    scrollTo({ top: 0 });
  }

  function begin(integration: Integration): void {
    setArrival(undefined);
    // WordPress makes and serves IndexNow's key itself, which leaves nothing to ask.
    if (integration.id === "indexnow" && !page.isConsole) {
      scrollTo({ top: 0 });
      run(() => connectIndexNow().then(onConnected));
    } else {
      setOpened(integration);
    }
  }

  const { connections = [], catalog = [] } = channels ?? {};
  const connection = connections.find(({ id }) => id === arrival?.id);
  const integration = catalog.find(({ id }) => id === connection?.integrationId);
  const field = connection?.health?.unchosen;
  const view = (
    <>
      {isBusy && <Waiting />}
      <OutcomeMessage outcome={outcome} />
      {arrival?.error && <Message status="error">{arrival.error}</Message>}
      {arrival && connection && <Result {...{ arrival, connection }} />}
      {connection && integration && field && !isChoiceDone && (
        <ChoiceDialog {...{ connection, integration, field }} onClose={() => setChoiceDone(true)} />
      )}
      {opened && (
        <ConnectDialog
          integration={opened}
          existing={connections.filter(({ integrationId }) => integrationId === opened.id)}
          onConnected={onConnected}
          onClose={() => setOpened(undefined)}
        />
      )}
    </>
  );
  return { begin, view };
}

function Result({
  arrival,
  connection,
}: {
  arrival: Arrival;
  connection: Connection;
}): ReactElement {
  const { name, health } = connection;
  if (arrival.isExisting) {
    return (
      <Message status="warning">
        {sprintf(
          __(
            /* translators: %s: the name of a connection. */
            "This account is connected already, as “%s”. Its sign-in was renewed, and what you entered was not applied. Edit that connection to change it.",
            "crier",
          ),
          name,
        )}
      </Message>
    );
  }
  if (health?.status === "unhealthy") {
    return (
      <Message status="warning">
        {sprintf(
          /* translators: %s: the name of a connection. */
          __("“%s” is saved, but cannot post yet. See below for what it lacks.", "crier"),
          name,
        )}
      </Message>
    );
  }
  if (health?.code) {
    return (
      <Message status="warning">
        {__("The channel is saved, but it did not answer Crier’s check. Send a test.", "crier")}
      </Message>
    );
  }
  const isChecked = health?.status === "healthy";
  return (
    <Message status={isChecked ? "success" : "info"}>
      {arrival.isSignIn
        ? __("The account is connected.", "crier")
        : __("The channel is connected.", "crier")}{" "}
      {!isChecked && __("Only a test can show whether it works, so send one.", "crier")}
    </Message>
  );
}
