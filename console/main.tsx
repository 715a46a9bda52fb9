import { type ReactElement, useEffect, useState } from "react";
import { createRoot } from "react-dom/client";
import { messageOf } from "../wordpress/screens/shared/api.ts";
import { announceChange } from "../wordpress/screens/shared/changes.ts";
import { Dialog } from "../wordpress/screens/shared/dialogs.tsx";
import { Loaded } from "../wordpress/screens/shared/feedback.tsx";
import { keepFocus } from "../wordpress/screens/shared/focus.ts";
import { Card } from "./card.tsx";
import { Frame } from "./frame.tsx";
import { ConnectPage } from "./screens/connect.tsx";
import { SignInForm } from "./screens/sign-in.tsx";
import { SIGNED_OUT } from "./service.ts";
import { currentSession, type Session, signIn } from "./session.ts";

interface Arrival {
  session: Session | null;
  /** Why the link that led here signed nobody in. */
  problem?: string;
}

const fragment = new URLSearchParams(location.hash.slice(1));

async function arrive(): Promise<Arrival> {
  const link = fragment.get("sign-in");
  if (link === null) return { session: await currentSession() };
  try {
    const session = await signIn({ link });
    history.replaceState(null, "", location.pathname + location.search);
    return { session };
  } catch (error) {
    // Whoever opens their link a second time is still signed in by the first.
    return { session: await currentSession(), problem: messageOf(error) };
  }
}

function Console(): ReactElement {
  const [arrival, setArrival] = useState<Arrival>();
  const [error, setError] = useState<string>();
  function load(): void {
    setError(undefined);
    arrive().then(setArrival, (failure) => setError(messageOf(failure)));
  }
  useEffect(load, []);

  if (arrival?.session)
    return (
      <>
        <Frame session={arrival.session} problem={arrival.problem} />
        <SignInAgain before={arrival.session} onResumed={(session) => setArrival({ session })} />
      </>
    );
  return (
    <Card title={arrival ? "Sign in to Crier" : "Crier"}>
      <Loaded from={{ data: arrival, error, reload: load }}>
        {({ problem }) => (
          <SignInForm problem={problem} onSignedIn={(session) => setArrival({ session })} />
        )}
      </Loaded>
    </Card>
  );
}

/** Over the page, so that what has been typed into it outlasts the session. */
function SignInAgain({
  before,
  onResumed,
}: {
  before: Session;
  onResumed(session: Session): void;
}): ReactElement | null {
  const [isNeeded, setNeeded] = useState(false);
  useEffect(() => addEventListener(SIGNED_OUT, () => setNeeded(true)), []);

  function resume(session: Session): void {
    if (session.role !== before.role || session.keyId !== before.keyId)
      location.assign(location.pathname);
    else onResumed(session);
    setNeeded(false);
    announceChange();
  }
  return isNeeded ? (
    <Dialog title="Your session has ended" onClose={() => setNeeded(false)}>
      <SignInForm onSignedIn={resume} />
    </Dialog>
  ) : null;
}

// A link that is pasted into an open console changes only the fragment.
addEventListener("hashchange", () => location.hash.includes("=") && location.reload());
const container = document.getElementById("console");
const token = fragment.get("connect");
if (container)
  createRoot(container).render(token === null ? <Console /> : <ConnectPage token={token} />);
keepFocus();
