import type { JsonObject } from "../../../platform/json.ts";
import type { OperatorAppIntegration } from "../../contracts/operator-apps.ts";
import type { IntegrationServices } from "../../contracts/services.ts";
import { type OAuth2Client, oauth2Client } from "../../toolkit/oauth2.ts";
import { LinkedInApi } from "./api.ts";

const MEMBER_APP = "linkedin";
/** LinkedIn grants page access only to an app with no other product, so it is usually a second one. */
const PAGES_APP = "linkedin-pages";

const MEMBER_SCOPES = ["openid", "profile", "w_member_social"];
const PAGE_SCOPES = ["w_organization_social", "r_organization_social", "rw_organization_admin"];
const COMMENT_SCOPES = ["w_organization_social_feed", "r_organization_social_feed"];
const PAGES_APP_SCOPES = ["r_basicprofile", ...PAGE_SCOPES];

/** Connects through whichever of the operator's apps suits the connection, and remembers which. */
export function linkedInOAuth(
  services: IntegrationServices,
): Omit<OperatorAppIntegration, "metadata" | "healthCheck"> {
  const clientOf = (appId = MEMBER_APP, scopes: string[] = []): OAuth2Client =>
    oauth2Client(services, {
      name: "LinkedIn",
      appId,
      scopes,
      extraScopes: scopes.includes("w_organization_social") ? COMMENT_SCOPES : [],
      authorizeUrl: "https://www.linkedin.com/oauth/v2/authorization",
      tokenUrl: "https://www.linkedin.com/oauth/v2/accessToken",
      revokeUrl: "https://www.linkedin.com/oauth/v2/revoke",
      clientAuth: "form",
    });

  function accessFor(config: JsonObject = {}): { appId: string; scopes: string[] } {
    if (config.organizationId === undefined) return { appId: MEMBER_APP, scopes: MEMBER_SCOPES };
    return services.oauthApp(PAGES_APP)
      ? { appId: PAGES_APP, scopes: PAGES_APP_SCOPES }
      : { appId: MEMBER_APP, scopes: [...MEMBER_SCOPES, ...PAGE_SCOPES] };
  }

  return {
    unavailableReason: () => clientOf().unavailableReason(),
    operatorApps: () => [
      ...clientOf(MEMBER_APP, MEMBER_SCOPES).operatorApps(),
      ...clientOf(PAGES_APP, PAGES_APP_SCOPES).operatorApps(),
    ],

    buildAuthorizeUrl(state, redirectUri, options) {
      const { appId, scopes } = accessFor(options?.config);
      return clientOf(appId, scopes).buildAuthorizeUrl(state, redirectUri);
    },

    async handleCallback(ctx) {
      const { appId, scopes } = accessFor(ctx.config);
      const tokens = await clientOf(appId, scopes).exchangeCode(ctx);
      const account = await new LinkedInApi(services, tokens).member();
      return { ...tokens, account, extras: { appId, personUrn: `urn:li:person:${account.id}` } };
    },

    refreshTokens: (tokens) => clientOf(tokens.extras?.appId).refreshTokens(tokens),
    revoke: (tokens) => clientOf(tokens.extras?.appId).revoke(tokens),
  };
}
