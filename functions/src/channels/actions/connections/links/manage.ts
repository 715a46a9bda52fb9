import { z } from "zod";
import { CrierError, invalidField, notFound } from "../../../../platform/errors.ts";
import { read } from "../../../../platform/store/reads.ts";
import { deleteEach } from "../../../../platform/store/writes.ts";
import { isTokenIntegration } from "../../../contracts/grants.ts";
import { isOAuthIntegration } from "../../../contracts/Integration.ts";
import { assertPlanIncludes, type Site } from "../../../model/site/site.ts";
import { storeConnectLink } from "../../../store/connect-links.ts";
import { getIntegration } from "../../../store/integrations.ts";
import { listPasses, passRef } from "../../../store/passes.ts";
import type { Actor, ConnectLink } from "../../../store/records.ts";
import { assertAvailable } from "../create.ts";
import { getConnection } from "../lifecycle.ts";

const MAX_LINKS = 200;

export const ConnectLinkRequest = z.strictObject({
  integrationId: z.string().max(100).optional().describe("The channel to connect an account of."),
  connectionId: z
    .string()
    .max(64)
    .optional()
    .describe("In place of that: the connection to renew."),
});

export async function createConnectLink(
  site: Site,
  maker: Actor,
  { integrationId, connectionId }: z.output<typeof ConnectLinkRequest>,
): Promise<{ link: ConnectLink; url: string }> {
  const renewed = connectionId === undefined ? undefined : await getConnection(site, connectionId);
  const named = integrationId ?? renewed?.integrationId;
  if (!named)
    throw invalidField("integrationId", "is required, unless connectionId names one to renew.");
  const integration = await getIntegration(named);
  const { id, name } = integration.metadata;
  if (renewed && renewed.integrationId !== id)
    throw invalidField("connectionId", `is not a ${name} connection.`);
  if (renewed && !isOAuthIntegration(integration) && renewed.secretFields.length === 0)
    throw invalidField("connectionId", "has no credentials to renew.");
  assertPlanIncludes(site, integration.metadata);
  if (!isTokenIntegration(integration)) assertAvailable(integration);
  if ((await listConnectLinks(site)).length >= MAX_LINKS)
    throw new CrierError(
      "conflict",
      `A site has at most ${MAX_LINKS} open links. Revoke one first.`,
    );
  return storeConnectLink(site.id, maker, { integrationId: id, connectionId: renewed?.id });
}

export function listConnectLinks(site: Site): Promise<ConnectLink[]> {
  return listPasses("connectLinks", site);
}

export async function revokeConnectLink(site: Site, id: string): Promise<void> {
  const seen = await read(passRef("connectLinks", site.id, id));
  if (!seen) throw notFound("link");
  await deleteEach([seen.ref]);
}
