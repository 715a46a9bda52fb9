import type { Seen, WriteGroup } from "../../platform/firestore.ts";
import { log, withLogIds } from "../../platform/log.ts";
import { type Exchange, withOutboundScope } from "../../platform/outbound/scope.ts";
import { ATTEMPT_BUDGET_MS } from "../../platform/time.ts";
import {
  type AdaptablePost,
  type Integration,
  isAdaptableIntegration,
  type PublishResult,
} from "../contracts/Integration.ts";
import type { Connection } from "../model/connection.ts";
import type { Delivery } from "../model/delivery.ts";
import { messageContext, withUsableTemplate } from "../model/message-context.ts";
import { outcomeOf } from "../model/outcome.ts";
import type { PostRecord } from "../model/post-record.ts";
import type { Site } from "../model/site.ts";
import { mapFields } from "../toolkit/mapping.ts";
import { ChannelError } from "../toolkit/results.ts";
import { resultOfError } from "../toolkit/thrown.ts";
import { Access } from "./access.ts";
import { Claim } from "./claim.ts";
import { conclude } from "./conclude.ts";
import { evidenceOf } from "./evidence.ts";
import { requestApproval } from "./own-messages.ts";
import { versionToSend } from "./pinned-version.ts";
import { type Job, send } from "./send.ts";
import { sourceOf, writeContent } from "./write-content.ts";

export interface Work {
  site: Site;
  connection: Connection;
  integration: Integration;
  post: AdaptablePost;
  record?: PostRecord;
  /** The delivery, claimed by this worker. */
  seen: Seen<Delivery>;
  /** Shared by the attempts that start together. */
  group?: WriteGroup;
}

/** Makes one attempt and records it. Every send goes through here, whatever set it off. */
export function attempt(work: Work): Promise<Delivery> {
  const { siteId, eventId, id: deliveryId, connectionId } = work.seen.data;
  const deadline = performance.now() + ATTEMPT_BUDGET_MS;
  return withLogIds({ siteId, eventId, deliveryId, connectionId }, () =>
    withOutboundScope({ deadline }, () => run(work)),
  );
}

async function run(work: Work): Promise<Delivery> {
  const claim = new Claim(work.seen, work.connection, work.integration, work.group);
  let job: Job & { warnings: string[] };
  try {
    job = await prepare(work, claim);
  } catch (error) {
    if (!(error instanceof ChannelError)) log.error("Could not prepare an attempt", error);
    return conclude(
      work.site,
      work.connection,
      claim,
      outcomeOf(resultOfError(error, false), String),
    );
  }
  if (needsApproval(work.connection, claim.delivery)) {
    await requestApproval(work.site, work.connection, claim.delivery);
    return claim.awaitApproval();
  }

  let exchange: Exchange | undefined;
  const record = (latest: Exchange): void => {
    exchange = latest;
  };
  const startedAt = performance.now();
  const result: PublishResult = await withOutboundScope({ record }, () => send(job)).catch(
    (error: unknown) => resultOfError(error, false),
  );
  const latencyMs = Math.round(performance.now() - startedAt);

  const { connection, redact } = job.access;
  const outcome = outcomeOf(
    { ...result, warnings: [...job.warnings, ...(result.warnings ?? [])] },
    redact,
  );
  return conclude(work.site, connection, claim, outcome, {
    latencyMs,
    ...evidenceOf(exchange, redact),
  });
}

/** The repeatable steps. What they produce is saved, so a retry sends the same words at no cost. */
async function prepare(
  { site, connection, integration, post, record }: Work,
  claim: Claim,
): Promise<Job & { warnings: string[] }> {
  const access = await Access.open(site, integration, connection);
  const { eventType, content, contentSource, doubt } = claim.delivery;

  const asConfigured = messageContext(integration, access.record, connection.settings, {
    eventType,
    ...(await versionToSend(claim.delivery, post, record)),
  });
  const { message, warnings } = withUsableTemplate(integration, {
    ...asConfigured,
    ...mapFields(asConfigured, connection.settings),
  });

  // An edit to the post calls for new words, unless these may be out already.
  const isOutdated = (): boolean => !doubt && contentSource !== sourceOf(message);
  if (isAdaptableIntegration(integration) && (!content || isOutdated())) {
    const { changes, charge } = await writeContent(site, connection.settings, integration, message);
    await claim.save(changes, charge);
  }
  return { integration, message, access, claim, warnings };
}

export function needsApproval(
  connection: Connection,
  { content, approved, doubt, eventType }: Delivery,
): boolean {
  return (
    connection.settings.approval === true &&
    eventType === "post.published" &&
    content !== undefined &&
    !approved &&
    !doubt
  );
}
