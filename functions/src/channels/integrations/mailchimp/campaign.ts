import { z } from "zod";
import { derivedId } from "../../../platform/ids.ts";
import { HOUR } from "../../../platform/time.ts";
import { fitText } from "../../content/fit.ts";
import type {
  PublishContext,
  PublishResult,
  ReconcileContext,
  Reconciliation,
} from "../../contracts/Integration.ts";
import { copyOf, saveStep } from "../../toolkit/publishing.ts";
import { ABSENT } from "../../toolkit/read-back.ts";
import { rejected } from "../../toolkit/results.ts";
import type { Campaign, MailchimpApi } from "./api.ts";
import { Config, chooseAudience } from "./config.ts";
import { emailOf, subjectOf } from "./email.ts";

const TITLE_LIMIT = 70;

const Progress = z.object({
  /** Saved before the draft is created. The marker is in its title, in case the answer is lost. */
  intent: z.object({ marker: z.string(), at: z.number() }).optional(),
  campaignId: z.string().optional(),
});

/** Creates, fills, checks and sends the delivery's one campaign, from wherever the last attempt got to. */
export async function publishCampaign(
  api: MailchimpApi,
  ctx: PublishContext,
): Promise<PublishResult> {
  const config = Config.parse(ctx.connection.config);
  const progress = Progress.parse(ctx.progress);
  const earlier = await findEarlier(api, progress);
  if (earlier && !isDraft(earlier)) return { status: "ok", ...api.referenceTo(earlier) };

  const copy = copyOf(ctx.content);
  const subject = subjectOf(copy, ctx.post);
  const audience = chooseAudience(await api.audiences(), config);
  const intent = progress.intent ?? { marker: markerOf(ctx), at: Date.now() };
  const envelope = {
    recipients: { list_id: audience.id },
    settings: {
      title: `${fitText(subject, TITLE_LIMIT)} ${intent.marker}`,
      subject_line: subject,
      from_name: config.fromName ?? audience.campaign_defaults?.from_name,
      reply_to: config.replyTo ?? audience.campaign_defaults?.from_email,
    },
  };

  // The post or the connection may have been edited since an earlier attempt made the draft.
  if (earlier) await api.update(earlier, envelope);
  else await saveStep(ctx, { intent, campaignId: undefined });
  const draft = earlier ?? (await api.create(envelope));
  await saveStep(ctx, { campaignId: draft.id });
  await api.fill(draft, emailOf(copy, ctx));
  if (!config.send || ctx.eventType === "connection.test") {
    return { status: "ok", ...api.referenceTo(draft) };
  }

  const objections = await api.objections(draft);
  if (objections) {
    return rejected(
      `Mailchimp will not send the campaign. ${objections} The draft is saved: send it from Mailchimp, or mend the cause and replay this.`,
      "campaign_not_ready",
    );
  }
  await api.send(draft);
  return { status: "ok", ...api.referenceTo({ ...draft, status: "sending" }) };
}

/** Mailchimp sends a campaign at most once, so while ours is a draft, trying again risks nothing. */
export async function reconcileCampaign(
  api: MailchimpApi,
  ctx: ReconcileContext,
): Promise<Reconciliation> {
  const { campaignId } = Progress.parse(ctx.progress);
  if (!campaignId) return ABSENT;
  const campaign = await api.campaign(campaignId);
  if (!campaign) return { verdict: "cannot_tell" };
  if (isDraft(campaign)) return ABSENT;
  return { verdict: "delivered", ...api.referenceTo(campaign) };
}

async function findEarlier(
  api: MailchimpApi,
  { intent, campaignId }: z.output<typeof Progress>,
): Promise<Campaign | undefined> {
  if (campaignId) return api.campaign(campaignId);
  if (!intent) return undefined;
  // The marker is unique, so the time only keeps the list short and can be generous.
  const recent = await api.campaignsSince(intent.at - HOUR);
  return recent.find(({ settings }) => settings?.title?.includes(intent.marker));
}

function markerOf({ idempotencyKey }: PublishContext): string {
  return `[Crier ${derivedId(idempotencyKey).slice(0, 12)}]`;
}

/** In any other state it has been sent, or its owner has taken it over. */
function isDraft({ status }: Campaign): boolean {
  return status === "save";
}
