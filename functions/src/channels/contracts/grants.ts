// Further ways in which access to an OAuth channel begins and ends.

import type { Integration, OAuthIntegration, OAuthTokens } from "./Integration.ts";

/** The config field that takes a pasted token. It is stored as the connection's tokens. */
export const PASTED_TOKEN = "accessToken";

/** Also connects by a token from the owner's own app, which needs no app of the operator's. */
export interface TokenIntegration extends OAuthIntegration {
  /** Finds out whose the token is. `secrets` are the config's other secret fields. */
  adoptToken(accessToken: string, secrets: Record<string, string>): Promise<OAuthTokens>;
}

/** Its provider tells Crier when a person removes the app, or asks for their data to be deleted. */
export interface RevocableIntegration extends OAuthIntegration {
  /** Undefined unless the provider signed this body for the operator's app. */
  readRevocation(body: string): Revocation | undefined;
}

export interface Revocation {
  accountId: string;
  /** Epoch milliseconds. A grant that is newer than this stands. */
  issuedAt: number;
}

export function isTokenIntegration(i: Integration): i is TokenIntegration {
  return "adoptToken" in i;
}

export function isRevocableIntegration(i: Integration): i is RevocableIntegration {
  return "readRevocation" in i;
}
