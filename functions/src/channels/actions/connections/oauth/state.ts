import { createHash, randomBytes } from "node:crypto";
import { z } from "zod";
import { isConflict, read } from "../../../../platform/firestore.ts";
import { expiryAt, FORMAT } from "../../../../platform/format.ts";
import { randomId } from "../../../../platform/ids.ts";
import { keyring } from "../../../../platform/keyring.ts";
import { MINUTE } from "../../../../platform/time.ts";
import type { Connection } from "../../../model/connection.ts";
import { SITE_ID } from "../../../model/site.ts";
import type { Actor } from "../../../store/audit.ts";
import { collectionOf } from "../../../store/refs.ts";

export const STATE_LIFETIME_MS: number = 10 * MINUTE;

/** What the owner asked for, kept on our side while they are at the provider. */
export interface Consent {
  returnUrl: string;
  actor: Actor;
  /** The connection to store if the account is new. */
  draft: Connection;
  /** The connection that the owner means to renew, if they named one. */
  renews?: string;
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
  const expiresAt = Date.now() + STATE_LIFETIME_MS;
  const codeVerifier = randomBytes(32).toString("base64url");
  const sealed = await keyring().seal(
    { ...request, codeVerifier },
    `${site}/${integration}/${jti}`,
  );
  await collectionOf(site, "consents")
    .doc(jti)
    .set({ format: FORMAT, sealed, expireAt: expiryAt(expiresAt) });
  return {
    state: await keyring().sign({ jti, site, integration }, expiresAt),
    codeChallenge: createHash("sha256").update(codeVerifier).digest("base64url"),
  };
}

/** Uses up a state. Undefined if it is forged, has expired or has been used. */
export async function redeemState(state: string): Promise<Consent | undefined> {
  const claims = Claims.safeParse(await keyring().verify(state)).data;
  const stored = claims && (await read(collectionOf(claims.site, "consents").doc(claims.jti)));
  if (!claims || !stored) return undefined;
  try {
    await stored.ref.delete({ lastUpdateTime: stored.version });
  } catch (error) {
    if (isConflict(error)) return undefined;
    throw error;
  }
  return keyring().open<Consent>(
    stored.data.sealed,
    `${claims.site}/${claims.integration}/${claims.jti}`,
  );
}
