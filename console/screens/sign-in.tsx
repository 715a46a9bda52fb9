import { Button, TextControl } from "@wordpress/components";
import { type FormEvent, type ReactElement, useState } from "react";
import { Message, OutcomeMessage } from "../../wordpress/screens/shared/feedback.tsx";
import { useAction } from "../../wordpress/screens/shared/hooks.ts";
import { type Session, signIn } from "../session.ts";

interface SignInProps {
  problem?: string;
  onSignedIn(session: Session): void;
}

export function SignInForm({ problem, onSignedIn }: SignInProps): ReactElement {
  const [pasted, setPasted] = useState("");
  const { isBusy, outcome, run } = useAction();

  function submit(event: FormEvent): void {
    event.preventDefault();
    const link = /#sign-in=([\w-]+)/.exec(pasted)?.[1];
    run(async () => onSignedIn(await signIn(link ? { link } : { key: pasted })));
  }

  return (
    <form className="crier-stack" onSubmit={submit}>
      {problem && !outcome && <Message status="error">{problem}</Message>}
      <TextControl
        label="Key"
        help="A site’s key, or the operator key. The console does not store it."
        type="password"
        autoComplete="current-password"
        required
        autoFocus
        value={pasted}
        onChange={setPasted}
      />
      <OutcomeMessage outcome={outcome} />
      <Button variant="primary" type="submit" isBusy={isBusy}>
        Sign in
      </Button>
      <p className="crier-muted">
        No key? Ask your administrator for a sign-in link. If you run Crier,{" "}
        <code>crier console</code> prints one.
      </p>
    </form>
  );
}
