// Each part of a thread is stored before the next one leaves, so at most one is ever in doubt.

import { clock } from "../../../platform/clock.ts";
import type { PublishResult } from "../../contracts/Integration.ts";
import { isReplyingIntegration } from "../../contracts/rich.ts";
import { outcomeOf } from "../../model/delivery/outcome.ts";
import { missingReplies, warningsSoFar } from "../../model/delivery/thread.ts";
import { stillPending } from "../../toolkit/pending.ts";
import { saveStep } from "../../toolkit/publishing.ts";
import { outcomeUnknown, rejected } from "../../toolkit/results.ts";
import type { Prepared } from "./prepare.ts";
import { replyContext } from "./reply-context.ts";
import { tokensOf } from "./send.ts";

const NO_PARENT = rejected(
  "The provider gave no id to reply to. Add the rest by hand.",
  "no_reference",
);
const WORDS_ERASED = rejected(
  "Its words were erased while the post was not public. Add the rest by hand.",
  "words_erased",
);

/** Takes the result of a message's latest part, and goes on with any replies. Resolves to that of the whole. */
export async function followWithReplies(
  prepared: Prepared,
  result: PublishResult,
): Promise<PublishResult> {
  const { claim } = prepared;
  if (result.status !== "ok" || !claim.delivery.version?.replies) return result;
  const { doubt } = claim.delivery;
  await recordPart(prepared, result);
  // More of the thread may have gone since the backup was made.
  if (doubt?.isRestored && !doubt.accepted && missingReplies(claim.delivery) > 0) {
    claim.stage({ doubt });
    return stillPending("Crier is looking for the rest of the thread.");
  }
  return sendReplies(prepared);
}

/** For a message whose post is out. */
export async function sendReplies(prepared: Prepared): Promise<PublishResult> {
  const { claim } = prepared;
  while (missingReplies(claim.delivery) > 0) {
    const result = await sendReply(prepared);
    if (result.status !== "ok") return asFailureOfReply(result);
    await recordPart(prepared, result);
  }
  const { externalRef, externalUrl } = claim.delivery;
  return { status: "ok", externalRef, externalUrl, warnings: warningsSoFar(claim.delivery) };
}

export async function recordPart(
  { claim, provider, warnings: own }: Prepared,
  result: PublishResult,
): Promise<void> {
  const { replies, sentAt = clock.now() } = claim.delivery;
  const warnings = [
    ...new Set([...warningsSoFar(claim.delivery), ...own, ...(result.warnings ?? [])]),
  ];
  const arrival = outcomeOf({ ...result, warnings }, provider.access.redact);
  if (arrival.kind !== "delivered") return;
  const part = { externalRef: arrival.externalRef, externalUrl: arrival.externalUrl };
  claim.stage({
    ...(replies ? { replies: [...replies, part] } : { ...part, replies: [] }),
    sentAt,
    doubt: undefined,
  });
  await saveStep(claim.context(), { reply: undefined, warnings: arrival.warnings });
}

async function sendReply(prepared: Prepared): Promise<PublishResult> {
  const { integration, provider, recorder, claim } = prepared;
  const { reply } = isReplyingIntegration(integration) ? integration : {};
  const result = await recorder.during(() =>
    provider.change(async (connection) => {
      const ctx = replyContext(prepared);
      if (!reply || !ctx) return NO_PARENT;
      if (!ctx.content) return WORDS_ERASED;
      return reply({ ...ctx, content: ctx.content, connection, tokens: tokensOf(connection) });
    }),
  );
  // The twin may be the attempt in doubt, which the provider did not yet list when it was asked.
  return result.code === "duplicate" && claim.delivery.doubt
    ? outcomeUnknown(result.message ?? "")
    : result;
}

/** An account that may not reply may still post, so such a refusal does not hold the connection's other posts. */
function asFailureOfReply(result: PublishResult): PublishResult {
  const { status, message, connectionFault } = result;
  const isOwnFault =
    connectionFault === "gone" || (status === "permanent_error" && !connectionFault);
  const mayRetry = isOwnFault && ![NO_PARENT.code, WORDS_ERASED.code].includes(result.code);
  return {
    ...result,
    connectionFault: isOwnFault ? undefined : connectionFault,
    message: `${message}${mayRetry ? " A retry goes on from there, and does not repeat the post." : ""}`,
  };
}
