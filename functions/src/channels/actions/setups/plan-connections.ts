import { CrierError } from "../../../platform/errors.ts";
import { readAll } from "../../../platform/store/reads.ts";
import { isTokenIntegration, PASTED_TOKEN } from "../../contracts/grants.ts";
import { isOAuthIntegration } from "../../contracts/Integration.ts";
import { type Connection, statusOf } from "../../model/connection/connection.ts";
import { parseSettings } from "../../model/connection/parse-settings.ts";
import type { Site } from "../../model/site/site.ts";
import { openCredentials } from "../../store/credentials.ts";
import { getIntegration } from "../../store/integrations.ts";
import { allConnections } from "../../store/queries.ts";
import { editConfig, type SplitConfig } from "../connections/config.ts";
import { createConnection, draftConnection } from "../connections/create.ts";
import { editConnection } from "../connections/edit.ts";
import { deleteConnection } from "../connections/lifecycle.ts";
import { rotateSigningSecret, signingSecretFor } from "../connections/signing.ts";
import { assertWordingWorks } from "../connections/wording.ts";
import { assertClear, type Entry, matchEntries } from "./match.ts";
import type { ConnectionSetup } from "./setup.ts";
import { checking, type Difference, differences, type Plan } from "./step.ts";

const kind = "connection";

export async function planConnections(
  plan: Plan,
  site: Site,
  wanted: ConnectionSetup[],
  prune: boolean,
): Promise<void> {
  const entries: Entry[] = [];
  for (const [place, setup] of wanted.entries()) {
    const path = `connections[${place}]`;
    await checking(plan, path, async () =>
      entries.push({ ...setup, path, integration: await getIntegration(setup.channel) }),
    );
  }
  const existing = (await readAll(allConnections(site.id))).map(({ data }) => data);
  const matches = await matchEntries(entries, existing, leadsToSamePlace);
  for (const entry of entries) {
    const found = matches.get(entry) ?? [];
    await checking(plan, entry.path, () => {
      assertClear(entry, entries, found);
      return found[0]
        ? planUpdate(plan, site, entry, found[0], prune)
        : planCreation(plan, site, entry);
    });
  }

  const listed = new Set([...matches.values()].flat());
  for (const connection of existing.filter((each) => !listed.has(each))) {
    const { id, name } = connection;
    if (!prune) plan.notes.push(`The connection “${name}” is not in the file, and stays.`);
    else
      plan.steps.push({
        change: { action: "delete", kind, name, id, differences: [] },
        make: (current) => deleteConnection(current, connection).then(() => ({})),
      });
  }
}

async function planCreation(plan: Plan, site: Site, entry: Entry): Promise<void> {
  const { integration, path, config, settings, signingSecret } = entry;
  const { name = integration.metadata.name } = entry;
  const hasToken = isTokenIntegration(integration) && config?.[PASTED_TOKEN];
  if (isOAuthIntegration(integration) && !hasToken) {
    parseSettings(integration, settings);
    plan.notes.push(
      `“${name}” needs somebody to sign in at ${integration.metadata.name}. Connect it under that name, and apply again.`,
    );
    return;
  }
  const input = { integrationId: integration.metadata.id, name, config, settings, signingSecret };
  const { connection: draft } = await draftConnection(site, integration, input);
  const fields = [
    ...differences({}, { channel: draft.integrationId }),
    ...differences({}, draft.config, "config"),
    ...draft.secretFields.map((field) => secretDifference(`config.${field}`)),
    ...differences({}, draft.settings, "settings"),
  ];
  plan.steps.push({
    change: { action: "create", kind, name, path, differences: fields },
    async make(current) {
      const made = await createConnection(current, input);
      const shownOnce = made.signingSecret ? { signingSecret: made.signingSecret } : undefined;
      return { id: made.connection.id, shownOnce, warning: troubleOf(made.connection) };
    },
  });
}

async function planUpdate(
  plan: Plan,
  site: Site,
  entry: Entry,
  old: Connection,
  prune: boolean,
): Promise<void> {
  const { integration, path, name = old.name, signingSecret } = entry;
  const credentials = await openCredentials(old);
  const { config, secrets, changed: newConfig } = await configAfter(entry, old);

  const unlisted = Object.keys(old.settings).filter((key) => !(key in (entry.settings ?? {})));
  const resets = Object.fromEntries(unlisted.map((key) => [key, null]));
  const pruned = { ...resets, ...entry.settings };
  const edits = prune ? pruned : entry.settings;
  const settings = parseSettings(integration, edits, old.settings);
  await assertWordingWorks(
    site,
    integration,
    { ...old, config, settings },
    { ...credentials, secrets },
  );
  const kept = unlisted.filter((key) => key in settings && !(key in parseSettings(integration)));
  if (kept.length > 0)
    plan.notes.push(`“${name}” keeps what the file does not set: ${kept.join(", ")}.`);

  const isResigned =
    signingSecret && signingSecretFor(integration, signingSecret) !== credentials.signing?.secret;
  const fields = [
    ...differences(old.name, name, "name"),
    ...newConfig,
    ...differences(old.settings, settings, "settings"),
    ...(isResigned ? [secretDifference("signingSecret")] : []),
  ];
  if (fields.length === 0) return;
  plan.steps.push({
    change: { action: "update", kind, name, id: old.id, path, differences: fields },
    async make(current) {
      const edit = { name, settings: edits, config: configEdit(entry, old) };
      const edited = await editConnection(current, old.id, edit);
      if (isResigned) await rotateSigningSecret(current, old.id, signingSecret);
      return { warning: troubleOf(edited) };
    },
  });
}

/** A pasted token is exchanged and not kept, so nothing shows whether it is new. It counts only where access is lost. */
function configEdit({ integration, config = {} }: Entry, old: Connection): Record<string, unknown> {
  const isSpent = isTokenIntegration(integration) && statusOf(old) !== "needs_reconnect";
  return isSpent ? { ...config, [PASTED_TOKEN]: undefined } : config;
}

async function configAfter(
  entry: Entry,
  old: Connection,
): Promise<SplitConfig & { changed: Difference[] }> {
  const before = { config: old.config, secrets: (await openCredentials(old)).secrets };
  const after = editConfig(entry.integration, before, configEdit(entry, old));
  const secrets = differences(before.secrets, after.secrets, "config");
  const changed = [
    ...differences(before.config, after.config, "config"),
    ...secrets.map(({ field }) => secretDifference(field)),
  ];
  return { ...after, changed };
}

/** So that an entry under a new name renames its connection, and makes no second one. */
async function leadsToSamePlace(entry: Entry, connection: Connection): Promise<boolean> {
  const isGiven = (field: string): boolean => Boolean(configEdit(entry, connection)[field]);
  const needed = connection.secretFields.filter((field) => !field.includes("."));
  if (!Object.keys(entry.config ?? {}).some(isGiven) || !needed.every(isGiven)) return false;
  if (isOAuthIntegration(entry.integration) && !entry.integration.targetOf?.(connection.config))
    return false;
  return configAfter(entry, connection).then(
    ({ changed }) => changed.length === 0,
    (error: unknown) => (error instanceof CrierError ? false : Promise.reject(error)),
  );
}

function secretDifference(field: string): Difference {
  return { field, isSecret: true };
}

function troubleOf({ health }: Connection): string | undefined {
  return health?.status === "unhealthy" ? health.message : undefined;
}
