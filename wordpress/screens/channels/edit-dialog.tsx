import { TabPanel } from "@wordpress/components";
import { useState } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { turnSource, useSources } from "../host/sources.ts";
import { type Connection, crier, type Integration } from "../shared/api.ts";
import { FormDialog } from "../shared/dialogs.tsx";
import { Message } from "../shared/feedback.tsx";
import { nameIn } from "../shared/problems/fields.ts";
import { issuesOf } from "../shared/problems/refusal.ts";
import { AccountTab } from "./account-tab.tsx";
import { AfterTab } from "./after-tab.tsx";
import { changesToConfig, withBlankSecrets } from "./config.ts";
import { kindsOf } from "./kind-picker.tsx";
import { MappingTab } from "./mapping-tab.tsx";
import { MessageTab } from "./message-tab.tsx";
import { QueueTab } from "./queue-tab.tsx";
import { RulesTab } from "./rules-tab.tsx";
import { changesTo, draftOf, POSTS, type TabProps } from "./settings-draft.ts";
import { TimingTab } from "./timing-tab.tsx";

/** `holds` has the fields of a request that each tab shows. */
const TABS = [
  {
    name: "message",
    title: __("Message", "crier"),
    holds: ["template", "titleCard", "ai", "tone", "approval", "locale", "utm"],
  },
  { name: "rules", title: __("Rules", "crier"), holds: ["events", "alerts", "rules"] },
  { name: "fields", title: __("Fields", "crier"), holds: ["mapping", "passThrough"] },
  {
    name: "timing",
    title: __("Timing", "crier"),
    holds: ["digest", "delaySeconds", "minGapSeconds", "everyNth", "quietHours"],
  },
  { name: "queue", title: __("Queue", "crier"), holds: ["slots", "evergreen"] },
  { name: "after", title: __("After sharing", "crier"), holds: ["repeatAfterDays"] },
  { name: "account", title: __("Account", "crier"), holds: ["name", "config"] },
];

interface EditDialogProps {
  connection: Connection;
  integration: Integration;
  onSaved(saved: Connection): void;
  onClose(): void;
}

export function isBroken({ statusReason, health }: Connection): boolean {
  return statusReason !== undefined || health?.status === "unhealthy";
}

export function EditDialog(props: EditDialogProps): ReactElement {
  const { connection, integration, onSaved, onClose } = props;
  const { id } = connection;
  const [opened] = useState(() => ({
    name: connection.name,
    config: withBlankSecrets(connection.config, connection.secretFields),
    settings: draftOf(connection),
  }));
  const [name, setName] = useState(opened.name);
  const [config, setConfig] = useState(opened.config);
  const [settings, setSettings] = useState(opened.settings);
  const [kind, setKind] = useState(POSTS);
  // A TabPanel changes its tab only when it is made anew, which a new `round` does.
  const [start, setStart] = useState({
    tab: isBroken(connection) ? "account" : "message",
    round: 0,
  });
  const sources = useSources();
  const kinds = kindsOf({ settings, integration });
  const tab: TabProps = {
    ...{ connection, integration, settings, setKind },
    set: (changes) => setSettings((last) => ({ ...last, ...changes })),
    sources: sources.data ?? [],
    kind: kinds.includes(kind) ? kind : (kinds[0] ?? POSTS),
  };

  const hasAfter = Object.values({ ...integration.abilities, digest: false }).includes(true);
  const hasQueue = !integration.isFeed || Boolean(opened.settings.slots?.length);
  const hidden = [!integration.mappable && "fields", !hasAfter && "after", !hasQueue && "queue"];

  async function save(): Promise<void> {
    const current = (await crier("GET /v1/connections/:id", { id })).connection;
    const saved = await crier("PATCH /v1/connections/:id", {
      id,
      name: name === opened.name ? undefined : name,
      settings: changesTo(current, opened.settings, settings, integration),
      config: changesToConfig(opened.config, config),
      verify: true,
    }).catch(showField);
    // To choose a source's event is to want it sent.
    const isChosen = (type: string): boolean =>
      !opened.settings.events?.includes(type) && Boolean(settings.events?.includes(type));
    for (const source of tab.sources)
      if (!source.isOn && Object.keys(source.events).some(isChosen))
        await turnSource(source.id, true);
    onSaved(saved.connection);
    onClose();
  }

  function showField(error: unknown): never {
    const { field = "" } = issuesOf(error)[0] ?? {};
    const holder = TABS.find(({ holds }) => holds.includes(nameIn(field)));
    if (holder) {
      setStart({ tab: holder.name, round: start.round + 1 });
      setKind(/\.byEvent\["(.*?)"\]/.exec(field)?.[1] ?? POSTS);
    }
    throw error;
  }

  return (
    <FormDialog
      title={connection.name}
      submitLabel={__("Save", "crier")}
      values={[name, config, settings]}
      config={integration.configSchema}
      onSubmit={save}
      onClose={onClose}
    >
      <TabPanel
        key={start.round}
        tabs={TABS.filter((each) => !hidden.includes(each.name))}
        initialTabName={start.tab}
        className="crier-tabs"
      >
        {({ name: shown }) => (
          <div className="crier-stack">
            {sources.error && !sources.data && <Message status="warning">{sources.error}</Message>}
            {shown === "message" && <MessageTab {...tab} />}
            {shown === "rules" && <RulesTab {...tab} />}
            {shown === "fields" && <MappingTab {...tab} />}
            {shown === "timing" && <TimingTab {...tab} />}
            {shown === "queue" && <QueueTab {...tab} />}
            {shown === "after" && <AfterTab {...tab} />}
            {shown === "account" && (
              <AccountTab {...tab} {...{ name, setName, config, setConfig }} />
            )}
          </div>
        )}
      </TabPanel>
    </FormDialog>
  );
}
