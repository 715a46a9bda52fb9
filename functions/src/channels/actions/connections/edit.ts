import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { OpenObject } from "../../../platform/input.ts";
import { isOAuthIntegration } from "../../contracts/Integration.ts";
import { Access } from "../../dispatch/credentials/access.ts";
import {
  backInService,
  type Connection,
  withCheckPlanned,
} from "../../model/connection/connection.ts";
import { parseSettings } from "../../model/connection/parse-settings.ts";
import { SettingsInput } from "../../model/connection/settings.ts";
import type { Site } from "../../model/site/site.ts";
import { openCredentials, sealCredentials } from "../../store/credentials.ts";
import { getIntegration } from "../../store/integrations.ts";
import { editConfig } from "./config.ts";
import { withPastedToken } from "./grants.ts";
import { checkHealth } from "./health.ts";
import { changeOwn, getConnection } from "./lifecycle.ts";
import { retargeted } from "./targets.ts";
import { vetTarget } from "./vet-target.ts";
import { assertWordingWorks } from "./wording.ts";

export const ConnectionEdit = z.strictObject({
  name: z.string().max(100).optional(),
  config: OpenObject.optional().describe(
    "As the integration's `configSchema` in the catalogue has it.",
  ),
  settings: SettingsInput.optional(),
  verify: z.boolean().optional().describe("Store a new config only if it passes the health check."),
});
type ConnectionEdit = z.output<typeof ConnectionEdit>;

/** Each setting that is sent replaces the old one, and null restores its default. */
export async function editConnection(
  site: Site,
  id: string,
  edit: ConnectionEdit,
): Promise<Connection> {
  if (edit.verify && edit.config) await refreshTokens(site, id);
  const connection = await changeOwn(site, id, (old) => edited(site, old, edit));
  return connection.health ? connection : checkHealth(site, connection);
}

/** A renewal works on the stored connection, and so cannot be part of checking a changed one. */
async function refreshTokens(site: Site, id: string): Promise<void> {
  const connection = await getConnection(site, id);
  const integration = await getIntegration(connection.integrationId);
  if (!isOAuthIntegration(integration)) return;
  const access = await Access.open(site, integration, connection);
  // The check reports tokens that do not work, and a pasted one may be about to replace them.
  await access.ensureFresh().catch(() => undefined);
}

async function edited(site: Site, old: Connection, edit: ConnectionEdit): Promise<Connection> {
  const integration = await getIntegration(old.integrationId);
  const before = await openCredentials(old);
  const { config, secrets } = editConfig(
    integration,
    { config: old.config, secrets: before.secrets },
    edit.config ?? {},
  );
  const settings = parseSettings(integration, edit.settings, old.settings);
  const next = withCheckPlanned(
    {
      ...old,
      name: edit.name ?? old.name,
      settings,
      config,
      secretFields: Object.keys(secrets),
    },
    clock.now(),
  );
  await assertWordingWorks(site, integration, next, { ...before, secrets });
  if (isDeepStrictEqual([config, secrets], [old.config, before.secrets])) return next;

  // A session opened with the old config must not outlive it. OAuth tokens have no such tie.
  const tokens = isOAuthIntegration(integration) ? before.tokens : undefined;
  if (!isDeepStrictEqual([secrets, tokens], [before.secrets, before.tokens])) {
    next.sealed = await sealCredentials(old, { ...before, secrets, tokens });
    next.renewal = undefined;
  }
  const unchecked = {
    ...backInService(await withPastedToken(integration, next)),
    health: undefined,
    chosen: undefined,
  };
  const vetted = await vetTarget(site, integration, unchecked, edit.verify);
  return retargeted(site, old, vetted);
}
