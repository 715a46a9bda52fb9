import { z } from "zod";
import { config } from "../../../../platform/config.ts";
import { consoleUrl } from "../../../../platform/console-url.ts";
import { invalidField } from "../../../../platform/errors.ts";
import { WebAddress } from "../../../../platform/input.ts";
import { PASTED_TOKEN } from "../../../contracts/grants.ts";
import { isOAuthIntegration } from "../../../contracts/Integration.ts";
import type { Site } from "../../../model/site/site.ts";
import { openCredentials } from "../../../store/credentials.ts";
import { getIntegration } from "../../../store/integrations.ts";
import type { Actor } from "../../../store/records.ts";
import { withSecrets } from "../../../toolkit/config.ts";
import { assertAvailable, draftConnection, NewConnection, wrongWayToConnect } from "../create.ts";
import { hasPastedToken } from "../grants.ts";
import { getConnection } from "../lifecycle.ts";
import { issueState } from "./state.ts";

export const OAuthRequest = NewConnection.omit({ signingSecret: true, verify: true }).extend({
  returnUrl: WebAddress,
  /** Renews this connection, with the config that it has. */
  connectionId: z.string().optional(),
});

export function redirectUri(): string {
  return `${config().baseUrl}/channelsOAuthCallback`;
}

/** Resolves to the provider's consent page, for the owner's browser to open. */
export async function beginOAuth(
  site: Site,
  actor: Actor,
  { returnUrl, connectionId, ...input }: z.output<typeof OAuthRequest>,
  linkToken?: string,
): Promise<string> {
  const integration = await getIntegration(input.integrationId);
  const { id, name } = integration.metadata;
  if (!isOAuthIntegration(integration)) throw wrongWayToConnect(integration);
  const { origin } = new URL(site.url);
  if (![`${origin}/`, consoleUrl()].some((start) => returnUrl.startsWith(start))) {
    throw invalidField(
      "returnUrl",
      `must be a page of this site, starting with ${origin}/, or of the console.`,
    );
  }
  const renewed = connectionId === undefined ? undefined : await getConnection(site, connectionId);
  if (renewed && renewed.integrationId !== id)
    throw invalidField("connectionId", `is not a ${name} connection.`);

  const { connection: draft } = await draftConnection(site, integration, {
    ...input,
    config: renewed
      ? withSecrets({ ...renewed, ...(await openCredentials(renewed)) })
      : input.config,
  });
  if (hasPastedToken(integration, draft))
    throw invalidField(
      `config.${PASTED_TOKEN}`,
      "takes the place of signing in. Send it to POST /v1/connections, or leave it out.",
    );
  assertAvailable(integration);
  const { state, codeChallenge } = await issueState({
    returnUrl,
    actor,
    draft,
    renews: connectionId,
    linkToken,
  });
  const url = integration.buildAuthorizeUrl(state, redirectUri(), {
    codeChallenge,
    config: draft.config,
  });
  const sandbox = config().local?.consentUrl;
  return sandbox ? url.replace("https:/", sandbox) : url;
}
