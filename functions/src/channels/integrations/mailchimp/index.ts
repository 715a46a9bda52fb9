import { adaptPost, copyWithoutAi } from "../../content/ai/adapt.ts";
import { previewOf } from "../../content/compose.ts";
import type { OAuthIntegration } from "../../contracts/Integration.ts";
import type { IntegrationServices } from "../../contracts/services.ts";
import { letterIcon } from "../../toolkit/icon.ts";
import { MAIL_PICTURES } from "../../toolkit/image.ts";
import { oauth2Client } from "../../toolkit/oauth2.ts";
import type { Publisher } from "../../toolkit/publishing.ts";
import { MailchimpApi, withAccount } from "./api.ts";
import { publishCampaign, reconcileCampaign } from "./campaign.ts";
import { Config, chooseAudience } from "./config.ts";
import { BRIEF, emailOf, subjectOf } from "./email.ts";

export function mailchimp(services: IntegrationServices): Publisher & OAuthIntegration {
  const { http, ai } = services;
  const { exchangeCode, ...oauth } = oauth2Client(services, {
    name: "Mailchimp",
    appId: "mailchimp",
    authorizeUrl: "https://login.mailchimp.com/oauth2/authorize",
    tokenUrl: "https://login.mailchimp.com/oauth2/token",
    scopes: [],
    clientAuth: "form",
  });

  return {
    metadata: {
      id: "mailchimp",
      name: "Mailchimp",
      category: "email",
      sku: "channels",
      capabilities: ["adapt", "publish"],
      authType: "oauth2",
      iconUrl: letterIcon("M", "#241c15"),
      description:
        "Turns each post into a campaign, which stays a draft unless you turn sending on. A test is always a draft.",
      setupHelp:
        "Choose Connect and sign in. If the account has several audiences, then choose one. A template may use merge tags, such as `*|FNAME|*`.",
      operatorHelp: "The operator registers an app in Mailchimp (`oauthApps.mailchimp`).",
    },
    configSchema: Config,
    pictureNeeds: MAIL_PICTURES,
    ...oauth,
    handleCallback: async (ctx) => withAccount(http, await exchangeCode(ctx)),
    targetOf: (config) => Config.parse(config).audienceId,

    async healthCheck({ tokens, config }) {
      chooseAudience(await new MailchimpApi(http, tokens).audiences(), Config.parse(config));
      return { status: "healthy" };
    },

    async listChoices({ tokens }) {
      const audiences = await new MailchimpApi(http, tokens).audiences();
      return audiences.map(({ id, name }) => ({ field: "audienceId", value: id, label: name }));
    },

    adapt: (ctx) => adaptPost(ai, ctx, BRIEF),

    preview(ctx) {
      const copy = copyWithoutAi(ctx, BRIEF);
      return previewOf(copy.text, BRIEF.format, {
        subject: subjectOf(copy, ctx.post),
        html: emailOf(copy, ctx),
      });
    },

    publish: (ctx) => publishCampaign(new MailchimpApi(http, ctx.tokens), ctx),

    reconcile: (ctx) => reconcileCampaign(new MailchimpApi(http, ctx.connection.tokens), ctx),
  };
}
