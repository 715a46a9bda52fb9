// The page of a connect link. Its reader has no session, and may never have heard of Crier.
import { type ReactElement, useEffect, useState } from "react";
import type { ConnectReplies } from "../../functions/src/api/console/connect.ts";
import { messageOf } from "../../wordpress/screens/shared/api.ts";
import { ChannelName } from "../../wordpress/screens/shared/channel.tsx";
import { CopyField } from "../../wordpress/screens/shared/copy-field.tsx";
import { Loaded, Message } from "../../wordpress/screens/shared/feedback.tsx";
import { inFormWords } from "../../wordpress/screens/shared/problems/form-words.ts";
import { Refusal } from "../../wordpress/screens/shared/problems/refusal.ts";
import { Card } from "../card.tsx";
import { hostOf } from "../site.ts";
import { ConnectForm, step } from "./connect-form.tsx";

/** `token` is empty once a sign-in has spent the link, and left nothing to choose. */
export function ConnectPage({ token }: { token: string }): ReactElement {
  const arrival = new URLSearchParams(location.search);
  const isSignedIn = !token && arrival.get("crier_status") === "connected";
  const [done, setDone] = useState<ConnectReplies["save"] | undefined>(
    isSignedIn ? { signingSecret: undefined } : undefined,
  );
  const [link, setLink] = useState<ConnectReplies["describe"]>();
  const [failure, setFailure] = useState<unknown>();
  function load(): void {
    setFailure(undefined);
    if (!isSignedIn) step("describe", token).then(setLink, setFailure);
  }
  useEffect(load, []);

  if (done)
    return (
      <Card title="The account is connected">
        <Message status="success">
          Thank you. Nothing more is needed, and you can close this page.
        </Message>
        {done.signingSecret && (
          <>
            <CopyField label="Signing secret" value={done.signingSecret} />
            <p>Your server verifies each request with it. It is shown only this once.</p>
          </>
        )}
      </Card>
    );
  if (failure instanceof Refusal && failure.code === "not_found")
    return (
      <Card title="This link no longer works">
        <p>{failure.message}</p>
      </Card>
    );
  const error = failure === undefined ? undefined : messageOf(failure);
  const refusal = arrival.get("crier_message");
  return (
    <Card title={link ? titleOf(link) : "Connect an account"}>
      <Loaded from={{ data: link, error, reload: load }}>
        {(loaded) => (
          <>
            <Purpose {...loaded} />
            {refusal && <Message status="error">{inFormWords(refusal)}</Message>}
            <ConnectForm link={loaded} token={token} onDone={setDone} />
          </>
        )}
      </Loaded>
    </Card>
  );
}

function titleOf({ integration, renews, isForChoice }: ConnectReplies["describe"]): string {
  if (isForChoice) return "Choose where to post";
  return `${renews ? "Reconnect" : "Connect"} ${integration.name}`;
}

function Purpose({
  site,
  integration,
  renews,
  isForChoice,
}: ConnectReplies["describe"]): ReactElement {
  return (
    <>
      <p>
        <ChannelName
          iconUrl={integration.iconUrl}
          name={renews?.account ?? renews?.name ?? integration.name}
        />
      </p>
      <p>
        {isForChoice
          ? "You are signed in. Choose where Crier shares the posts of "
          : "This lets Crier share the posts of "}
        <strong>
          <bdi>{site.name}</bdi>
        </strong>{" "}
        ({hostOf(site.url)})
        {isForChoice ? "." : " through your account. Go on only if you know that site."}
      </p>
    </>
  );
}
