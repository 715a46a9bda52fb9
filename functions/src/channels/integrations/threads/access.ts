import { z } from "zod";
import type { RevocableIntegration, TokenIntegration } from "../../contracts/grants.ts";
import type { OAuthTokens } from "../../contracts/Integration.ts";
import type { IntegrationServices } from "../../contracts/services.ts";
import { imageRefused } from "../../toolkit/image.ts";
import type { JsonApi } from "../../toolkit/json-api.ts";
import { BAD_CARD, type Meanings } from "../../toolkit/meta/errors.ts";
import { GraphId, graph } from "../../toolkit/meta/graph.ts";
import { lastingToken, pastedLastingToken } from "../../toolkit/meta/lasting-token.ts";
import { readSignedRequest } from "../../toolkit/meta/signed-request.ts";
import { oauth2Client } from "../../toolkit/oauth2.ts";
import { type Meaning, transient } from "../../toolkit/results.ts";

const NAME = "Threads";
const ORIGIN = "https://graph.threads.net";

const BAD_IMAGE: Meaning = [(said) => imageRefused(NAME, said), ""];
const MEANINGS: Meanings = {
  4279009: [transient, "The post is not ready yet. Crier tries again."],
  4279047: BAD_CARD,
  // These come under the code of any internal error.
  2207003: BAD_IMAGE,
  2207052: BAD_IMAGE,
  9004: BAD_IMAGE,
  36000: BAD_IMAGE,
  36001: BAD_IMAGE,
  36003: BAD_IMAGE,
};

// The id in the token reply is a number too large for JSON, so it is taken from here.
const Me = z.object({ id: GraphId, username: z.string().default("") });

export function threadsApi({ http }: IntegrationServices, token: string | undefined): JsonApi {
  return graph(http, { name: NAME, base: `${ORIGIN}/v1.0`, token, meanings: MEANINGS });
}

export async function accountOf(api: JsonApi): Promise<NonNullable<OAuthTokens["account"]>> {
  const { id, username } = await api.read(Me, "me", { query: { fields: "id,username" } });
  return { id, name: `@${username}` };
}

export function threadsAccess(
  services: IntegrationServices,
): Omit<TokenIntegration & RevocableIntegration, "metadata" | "healthCheck"> {
  const { app, exchangeCode, ...oauth } = oauth2Client(services, {
    name: NAME,
    appId: "threads",
    authorizeUrl: "https://threads.com/oauth/authorize",
    tokenUrl: `${ORIGIN}/oauth/access_token`,
    scopes: ["threads_basic", "threads_content_publish"],
    extraScopes: [
      "threads_delete",
      "threads_manage_insights",
      "threads_manage_replies",
      "threads_read_replies",
    ],
    scopeSeparator: ",",
    clientAuth: "form",
  });
  const tokenApi = (...hidden: string[]): JsonApi =>
    graph(services.http, { name: NAME, base: ORIGIN, hidden });
  const withAccount = async (tokens: OAuthTokens): Promise<OAuthTokens> => ({
    ...tokens,
    account: await accountOf(threadsApi(services, tokens.accessToken)),
  });

  return {
    ...oauth,
    async handleCallback(ctx) {
      const { accessToken, scope } = await exchangeCode(ctx);
      const { clientSecret } = app();
      const query = {
        grant_type: "th_exchange_token",
        client_secret: clientSecret,
        access_token: accessToken,
      };
      return withAccount(
        await lastingToken(tokenApi(clientSecret, accessToken), "access_token", query, scope),
      );
    },
    adoptToken: (token) => withAccount(pastedLastingToken(token)),
    refreshTokens({ accessToken, scope }) {
      const query = { grant_type: "th_refresh_token", access_token: accessToken };
      return lastingToken(tokenApi(accessToken), "refresh_access_token", query, scope);
    },
    readRevocation: (body) => readSignedRequest(body, services.oauthApp("threads")),
  };
}
