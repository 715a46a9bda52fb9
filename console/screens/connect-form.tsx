import { Button } from "@wordpress/components";
import { type FormEvent, type ReactElement, useEffect, useState } from "react";
import type { ConnectReplies } from "../../functions/src/api/console/connect.ts";
import {
  type Config,
  essentialsOf,
  type Field,
  type Schema,
  withoutBlankLines,
} from "../../wordpress/screens/channels/config.ts";
import { ConfigForm } from "../../wordpress/screens/channels/config-form.tsx";
import { Prose } from "../../wordpress/screens/channels/prose.tsx";
import { messageOf } from "../../wordpress/screens/shared/api.ts";
import { OutcomeMessage } from "../../wordpress/screens/shared/feedback.tsx";
import { useAction } from "../../wordpress/screens/shared/hooks.ts";
import { send } from "../service.ts";

type Link = ConnectReplies["describe"];

export function step<S extends keyof ConnectReplies>(
  name: S,
  token: string,
  config?: Config,
): Promise<ConnectReplies[S]> {
  return send("POST", `connect/${name}`, { token, config });
}

interface ConnectFormProps {
  link: Link;
  token: string;
  onDone(saved: ConnectReplies["save"]): void;
}

export function ConnectForm({ link, token, onDone }: ConnectFormProps): ReactElement {
  const { integration, renews, isForChoice } = link;
  const signsIn =
    integration.authType === "oauth2" && !integration.signInUnavailableReason && !isForChoice;
  const whole: Schema = integration.configSchema;
  const [config, setConfig] = useState<Config>({});
  const [choices, setChoices] = useState<ConnectReplies["choices"]["data"]>([]);
  const { isBusy, outcome, run } = useAction();

  // What an account offers is known only after signing in.
  const fields = Object.entries(narrowed(whole, link.fields).properties ?? {}).filter(
    (field) => !signsIn || (essentialsOf(integration)(field) && !field[1].hasChoices),
  );
  const isEssential = renews ? () => true : essentialsOf(integration);
  const advanced = fields.filter((field) => !isEssential(field));

  async function listChoices(): Promise<string | undefined> {
    const { data } = await step("choices", token, withoutBlankLines(config));
    if (data.length === 0) throw new Error("The account has nothing to choose from.");
    setChoices(data);
    return isForChoice
      ? undefined
      : "The account has answered. Choose from the list, then connect.";
  }
  useEffect(() => {
    if (isForChoice) run(listChoices);
  }, []);

  async function connect(): Promise<string | undefined> {
    // Null would ask to remove a field, which is not a link's to do.
    const given = Object.entries(config).filter(([, value]) => value !== null);
    const entered = withoutBlankLines(Object.fromEntries(given));
    const isToChoose = fields.some(([name, { hasChoices }]) => hasChoices && !config[name]);
    if ((isToChoose || isForChoice) && choices.length === 0) return listChoices();
    if (signsIn) location.assign((await step("authorize", token, entered)).authorizeUrl);
    else onDone(await step("save", token, entered));
    return undefined;
  }

  function submit(event: FormEvent): void {
    event.preventDefault();
    run(() =>
      connect().catch((error: unknown) => Promise.reject(new Error(messageOf(error, whole)))),
    );
  }

  const formFor = (own: Field[]): ReactElement => (
    <ConfigForm
      schema={{
        properties: Object.fromEntries(own),
        required: isForChoice ? link.fields : whole.required,
      }}
      value={config}
      choices={choices}
      onChange={setConfig}
    />
  );
  return (
    <form className="crier-stack" onSubmit={submit}>
      {!signsIn && !isForChoice && (
        <p className="crier-muted">
          <Prose text={integration.setupHelp ?? ""} />
        </p>
      )}
      {(!isForChoice || choices.length > 0) && formFor(fields.filter(isEssential))}
      {advanced.length > 0 && (
        <details>
          <summary>Advanced settings</summary>
          <div className="crier-stack">{formFor(advanced)}</div>
        </details>
      )}
      <OutcomeMessage outcome={outcome} />
      <Button variant="primary" type="submit" isBusy={isBusy}>
        {signsIn ? `Continue to ${integration.name}` : isForChoice ? "Save" : "Connect"}
      </Button>
    </form>
  );
}

/** A schema with only the fields at these dotted paths. */
function narrowed(schema: Schema, paths: string[]): Schema {
  const names = [...new Set(paths.map((path) => path.replace(/\..*/, "")))];
  const properties = names.map((name) => {
    const field = schema.properties?.[name] ?? (schema.additionalProperties || {});
    const inner = paths
      .filter((path) => path.startsWith(`${name}.`))
      .map((path) => path.slice(name.length + 1));
    return [name, inner.length > 0 ? narrowed(field, inner) : field];
  });
  return { ...schema, properties: Object.fromEntries(properties), additionalProperties: false };
}
