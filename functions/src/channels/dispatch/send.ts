import {
  type AdaptedContent,
  type Integration,
  isNotifiableIntegration,
  isPublishableIntegration,
  type MessageContext,
  type PublishResult,
} from "../contracts/Integration.ts";
import { UNSETTLED } from "../model/outcome.ts";
import { isCredentialsFault, rejected } from "../toolkit/results.ts";
import { resultOfError } from "../toolkit/thrown.ts";
import type { Access } from "./access.ts";
import type { Claim } from "./claim.ts";

/** What one attempt's steps share. */
export interface Job {
  integration: Integration;
  message: MessageContext;
  access: Access;
  claim: Claim;
}

/** Settles any doubt left by an earlier attempt, then sends. Refused tokens are renewed once. */
export async function send(job: Job): Promise<PublishResult> {
  await job.access.ensureFresh();
  const result = await sendUnlessSent(job);
  if (!isCredentialsFault(result) || !job.access.canRenew) return result;
  await job.access.renew();
  return sendUnlessSent(job);
}

async function sendUnlessSent(job: Job): Promise<PublishResult> {
  const settled = await settleDoubt(job).catch((error: unknown) => resultOfError(error, false));
  if (settled) return settled;
  const result = await callChannel(job).catch((error: unknown) => resultOfError(error, true));
  // A provider that calls this a duplicate has the post that our earlier attempt may have made.
  const isOurOwn = result.code === "duplicate" && job.claim.delivery.doubt !== undefined;
  return isOurOwn ? { ...result, status: "ok" } : result;
}

/** A result if the doubt decides this attempt, or undefined if sending should go ahead. */
async function settleDoubt({
  integration,
  message,
  access,
  claim,
}: Job): Promise<PublishResult | undefined> {
  const { doubt, content } = claim.delivery;
  if (!doubt) return undefined;
  const ctx = {
    ...message,
    ...claim.context(),
    connection: access.record,
    inDoubtSince: doubt.since,
    content,
  };
  const answer = claim.policy.canReconcile
    ? await integration.reconcile?.(ctx).catch(cannotTellIfRefused)
    : undefined;
  if (answer?.verdict === "delivered") return { ...answer, status: "ok" };
  if (answer?.verdict === "safe_to_send") return undefined;
  if (!doubt.accepted) return UNSETTLED;
  await claim.flagPossibleDuplicate();
  return undefined;
}

// A provider that refuses the question says nothing about the post. One that is down is asked again.
function cannotTellIfRefused(error: unknown): undefined {
  const { status, connectionFault } = resultOfError(error, false);
  if (status === "permanent_error" && !connectionFault) return undefined;
  throw error;
}

async function callChannel({ integration, message, access, claim }: Job): Promise<PublishResult> {
  const ctx = { ...message, ...claim.context(), connection: access.record };
  const { title, url, editUrl } = ctx.post;
  const {
    secrets,
    tokens = { accessToken: secrets.accessToken ?? secrets.apiKey ?? "", scope: "" },
  } = ctx.connection;
  if (isPublishableIntegration(integration)) {
    return integration.publish({
      ...ctx,
      tokens,
      content: claim.delivery.content ?? unadapted(ctx),
    });
  }
  if (!isNotifiableIntegration(integration)) return rejected("This channel cannot send anything.");
  const publishStatus = ctx.eventType === "post.awaiting_review" ? "awaiting_review" : "published";
  return integration.notify({ ...ctx, title, url, editUrl, publishStatus, secrets });
}

/** For a publisher that has no `adapt`. */
function unadapted({ post, customText }: MessageContext): AdaptedContent {
  return {
    payload: { text: `${customText ?? post.title}\n\n${post.url}` },
    usage: { inputTokens: 0, outputTokens: 0 },
    model: null,
  };
}
