import { TabPanel, TextControl } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { type Connection, crier, type Integration, plugin } from "../shared/api.ts";
import { FormDialog } from "../shared/dialogs.tsx";
import { Message } from "../shared/feedback.tsx";
import { useLoad } from "../shared/hooks.ts";
import type { Source } from "../shared/sources.ts";
import { type Config, withBlankSecrets, withoutBlankLines } from "./config.ts";
import { ConfigForm } from "./config-form.tsx";
import { MappingTab } from "./mapping-tab.tsx";
import { MessageTab } from "./message-tab.tsx";
import { RulesTab } from "./rules-tab.tsx";
import type { SettingsDraft, TabProps } from "./settings-draft.ts";
import { TimingTab } from "./timing-tab.tsx";

const TABS = [
  { name: "message", title: __("Message", "crier") },
  { name: "rules", title: __("Rules", "crier") },
  { name: "fields", title: __("Fields", "crier") },
  { name: "timing", title: __("Timing", "crier") },
  { name: "account", title: __("Account", "crier") },
];

interface EditDialogProps {
  connection: Connection;
  integration: Integration;
  onSaved(): void;
  onClose(): void;
}

export function EditDialog(props: EditDialogProps): ReactElement {
  const { connection, integration, onSaved, onClose } = props;
  const [name, setName] = useState(connection.name);
  const [config, setConfig] = useState<Config>();
  const [settings, setSettings] = useState<SettingsDraft>(connection.settings);
  const sources = useLoad(plugin<Source[]>, "/sources");
  const tab: TabProps = {
    sources: sources.data?.filter(({ isOn }) => isOn) ?? [],
    connection,
    integration,
    settings,
    set: (changes) => setSettings({ ...settings, ...changes }),
  };

  const ignored = integration.ignoredSettings ?? [];

  async function save(): Promise<void> {
    await crier("PATCH /v1/connections/:id", {
      id: connection.id,
      name,
      // The dialog does not show these, and their warning would stay for good.
      settings: { ...settings, ...Object.fromEntries(ignored.map((setting) => [setting, null])) },
      config: config && withoutBlankLines(config),
    });
    onSaved();
    onClose();
  }

  return (
    <FormDialog
      title={connection.name}
      submitLabel={__("Save", "crier")}
      onSubmit={save}
      onClose={onClose}
    >
      <TabPanel
        tabs={TABS.filter((each) => each.name !== "fields" || integration.mappable)}
        initialTabName={connection.health?.status === "unhealthy" ? "account" : undefined}
        className="crier-tabs"
      >
        {({ name: shown }) => (
          <div className="crier-stack">
            {sources.error && <Message status="warning">{sources.error}</Message>}
            {shown === "message" && <MessageTab {...tab} />}
            {shown === "rules" && <RulesTab {...tab} />}
            {shown === "fields" && <MappingTab {...tab} />}
            {shown === "timing" && <TimingTab {...tab} />}
            {shown === "account" && (
              <>
                <TextControl label={__("Name", "crier")} required value={name} onChange={setName} />
                <AccountFields {...tab} config={config} onChange={setConfig} />
              </>
            )}
          </div>
        )}
      </TabPanel>
    </FormDialog>
  );
}

interface AccountFieldsProps extends TabProps {
  config?: Config;
  onChange(config: Config): void;
}

function AccountFields(props: AccountFieldsProps): ReactElement {
  const { connection, integration, config, onChange } = props;
  const choices = useLoad((id) => crier("GET /v1/connections/:id/choices", { id }), connection.id);
  return (
    <>
      {choices.error && <Message status="warning">{choices.error}</Message>}
      <ConfigForm
        schema={integration.configSchema}
        value={config ?? withBlankSecrets(connection.config, connection.secretFields)}
        secretFields={connection.secretFields}
        choices={choices.data?.data}
        onChange={onChange}
      />
    </>
  );
}
