import { clock } from "../../../platform/clock.ts";
import type {
  ConnectionRecord,
  OAuthTokens,
  Reconciliation,
  ResultDetails,
} from "../../contracts/Integration.ts";
import {
  type AdaptedContent,
  isNotifiableIntegration,
  isPublishableIntegration,
  type MessageContext,
  type PublishResult,
} from "../../contracts/Integration.ts";
import { isReplyingIntegration } from "../../contracts/rich.ts";
import { doubtedAt, MAX_PENDING_MS } from "../../model/delivery/retry-policy.ts";
import type { Share } from "../../model/delivery/share.ts";
import { shareOf } from "../../model/delivery/share-of.ts";
import { NO_HISTORY, readHistory } from "../../store/shares.ts";
import { ABSENT } from "../../toolkit/read-back.ts";
import { rejected } from "../../toolkit/results.ts";
import { resultOfError } from "../../toolkit/thrown.ts";
import type { Claim } from "./claim.ts";
import type { Prepared } from "./prepare.ts";
import { replyContext } from "./reply-context.ts";

const CANNOT_TELL: Reconciliation = { verdict: "cannot_tell" };

export async function send(prepared: Prepared): Promise<PublishResult> {
  const { provider, recorder, claim } = prepared;
  const result = await recorder.during(() =>
    provider.change((connection) => callChannel(prepared, connection)),
  );
  if (result.code !== "duplicate" || !claim.delivery.doubt) return result;
  // A provider that calls this a duplicate has the post that the attempt in doubt made, unless
  // another share has the same words. It then refused that attempt too.
  if (!(await isSaidBefore(prepared))) return asFound(claim, result);
  claim.stage({ doubt: undefined, possibleDuplicate: undefined });
  return result;
}

/** The result for a message that an earlier attempt turns out to have sent. */
export function asFound(claim: Claim, details: ResultDetails): PublishResult {
  claim.stage({ sentAt: claim.delivery.sentAt ?? doubtedAt(claim.delivery) });
  return { ...details, status: "ok" };
}

async function isSaidBefore(prepared: Prepared): Promise<boolean> {
  const { textFingerprint } = prepared.claim.delivery.version ?? {};
  return (await otherShares(prepared)).some(
    ({ state, fingerprint }) => state === "live" && fingerprint === textFingerprint,
  );
}

/** The post's other shares at the same place. */
async function otherShares({ site, connection, record, claim }: Prepared): Promise<Share[]> {
  const { shares } = record ? await readHistory(site.id, record) : NO_HISTORY;
  const ownId = shareOf(claim.delivery)?.id;
  const connections = [connection, ...(connection.predecessors ?? [])].map(({ id }) => id);
  return shares.filter(
    ({ id, connectionId }) => id !== ownId && connections.includes(connectionId),
  );
}

async function refsOfOthers(prepared: Prepared): Promise<string[]> {
  return (await otherShares(prepared)).flatMap(({ externalRef }) => externalRef ?? []);
}

/** Asks whether the attempt in doubt arrived. Throws if the provider should be asked again later. */
export async function readBack(prepared: Prepared): Promise<Reconciliation> {
  const found = await askProvider(prepared);
  // Read again, since another share may have ended while the provider was asked.
  const isTaken =
    found.verdict === "delivered" &&
    found.externalRef !== undefined &&
    (await refsOfOthers(prepared)).includes(found.externalRef);
  if (!isTaken) return found;
  // Another share made that message. Where a post can have two, it may hide one with the same words.
  return prepared.integration.sharesOnce ? ABSENT : CANNOT_TELL;
}

async function askProvider(prepared: Prepared): Promise<Reconciliation> {
  const { integration, message, provider, recorder, claim } = prepared;
  const { doubt, content, version, replies } = claim.delivery;
  if (!doubt || !claim.policy.canReconcile) return CANNOT_TELL;
  const known = {
    inDoubtSince: doubt.since,
    content,
    textFingerprint: version?.textFingerprint,
    takenRefs: await refsOfOthers(prepared),
  };
  const question = async (connection: ConnectionRecord): Promise<Reconciliation | undefined> => {
    if (!replies)
      return integration.reconcile?.({ ...message, ...claim.context(), connection, ...known });
    const reply = replyContext(prepared);
    return reply && isReplyingIntegration(integration)
      ? integration.findReply?.({ ...reply, connection, inDoubtSince: doubt.since })
      : undefined;
  };
  try {
    const found = (await recorder.during(() => provider.ask(question))) ?? CANNOT_TELL;
    const isOverdue = clock.now() - (doubtedAt(claim.delivery) ?? 0) > MAX_PENDING_MS;
    if (found.verdict === "pending") return isOverdue ? CANNOT_TELL : found;
    return doubt.isRestored && found.verdict !== "delivered" ? CANNOT_TELL : found;
  } catch (error) {
    // A provider that refuses the question says nothing about the post.
    const { status, connectionFault } = resultOfError(error, false);
    if (status === "permanent_error" && !connectionFault) return CANNOT_TELL;
    throw error;
  } finally {
    recorder.forgetListing();
  }
}

async function callChannel(
  { integration, message, claim }: Prepared,
  connection: ConnectionRecord,
): Promise<PublishResult> {
  const ctx = { ...message, ...claim.context(), connection };
  const { title, url, editUrl } = ctx.post;
  const { secrets } = connection;
  if (isPublishableIntegration(integration)) {
    return integration.publish({
      ...ctx,
      tokens: tokensOf(connection),
      content: claim.delivery.content ?? unadapted(ctx),
    });
  }
  if (!isNotifiableIntegration(integration)) return rejected("This channel cannot send anything.");
  const publishStatus = ctx.eventType === "post.awaiting_review" ? "awaiting_review" : "published";
  return integration.notify({ ...ctx, title, url, editUrl, publishStatus, secrets });
}

export function tokensOf({ secrets, tokens }: ConnectionRecord): OAuthTokens {
  return tokens ?? { accessToken: secrets.accessToken ?? secrets.apiKey ?? "", scope: "" };
}

/** For a publisher that has no `adapt`. */
function unadapted({ post, customText }: MessageContext): AdaptedContent {
  return {
    payload: { text: `${customText ?? post.title}\n\n${post.url}` },
    usage: { inputTokens: 0, outputTokens: 0 },
    model: null,
  };
}
