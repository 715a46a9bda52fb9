// What the holder of a connect link can do. Each step goes through the door that an admin's would.

import { consoleUrl } from "../../../../platform/console-url.ts";
import { CrierError, invalidField } from "../../../../platform/errors.ts";
import { isRecord } from "../../../../platform/json.ts";
import { type Choice, isOAuthIntegration } from "../../../contracts/Integration.ts";
import { recordChange } from "../../../store/audit.ts";
import { getIntegration } from "../../../store/integrations.ts";
import { markedPaths } from "../../../toolkit/config.ts";
import { listChoices, listChoicesFor } from "../choices.ts";
import { configSchemaOf } from "../config.ts";
import { type Created, createConnection } from "../create.ts";
import { editConnection } from "../edit.ts";
import { beginOAuth } from "../oauth/begin.ts";
import { type OpenLink, spending } from "./spend.ts";

type Config = Record<string, unknown>;

/** The fields of the config that the link's holder may set. A renewal changes only the credentials. */
export async function fieldsOpenTo({ link, connection }: OpenLink): Promise<string[]> {
  const integration = await getIntegration(link.integrationId);
  const schema = configSchemaOf(integration);
  if (!connection) return Object.keys(schema.shape);
  if (link.isForChoice) return connection.health?.unchosen ? [connection.health.unchosen] : [];
  // A sign-in must be to the same account, where a pasted token could be anybody's.
  if (isOAuthIntegration(integration) && !integration.unavailableReason?.()) return [];
  const secrets = markedPaths(schema, "writeOnly", connection.config);
  return [...new Set([...secrets, ...connection.secretFields])];
}

/** Resolves to the provider's consent page. The link is spent only once that has been answered. */
export function signInByLink(open: OpenLink, token: string, config: Config): Promise<string> {
  const { site, actor, link } = open;
  if (link.isForChoice) throw new CrierError("conflict", "The account is connected already.");
  const { integrationId, connectionId } = link;
  return beginOAuth(
    site,
    actor,
    { integrationId, connectionId, config, returnUrl: consoleUrl() },
    token,
  );
}

export async function choicesByLink(open: OpenLink, config: Config): Promise<Choice[]> {
  const { site, link, connection } = open;
  if (!connection) return listChoicesFor(site, { integrationId: link.integrationId, config });
  const fields = link.isForChoice ? await fieldsOpenTo(open) : [];
  if (fields.length === 0) return [];
  return (await listChoices(site, connection)).filter(({ field }) => fields.includes(field));
}

/** Connects or renews by pasted credentials, or makes the choice that follows a sign-in. */
export async function saveByLink(open: OpenLink, config: Config): Promise<Created> {
  const { site, link, connection, actor } = open;
  if (connection) assertOnly(await fieldsOpenTo(open), config);
  const saved = await spending(open, async () =>
    connection
      ? { connection: await editConnection(site, connection.id, { config, verify: true }) }
      : createConnection(site, { integrationId: link.integrationId, config, verify: true }),
  );
  const action = connection ? "editConnection" : "createConnection";
  await recordChange(site.id, { actor, action, targetId: saved.connection.id, input: { config } });
  return saved;
}

function assertOnly(allowed: string[], config: Config): void {
  const given = pathsIn(config);
  const other = given.find((path) => !allowed.includes(path));
  if (other)
    throw invalidField(`config.${other.slice(0, 100)}`, "cannot be changed with this link.");
  if (given.length === 0) throw invalidField("config", "is empty. Fill in the form first.");
}

/** Those that have a value. */
function pathsIn(config: Config): string[] {
  return Object.entries(config).flatMap(([name, value]) => {
    if (isRecord(value)) return pathsIn(value).map((path) => `${name}.${path}`);
    return value === "" ? [] : name;
  });
}
