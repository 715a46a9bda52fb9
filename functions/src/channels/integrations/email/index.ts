import { mdiEmail } from "@mdi/js";
import { previewOf } from "../../content/compose.ts";
import type { NotifiableIntegration, PicturedIntegration } from "../../contracts/Integration.ts";
import type { IntegrationServices } from "../../contracts/services.ts";
import { configOf } from "../../toolkit/config.ts";
import { icon } from "../../toolkit/icon.ts";
import { MAIL_PICTURES } from "../../toolkit/image.ts";
import { Config } from "./config.ts";
import { BODY, emailOf } from "./message.ts";
import { checkResend, reconcileResend, sendByResend } from "./resend.ts";
import { checkSmtp, sendBySmtp } from "./smtp.ts";

export default function email({
  http,
  smtp,
}: IntegrationServices): NotifiableIntegration & PicturedIntegration {
  return {
    metadata: {
      id: "email",
      name: "Email",
      category: "email",
      sku: "free",
      capabilities: ["notify"],
      authType: "apikey",
      iconUrl: icon({ path: mdiEmail, hex: "b4432b" }),
      description:
        "Emails your team about new posts and drafts that await review, through Resend or an SMTP server.",
      setupHelp:
        "For Resend, verify the sender's domain at resend.com/domains and create an API key. For SMTP, enter the server and login that your mail provider gives you; Gmail needs an app password. A template is plain text, and replaces the body.",
    },
    configSchema: Config,
    pictureNeeds: { ...MAIL_PICTURES, notWithTemplate: true },
    events: {
      byDefault: ["post.published", "post.awaiting_review"],
      optIn: ["post.updated", "post.unpublished"],
    },

    addressesOf: (connection) => configOf(Config, connection).to.map((to) => to.toLowerCase()),

    healthCheck(connection) {
      const { apiKey = "", smtp: server } = configOf(Config, connection);
      return server ? checkSmtp(smtp, server) : checkResend(http, apiKey);
    },

    preview(ctx) {
      const message = emailOf(ctx);
      return previewOf(message.text, BODY, message);
    },

    notify(ctx) {
      const { apiKey = "", smtp: server } = configOf(Config, ctx.connection);
      return server
        ? sendBySmtp(smtp, server, emailOf(ctx), ctx)
        : sendByResend(http, apiKey, emailOf(ctx), ctx);
    },

    canReconcile: (config) => config.smtp === undefined,
    reconcile: async (ctx) => reconcileResend(ctx),
  };
}
