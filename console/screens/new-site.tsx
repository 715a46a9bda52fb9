import { Button } from "@wordpress/components";
import { type ReactElement, useState } from "react";
import { connectionCode } from "../../client/connection-code.ts";
import { crier } from "../../wordpress/screens/shared/api.ts";
import { FormDialog } from "../../wordpress/screens/shared/dialogs.tsx";
import { ShownOnce } from "../shown-once.tsx";
import { CODE_LABEL } from "./keys.tsx";
import { type SiteDetails, SiteFields, withScheme } from "./site-fields.tsx";

const BLANK = { name: "", url: "", timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone };

export function NewSite(): ReactElement {
  const [details, setDetails] = useState<SiteDetails>();
  const [secrets, setSecrets] = useState<Record<string, string>>();

  async function create(entered: SiteDetails): Promise<void> {
    const { baseUrl } = await crier("GET /v1/instance");
    const { keys } = await crier("POST /v1/sites", { ...entered, url: withScheme(entered.url) });
    setSecrets({
      [CODE_LABEL]: connectionCode(baseUrl, keys.admin),
      "Admin key": keys.admin,
      "Editor key": keys.editor,
    });
    setDetails(undefined);
  }

  return (
    <>
      <Button variant="primary" onClick={() => setDetails(BLANK)}>
        New site
      </Button>
      {details && (
        <FormDialog
          title="New site"
          submitLabel="Create"
          values={details}
          onSubmit={() => create(details)}
          onClose={() => setDetails(undefined)}
        >
          <SiteFields value={details} hasAddress onChange={setDetails} />
        </FormDialog>
      )}
      {secrets && (
        <ShownOnce
          title="The site has been created"
          secrets={secrets}
          onClose={() => setSecrets(undefined)}
        >
          These are shown only this once. A site with no WordPress needs none of them, and you can
          make more under Access.
        </ShownOnce>
      )}
    </>
  );
}
