import { createHash, randomBytes } from "node:crypto";
import { z } from "zod";
import { clock } from "../../../../platform/clock.ts";
import { FORMAT } from "../../../../platform/format.ts";
import { randomId } from "../../../../platform/ids.ts";
import { keyring } from "../../../../platform/keyring.ts";
import { read } from "../../../../platform/store/reads.ts";
import { commit, tryCommit } from "../../../../platform/store/writes.ts";
import { MINUTE } from "../../../../platform/time.ts";
import type { Connection } from "../../../model/connection/connection.ts";
import { SITE_ID } from "../../../model/site/site.ts";
import type { Actor } from "../../../store/records.ts";
import { refOf } from "../../../store/refs.ts";

export const STATE_LIFETIME_MS: number = 10 * MINUTE;

/** What the owner asked for, kept on our side while they are at the provider. */
export interface Consent {
  returnUrl: string;
  actor: Actor;
  /** The connection to store if the account is new. */
  draft: Connection;
  /** The connection that the owner means to renew, if they named one. */
  renews?: string;
  /** The connect link that this sign-in spends. */
  linkToken?: string;
  codeVerifier: string;
}

const Claims = z.object({
  jti: z.string().regex(/^state_[0-9a-f]+$/),
  site: z.string().regex(SITE_ID),
  integration: z.string(),
});

/** The state carries ids only. The PKCE verifier stays here, encrypted. */
export async function issueState(
  request: Omit<Consent, "codeVerifier">,
): Promise<{ state: string; codeChallenge: string }> {
  const { siteId: site, integrationId: integration } = request.draft;
  const jti = randomId("state");
  const expiresAt = clock.now() + STATE_LIFETIME_MS;
  const codeVerifier = randomBytes(32).toString("base64url");
  const sealed = await keyring().seal(
    { ...request, codeVerifier },
    `${site}/${integration}/${jti}`,
  );
  await commit((batch) =>
    batch.upsert(refOf(site, "consents", jti), { format: FORMAT, sealed, expireAt: expiresAt }),
  );
  return {
    state: await keyring().sign({ jti, site, integration }, expiresAt),
    codeChallenge: createHash("sha256").update(codeVerifier).digest("base64url"),
  };
}

/** Uses up a state. Undefined if it is forged, has expired or has been used. */
export async function redeemState(state: string): Promise<Consent | undefined> {
  const claims = Claims.safeParse(await keyring().verify(state)).data;
  const stored = claims && (await read(refOf(claims.site, "consents", claims.jti)));
  if (!claims || !stored) return undefined;
  if (!(await tryCommit((batch) => batch.deleteIfUnchanged(stored)))) return undefined;
  return keyring().open<Consent>(
    stored.data.sealed,
    `${claims.site}/${claims.integration}/${claims.jti}`,
  );
}
