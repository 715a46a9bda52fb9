import { Button, SelectControl } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import type { OutputOf } from "../../../client/index.ts";
import { type Channels, crier } from "../shared/api.ts";
import { useLoad } from "../shared/cache.ts";
import { ChannelName } from "../shared/channel.tsx";
import { CopyField } from "../shared/copy-field.tsx";
import { ConfirmButton, Dialog, FormDialog } from "../shared/dialogs.tsx";
import { Loaded } from "../shared/feedback.tsx";
import { timeLabel } from "../shared/status.tsx";

type Link = OutputOf<"GET /v1/connect-links">["data"][number];
type Purpose = Pick<Link, "integrationId" | "connectionId">;

/** Links with which an account's owner connects or renews it, and needs no login here. */
export function ConnectLinks(channels: Channels): ReactElement {
  const links = useLoad(["connect links"], () => crier("GET /v1/connect-links"));
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <h2 className="crier-heading">{__("Somebody else’s account", "crier")}</h2>
      <div className="crier-card crier-stack">
        <div className="crier-row crier-row--apart">
          <p>
            {__(
              "Send its owner a link. They need no login here, and you need no password of theirs.",
              "crier",
            )}
          </p>
          <Button variant="secondary" aria-haspopup="dialog" onClick={() => setOpen(true)}>
            {__("Make a link", "crier")}
          </Button>
        </div>
        <Loaded from={links}>
          {({ data }) => data.map((link) => <OpenLink key={link.id} {...{ link, channels }} />)}
        </Loaded>
      </div>
      {isOpen && <LinkDialog channels={channels} onClose={() => setOpen(false)} />}
    </>
  );
}

function labelOf(
  { catalog, connections }: Channels,
  { integrationId, connectionId }: Purpose,
): string {
  const channel = catalog.find(({ id }) => id === integrationId)?.name ?? "";
  if (!connectionId)
    return sprintf(
      /* translators: %s: a channel, such as LinkedIn. */
      __("New %s account", "crier"),
      channel,
    );
  const name = connections.find(({ id }) => id === connectionId)?.name ?? channel;
  return sprintf(
    /* translators: %s: the name of a connection. */
    __("Renew %s", "crier"),
    name,
  );
}

function OpenLink({ link, channels }: { link: Link; channels: Channels }): ReactElement {
  const { iconUrl } = channels.catalog.find(({ id }) => id === link.integrationId) ?? {};
  const label = labelOf(channels, link);
  return (
    <fieldset className="crier-row" aria-label={label}>
      <ChannelName name={label} iconUrl={iconUrl} />
      <span className="crier-muted">{validity(link)}</span>
      <ConfirmButton
        variant="link"
        isDestructive
        label={__("Revoke", "crier")}
        question={__("The link will no longer work.", "crier")}
        onConfirm={() => crier("DELETE /v1/connect-links/:id", { id: link.id })}
      />
    </fieldset>
  );
}

function validity({ expiresAt }: Link): string {
  return sprintf(
    /* translators: %s: a date and a time. */
    __("It works once, until %s.", "crier"),
    timeLabel(expiresAt),
  );
}

function LinkDialog({ channels, onClose }: { channels: Channels; onClose(): void }): ReactElement {
  const { catalog, connections } = channels;
  const [chosen, setChosen] = useState("");
  const [made, setMade] = useState<OutputOf<"POST /v1/connect-links">>();
  const usable = catalog
    .filter(({ available, authType }) => available && authType !== "none")
    .sort((a, b) => a.name.localeCompare(b.name));
  const purposes: Purpose[] = [
    ...connections
      .filter(({ integrationId }) => usable.some(({ id }) => id === integrationId))
      .map(({ id, integrationId }) => ({ integrationId, connectionId: id })),
    ...usable.map(({ id }) => ({ integrationId: id })),
  ];
  const title = __("Make a link", "crier");

  if (made)
    return (
      <Dialog title={labelOf(channels, made)} onClose={onClose}>
        <p>
          {__("Send this to the account’s owner. It is shown only this once.", "crier")}{" "}
          {validity(made)}
        </p>
        <CopyField label={__("Link", "crier")} value={made.url} />
        <div className="crier-row crier-row--end">
          <Button variant="primary" onClick={onClose}>
            {__("Done", "crier")}
          </Button>
        </div>
      </Dialog>
    );
  return (
    <FormDialog
      {...{ title, onClose }}
      submitLabel={title}
      onSubmit={() => crier("POST /v1/connect-links", JSON.parse(chosen)).then(setMade)}
    >
      <SelectControl
        label={__("What it is for", "crier")}
        required
        options={[
          { value: "", label: __("Choose…", "crier") },
          ...purposes.map((each) => ({
            value: JSON.stringify(each),
            label: labelOf(channels, each),
          })),
        ]}
        value={chosen}
        onChange={setChosen}
      />
    </FormDialog>
  );
}
