import { z } from "zod";
import { line } from "../../content/message/parts.ts";
import { breakBraces, encodeBraces } from "../../content/text/markup.ts";
import type { DigestIntegration } from "../../contracts/after.ts";
import type { AiFunction } from "../../contracts/ai.ts";
import type { ConnectionRecord } from "../../contracts/Integration.ts";
import type { FullPostIntegration } from "../../contracts/rich.ts";
import { type Editing, type Measuring, oneByOne, type Removing } from "../after.ts";
import { MAIL_PICTURES } from "../image.ts";
import { copyOf, type Publisher, writing } from "../publishing.ts";
import {
  editDraft,
  findSent,
  type Mailer,
  publishCampaign,
  reconcileCampaign,
  removeDraft,
} from "./campaign.ts";
import { briefIn, type Dialect, emailOf } from "./email.ts";

export type { Campaign, Draft, Mailer } from "./campaign.ts";
export type { Dialect } from "./email.ts";

/** For Django's and Go's templates, and their kin. */
export const BRACES: Dialect = { disarm: breakBraces, disarmUrl: encodeBraces };

/** Every newsletter's config has this as `send`. */
export function sendField(provider: string): z.ZodDefault<z.ZodBoolean> {
  return z
    .boolean()
    .default(false)
    .meta({
      isAdvanced: false,
      title: "Send at once",
      description: `Mails every subscriber on publishing. When off, a draft waits in ${provider}`,
    });
}

/** All of a newsletter channel but its account: the words, the email, and the way from draft to sent. */
export function newsletter(
  ai: AiFunction,
  dialect: Dialect,
  mailerFor: (connection: ConnectionRecord) => Mailer,
): Omit<Publisher & DigestIntegration & FullPostIntegration, "metadata" | "healthCheck"> &
  Editing &
  Removing &
  Measuring {
  const brief = briefIn(dialect);
  return {
    pictureNeeds: MAIL_PICTURES,
    takesDigests: true,
    takesFullPost: true,
    ...writing(
      ai,
      () => brief,
      (copy, ctx) => emailOf(copy, ctx, dialect),
      (text, _ctx, { subject, html }) => [line("heading", subject), { kind: "html", html, text }],
    ),
    publish: (ctx) =>
      publishCampaign(mailerFor(ctx.connection), ctx, emailOf(copyOf(ctx.content), ctx, dialect)),
    edit: (ctx) =>
      editDraft(mailerFor(ctx.connection), ctx.sent, emailOf(copyOf(ctx.content), ctx, dialect)),
    remove: (connection, sent) => removeDraft(mailerFor(connection), sent),
    ...oneByOne(async (connection, sent) => {
      const mailer = mailerFor(connection);
      const campaign = await findSent(mailer, sent);
      return campaign?.state === "taken" ? mailer.figures(campaign) : undefined;
    }),
    reconcile: (ctx) => reconcileCampaign(mailerFor(ctx.connection), ctx),
  };
}
