import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { CrierError, conflict, invalidField } from "../../../platform/errors.ts";
import { FORMAT } from "../../../platform/format.ts";
import { randomId } from "../../../platform/ids.ts";
import { count } from "../../../platform/store/reads.ts";
import { isTokenIntegration, PASTED_TOKEN } from "../../contracts/grants.ts";
import {
  type Integration,
  isOAuthIntegration,
  isWebhookIntegration,
} from "../../contracts/Integration.ts";
import { type Connection, withCheckPlanned } from "../../model/connection/connection.ts";
import { parseSettings } from "../../model/connection/parse-settings.ts";
import { assertPlanIncludes, type Site } from "../../model/site/site.ts";
import { storeNewConnection } from "../../store/connections.ts";
import { sealCredentials } from "../../store/credentials.ts";
import { getIntegration } from "../../store/integrations.ts";
import { collectionOf } from "../../store/refs.ts";
import { parseConfig } from "./config.ts";
import { ConnectionEdit } from "./edit.ts";
import { hasPastedToken, withPastedToken } from "./grants.ts";
import { checkHealth } from "./health.ts";
import { SigningSecret, signingSecretFor } from "./signing.ts";
import { retargeted } from "./targets.ts";
import { vetTarget } from "./vet-target.ts";
import { assertWordingWorks } from "./wording.ts";

/** Keeps an event's routings, and a post's record of announcements, inside one document. */
const MAX_CONNECTIONS = 2000;

export const NewConnection = z.object({
  integrationId: z.string(),
  ...ConnectionEdit.shape,
  signingSecret: SigningSecret.optional(),
});
type NewConnection = z.output<typeof NewConnection>;

export const NewWebhookConnection = NewConnection.extend({ url: z.string().min(1) });

export interface Created {
  connection: Connection;
  /** Only if Crier made it. It cannot be read again. */
  signingSecret?: string;
}

export async function createWebhookConnection(
  site: Site,
  { url, ...input }: z.output<typeof NewWebhookConnection>,
): Promise<Created> {
  const integration = await getIntegration(input.integrationId);
  if (!isWebhookIntegration(integration)) throw wrongWayToConnect(integration);
  return createConnection(site, { ...input, config: { ...input.config, url } });
}

export async function createConnection(site: Site, input: NewConnection): Promise<Created> {
  const integration = await getIntegration(input.integrationId);
  if (isOAuthIntegration(integration) && !isTokenIntegration(integration))
    throw wrongWayToConnect(integration);
  const draft = await draftConnection(site, integration, input);
  if (isOAuthIntegration(integration) && !hasPastedToken(integration, draft.connection))
    throw invalidField(
      `config.${PASTED_TOKEN}`,
      "is required here. Paste a token, or sign in by way of channelsOAuthInit.",
      "required",
    );
  const connection = await withPastedToken(integration, draft.connection);
  const vetted = await retargeted(
    site,
    undefined,
    await vetTarget(site, integration, connection, input.verify),
  );
  await storeNewConnection(vetted);
  return { ...draft, connection: vetted.health ? vetted : await checkHealth(site, vetted) };
}

/** A new connection, validated but not yet stored. */
export async function draftConnection(
  site: Site,
  integration: Integration,
  input: NewConnection,
): Promise<Created> {
  assertPlanIncludes(site, integration.metadata);
  if (!isTokenIntegration(integration)) assertAvailable(integration);
  const { config, secrets } = parseConfig(integration, input.config ?? {});
  const secret = signingSecretFor(integration, input.signingSecret);
  const credentials = { secrets, signing: secret ? { secret } : undefined };
  const owner = { id: randomId("con"), siteId: site.id };
  const connection = withCheckPlanned(
    {
      format: FORMAT,
      ...owner,
      integrationId: integration.metadata.id,
      name: input.name ?? integration.metadata.name,
      config,
      settings: parseSettings(integration, input.settings),
      sealed: await sealCredentials(owner, credentials),
      secretFields: Object.keys(secrets),
      facts: {},
      acceptedTerms: integration.terms,
      createdAt: clock.now(),
    },
    clock.now(),
  );
  await assertWordingWorks(site, integration, connection, credentials);
  if ((await count(collectionOf(site.id, "connections"))) >= MAX_CONNECTIONS) {
    throw conflict(
      "too_many_connections",
      `A site has at most ${MAX_CONNECTIONS} connections. Delete one first.`,
      { maximum: MAX_CONNECTIONS },
    );
  }
  return { connection, signingSecret: input.signingSecret ? undefined : secret };
}

export function assertAvailable(integration: Integration): void {
  const unavailable = integration.unavailableReason?.();
  if (unavailable) throw new CrierError("integration_unavailable", `integrationId: ${unavailable}`);
}

export function wrongWayToConnect(integration: Integration): CrierError {
  const remedy = isOAuthIntegration(integration)
    ? "needs the owner's consent. Start at channelsOAuthInit"
    : "is connected by its config. Send that to POST /v1/connections";
  return invalidField("integrationId", `${integration.metadata.name} ${remedy}.`);
}
