import { Button, TextControl } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import type { OutputOf } from "../../../client/index.ts";
import { crier, type Integration } from "../shared/api.ts";
import { Dialog, FormDialog } from "../shared/dialogs.tsx";
import { Message, OutcomeMessage } from "../shared/feedback.tsx";
import { useAction } from "../shared/hooks.ts";
import { type Config, essentialsOf, type Field, type Schema, withoutBlankLines } from "./config.ts";
import { ConfigForm } from "./config-form.tsx";
import { beginOAuth } from "./oauth.ts";
import { Prose } from "./prose.tsx";

interface ConnectDialogProps {
  integration: Integration;
  onConnected(): void;
  onClose(): void;
}

export function ConnectDialog(props: ConnectDialogProps): ReactElement {
  const { integration, onConnected, onClose } = props;
  const [name, setName] = useState("");
  const [config, setConfig] = useState<Config>({});
  const [signingSecret, setSigningSecret] = useState<string>();

  const [choices, setChoices] = useState<OutputOf<"POST /v1/choices">["data"]>();
  const listing = useAction();
  const signsIn = integration.authType === "oauth2";
  const schema: Schema = integration.configSchema;
  const fields = Object.entries(schema.properties ?? {});
  // What an account offers is known only after signing in.
  const shown = fields.filter(([, field]) => !(signsIn && field.hasChoices));

  async function listChoices(): Promise<string | undefined> {
    const { data } = await crier("POST /v1/choices", {
      integrationId: integration.id,
      config: withoutBlankLines(config),
    });
    setChoices(data);
    return data.length > 0 ? undefined : __("The account has nothing to choose from.", "crier");
  }

  async function connect(): Promise<void> {
    const request = {
      integrationId: integration.id,
      name: name || undefined,
      config: withoutBlankLines(config),
    };
    if (signsIn && !config.accessToken) return beginOAuth(request);
    const created = await crier("POST /v1/connections", request);
    if (created.signingSecret) setSigningSecret(created.signingSecret);
    else finish();
  }

  // Only now, since the screen may move on and take this dialog with it.
  function finish(): void {
    onConnected();
    onClose();
  }

  const isEssential = essentialsOf(integration);
  const advanced = shown.filter((field) => !isEssential(field));
  const formFor = (own: Field[]): ReactElement => (
    <ConfigForm
      schema={{ ...schema, properties: Object.fromEntries(own) }}
      value={config}
      choices={choices}
      onChange={setConfig}
    />
  );

  if (signingSecret) return <SecretDialog secret={signingSecret} onClose={finish} />;
  return (
    <FormDialog
      title={sprintf(
        /* translators: %s: a channel, such as Slack. */
        __("Connect %s", "crier"),
        integration.name,
      )}
      submitLabel={__("Connect", "crier")}
      values={[name, config]}
      onSubmit={connect}
      onClose={onClose}
    >
      <p>
        <Prose text={integration.setupHelp ?? ""} />
      </p>
      {integration.signInUnavailableReason && (
        <Message status="warning">
          {__("Signing in is not set up on this service, so paste an access token.", "crier")}
        </Message>
      )}
      {formFor(shown.filter(isEssential))}
      {shown.some(([, field]) => field.hasChoices) && (
        <div>
          <Button
            variant="secondary"
            isBusy={listing.isBusy}
            onClick={() => listing.run(listChoices)}
          >
            {__("List the choices", "crier")}
          </Button>
        </div>
      )}
      <OutcomeMessage outcome={listing.outcome} />
      <TextControl
        label={__("Name", "crier")}
        help={__("Optional. What authors see in the editor.", "crier")}
        maxLength={100}
        value={name}
        onChange={setName}
      />
      {advanced.length > 0 && (
        <details>
          <summary>{__("Advanced settings", "crier")}</summary>
          <div className="crier-stack">{formFor(advanced)}</div>
        </details>
      )}
    </FormDialog>
  );
}

function SecretDialog({ secret, onClose }: { secret: string; onClose(): void }): ReactElement {
  return (
    <Dialog title={__("Keep the signing secret", "crier")} onClose={onClose}>
      <TextControl
        label={__("Signing secret", "crier")}
        help={__("Your server verifies each request with it. It is shown only this once.", "crier")}
        readOnly
        value={secret}
        onChange={() => undefined}
        onFocus={({ target }) => target.select()}
      />
      <div className="crier-row crier-row--end">
        <Button variant="primary" onClick={onClose}>
          {__("I have copied it", "crier")}
        </Button>
      </div>
    </Dialog>
  );
}
