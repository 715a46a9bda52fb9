import { z } from "zod";
import { CrierError } from "../../../../platform/errors.ts";
import { log } from "../../../../platform/log.ts";
import { read, readAll } from "../../../../platform/store/reads.ts";
import {
  isOAuthIntegration,
  type OAuthIntegration,
  type OAuthTokens,
} from "../../../contracts/Integration.ts";
import { type Connection, missingConsent } from "../../../model/connection/connection.ts";
import type { Site } from "../../../model/site/site.ts";
import { recordChange } from "../../../store/audit.ts";
import { storeChoiceLink } from "../../../store/connect-links.ts";
import { changeConnection, storeNewConnection } from "../../../store/connections.ts";
import { findIntegration } from "../../../store/integrations.ts";
import { connectionsWith } from "../../../store/queries.ts";
import { siteRef } from "../../../store/refs.ts";
import { ChannelError, rejected } from "../../../toolkit/results.ts";
import { resultOfError } from "../../../toolkit/thrown.ts";
import { granted } from "../grants.ts";
import { checkHealth } from "../health.ts";
import { openLink, spending } from "../links/spend.ts";
import { retargeted } from "../targets.ts";
import { redirectUri } from "./begin.ts";
import { type Consent, redeemState } from "./state.ts";

export const Callback = z.object({
  state: z.string().default(""),
  code: z.string().optional(),
  error: z.string().optional(),
});
type Callback = z.output<typeof Callback>;

/** Resolves to where the browser goes next, or to undefined if the state proves nothing. */
export async function completeOAuth(callback: Callback): Promise<string | undefined> {
  const consent = await redeemState(callback.state);
  const site = consent && (await read(siteRef(consent.draft.siteId)))?.data;
  const integration = consent && (await findIntegration(consent.draft.integrationId));
  if (!consent || !site || site.deletedAt || !integration || !isOAuthIntegration(integration))
    return undefined;

  const url = new URL(consent.returnUrl);
  const connecting = (): Promise<Connection> => connect(site, integration, consent, callback);
  const { linkToken } = consent;
  const outcome = await (linkToken ? byLink(linkToken, url, connecting) : connecting()).then(
    ({ id }) => ({
      crier_status: "connected",
      crier_connection: id,
      ...(id !== consent.draft.id && id !== consent.renews && { crier_existing: "1" }),
    }),
    (error: unknown) => {
      const { code = "", message = "" } = resultOfError(error, false);
      log.warn("OAuth did not complete", {
        siteId: site.id,
        integrationId: integration.metadata.id,
        code,
      });
      return { crier_status: "error", crier_error: code, crier_message: message };
    },
  );
  for (const name of ["crier_connection", "crier_existing", "crier_error", "crier_message"])
    url.searchParams.delete(name);
  for (const [name, value] of Object.entries(outcome)) url.searchParams.set(name, value);
  return url.href;
}

/** Puts into `url` the token that the link's page goes on with: for another try, or for the choice of a Page. */
async function byLink(
  token: string,
  url: URL,
  connecting: () => Promise<Connection>,
): Promise<Connection> {
  url.hash = `connect=${token}`;
  const asOutcome = (error: unknown): never => {
    throw error instanceof CrierError
      ? new ChannelError(rejected(error.message, error.code))
      : error;
  };
  const open = await openLink(token).catch(asOutcome);
  const connection = await spending(open, connecting).catch(asOutcome);
  url.hash = `connect=${connection.health?.unchosen ? await storeChoiceLink(open.link, connection) : ""}`;
  return connection;
}

async function connect(
  site: Site,
  integration: OAuthIntegration,
  consent: Consent,
  { code, error }: Callback,
): Promise<Connection> {
  const { draft, codeVerifier } = consent;
  if (error || !code)
    throw new ChannelError(noConsent(integration.metadata.name, error ?? "no_code"));
  const outdated = missingConsent(draft, integration);
  if (outdated) throw new ChannelError(rejected(outdated, "needs_consent"));
  const tokens = await integration.handleCallback({
    code,
    redirectUri: redirectUri(),
    codeVerifier,
    config: draft.config,
  });

  const existing = await findRenewed(integration, consent, tokens);
  const renewed =
    existing &&
    (await changeConnection(existing, (current) =>
      granted(
        integration,
        { ...current, acceptedTerms: draft.acceptedTerms, lastAddresses: undefined },
        tokens,
      ),
    ));
  const connection =
    renewed ?? (await retargeted(site, undefined, await granted(integration, draft, tokens)));
  if (!renewed) await storeNewConnection(connection);
  await recordChange(site.id, {
    actor: consent.actor,
    action: renewed ? "renewByOAuth" : "connectByOAuth",
    targetId: connection.id,
  });
  return checkHealth(site, connection);
}

function noConsent(provider: string, error: string): ReturnType<typeof rejected> {
  if (/denied|cancel/.test(error))
    return rejected(`Access was denied at ${provider}, so nothing was connected.`, "access_denied");
  // Anyone with the state can write `error`, so it is passed on only if it looks like an error
  // code.
  const token = /^\w{1,60}$/.test(error) ? error : "an error";
  return rejected(
    `${provider} gave no consent (${token}). Try again, and tell the operator if this goes on.`,
    "consent_failed",
  );
}

/** The connection that this consent renews: the one named, or the one for the same account and target. */
async function findRenewed(
  integration: OAuthIntegration,
  { draft, renews }: Consent,
  tokens: OAuthTokens,
): Promise<Connection | undefined> {
  const { account } = tokens;
  const found = await readAll(
    connectionsWith(draft.siteId, { integrationId: draft.integrationId }),
  );
  const candidates = found.map(({ data }) => data).sort((a, b) => a.createdAt - b.createdAt);
  const named = candidates.find(({ id }) => id === renews);
  // Held posts go out on renewal, and must not go out under somebody else's name.
  // Another admin of the same Page posts under the Page's name, as the first did.
  const reachesTarget = tokens.places?.some(
    ({ id }) => named && id === integration.targetOf?.(named.config),
  );
  if (named?.account && named.account.id !== account?.id && !reachesTarget) {
    throw new ChannelError(
      rejected(
        `This connection belongs to ${named.account.name}. Sign in as that account, or add a new connection.`,
        "wrong_account",
      ),
    );
  }
  const target = integration.targetOf?.({ ...integration.configFrom?.(tokens), ...draft.config });
  const isSame = (each: Connection): boolean =>
    account !== undefined &&
    each.account?.id === account.id &&
    (target === undefined || target === integration.targetOf?.(each.config));
  return named ?? candidates.find(isSame);
}
