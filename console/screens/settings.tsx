import { Button } from "@wordpress/components";
import { type ReactElement, useState } from "react";
import { crier } from "../../wordpress/screens/shared/api.ts";
import { useLoad } from "../../wordpress/screens/shared/cache.ts";
import { FormDialog } from "../../wordpress/screens/shared/dialogs.tsx";
import { Loaded } from "../../wordpress/screens/shared/feedback.tsx";
import { UseMeter, usesOf } from "../meter.tsx";
import type { ScreenProps } from "../navigation.ts";
import type { Status } from "../status.ts";
import { CapsDialog } from "./caps-dialog.tsx";
import { AllAlerts, Erase, Export, Suspend } from "./site-actions.tsx";
import { type SiteDetails, SiteFields, withScheme } from "./site-fields.tsx";

export function SettingsScreen({ session }: ScreenProps): ReactElement {
  const status = useLoad(["own status"], async () => (await crier("GET /v1/status")).data[0]);
  return (
    <div className="crier-stack crier-narrow">
      <Loaded from={status}>
        {(loaded) =>
          loaded && <Settings status={loaded} isOperator={session.role === "operator"} />
        }
      </Loaded>
    </div>
  );
}

function Settings({ status, isOperator }: { status: Status; isOperator: boolean }): ReactElement {
  const { site } = status;
  const [open, setOpen] = useState<"details" | "caps">();
  const close = (): void => setOpen(undefined);
  return (
    <>
      <section className="crier-card crier-stack">
        <div className="crier-row crier-row--apart">
          <h2>Site</h2>
          <Button variant="secondary" onClick={() => setOpen("details")}>
            Edit
          </Button>
        </div>
        <dl className="console-facts">
          {Object.entries({
            Name: site.name,
            Address: site.url,
            "Time zone": site.timeZone.replaceAll("_", " "),
          }).map(([label, value]) => (
            <div key={label}>
              <dt>{label}</dt>
              <dd>
                <bdi>{value}</bdi>
              </dd>
            </div>
          ))}
        </dl>
      </section>
      <section className="crier-card crier-stack">
        <div className="crier-row crier-row--apart">
          <h2>Use this month (UTC)</h2>
          {isOperator && (
            <Button variant="secondary" onClick={() => setOpen("caps")}>
              Set caps
            </Button>
          )}
        </div>
        <dl className="console-facts">
          {usesOf(status).map((use) => (
            <div key={use.label}>
              <dt>{use.label}</dt>
              <dd>
                <UseMeter {...use} />
              </dd>
            </div>
          ))}
        </dl>
      </section>
      {isOperator && <AllAlerts site={site} />}
      <Export site={site} />
      {isOperator && <Suspend site={site} />}
      {isOperator && <Erase site={site} />}
      {open === "details" && <DetailsDialog {...{ site, isOperator }} onClose={close} />}
      {open === "caps" && <CapsDialog site={site} onClose={close} />}
    </>
  );
}

function DetailsDialog(
  props: Pick<Status, "site"> & { isOperator: boolean; onClose(): void },
): ReactElement {
  const { site, isOperator, onClose } = props;
  const [details, setDetails] = useState<SiteDetails>({
    name: site.name,
    url: site.url,
    timeZone: site.timeZone,
  });
  const { url, ...own } = details;
  const save = (): Promise<unknown> =>
    isOperator
      ? crier("PATCH /v1/sites/:id", { id: site.id, ...own, url: withScheme(url) })
      : crier("PATCH /v1/site", own);
  return (
    <FormDialog
      title="Edit the site"
      submitLabel="Save"
      values={details}
      onSubmit={() => save().then(onClose)}
      onClose={onClose}
    >
      <SiteFields value={details} hasAddress={isOperator} onChange={setDetails} />
    </FormDialog>
  );
}
