import { Button, TextControl } from "@wordpress/components";
import { type ReactElement, type ReactNode, useState } from "react";
import { siteData } from "../../client/site-data.ts";
import { crier } from "../../wordpress/screens/shared/api.ts";
import { ConfirmButton, FormDialog } from "../../wordpress/screens/shared/dialogs.tsx";
import { OutcomeMessage } from "../../wordpress/screens/shared/feedback.tsx";
import { type Outcome, useAction } from "../../wordpress/screens/shared/hooks.ts";
import { service } from "../service.ts";
import { hostOf } from "../site.ts";
import type { Status } from "../status.ts";

type Props = Pick<Status, "site">;

interface ActionProps {
  title: string;
  text: string;
  outcome?: Outcome;
  children: ReactNode;
}

function Action({ title, text, outcome, children }: ActionProps): ReactElement {
  return (
    <section className="crier-card crier-stack">
      <div className="console-action">
        <div>
          <h2>{title}</h2>
          <p className="crier-muted">{text}</p>
        </div>
        {children}
      </div>
      <OutcomeMessage outcome={outcome} />
    </section>
  );
}

export function AllAlerts({ site: { id, getsAllAlerts } }: Props): ReactElement {
  const text = "This site’s channels that take alerts also hear of every other site’s trouble.";
  return (
    <Action
      title="Alerts of all sites"
      text={
        getsAllAlerts
          ? text
          : "For a site of your own: get every site’s alerts in one chat or inbox."
      }
    >
      <ConfirmButton
        label={getsAllAlerts ? "Turn off" : "Turn on"}
        question={
          getsAllAlerts
            ? "This site will hear only of its own trouble."
            : "Whoever can read this site’s log or its alerts will see the names of your other sites and their channels."
        }
        onConfirm={() => crier("PATCH /v1/sites/:id", { id, getsAllAlerts: !getsAllAlerts })}
      />
    </Action>
  );
}

export function Export({ site }: Props): ReactElement {
  const { isBusy, outcome, run } = useAction();
  async function download(): Promise<void> {
    const file = new Blob(await Array.fromAsync(siteData(service)), { type: "application/json" });
    const link = document.createElement("a");
    Object.assign(link, {
      href: URL.createObjectURL(file),
      download: `crier-${hostOf(site.url)}.json`,
    }).click();
  }
  return (
    <Action
      title="Export"
      text="Its connections, posts, shares and log as one JSON file, with no secrets."
      outcome={outcome}
    >
      <Button variant="secondary" icon="download" isBusy={isBusy} onClick={() => run(download)}>
        Export
      </Button>
    </Action>
  );
}

export function Suspend({ site: { id, suspended } }: Props): ReactElement {
  return (
    <Action
      title="Suspension"
      text="A suspended site sends nothing. Its keys still work, and its posts are held."
    >
      <ConfirmButton
        label={suspended ? "Resume" : "Suspend"}
        question={
          suspended
            ? "What was held goes out now. Posts past the site’s age limit wait for a person."
            : "Nothing goes out until you resume the site."
        }
        onConfirm={() => crier("PATCH /v1/sites/:id", { id, suspended: !suspended })}
      />
    </Action>
  );
}

export function Erase({ site }: Props): ReactElement {
  const [typed, setTyped] = useState<string>();
  async function erase(): Promise<void> {
    if (typed?.trim().toLowerCase() !== "erase")
      throw new Error("Type the word “erase” to go ahead.");
    await service("DELETE /v1/sites/:id", { id: site.id });
    location.assign(location.pathname);
  }
  return (
    <Action title="Erase" text="Removes the site with its keys, connections and log, for good.">
      <Button variant="secondary" isDestructive onClick={() => setTyped("")}>
        Erase
      </Button>
      {typed !== undefined && (
        <FormDialog
          title={`Erase ${site.name}`}
          submitLabel="Erase"
          isDestructive
          onSubmit={erase}
          onClose={() => setTyped(undefined)}
        >
          <p>This cannot be undone. Messages that have gone out stay on their channels.</p>
          <TextControl
            label="Type “erase” to confirm"
            required
            autoComplete="off"
            value={typed}
            onChange={setTyped}
          />
        </FormDialog>
      )}
    </Action>
  );
}
