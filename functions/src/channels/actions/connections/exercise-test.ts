// Does to a test message all that Crier may later do to a real one, and says what held.

import { z } from "zod";
import { conflict } from "../../../platform/errors.ts";
import {
  isEditableIntegration,
  isMeasurableIntegration,
  isRemovableIntegration,
  type SentMessage,
} from "../../contracts/after.ts";
import {
  type AdaptablePost,
  type ConnectionRecord,
  isAdaptableIntegration,
  type MessageContext,
  type PublishResult,
} from "../../contracts/Integration.ts";
import { callProvider, type Provider } from "../../dispatch/provider/call.ts";
import type { Destination } from "../../model/connection/connection.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { messageContext } from "../../model/delivery/message-context.ts";
import { retryPolicyOf } from "../../model/delivery/retry-policy.ts";
import { messagesOf } from "../../model/delivery/sent-messages.ts";
import type { Site } from "../../model/site/site.ts";
import { getDelivery } from "../../reports/log.ts";
import { getIntegration } from "../../store/integrations.ts";
import { DONE } from "../../toolkit/after.ts";
import { rejected } from "../../toolkit/results.ts";
import { getConnection } from "./lifecycle.ts";

export const Check = z.object({
  step: z.enum(["read_back", "edit", "measure", "remove"]),
  result: z.enum(["held", "failed", "not_offered"]),
  code: z.string().optional(),
  message: z.string().optional(),
});
export type Check = z.output<typeof Check>;

/** Resolves to undefined if the channel turns out not to offer the step. */
type Step = (provider: Provider) => Promise<PublishResult | undefined>;

interface TestMessage extends Destination {
  delivery: Delivery;
  post: AdaptablePost;
  /** Its copies. An edit may give one a new id. */
  sent: SentMessage[];
}

const STEPS: [Check["step"], (test: TestMessage) => Step | undefined][] = [
  ["read_back", readingBack],
  ["edit", editing],
  ["measure", measuring],
  ["remove", removing],
];

/** A step that fails stops no other, so that the message is still removed. */
export async function exerciseTest(site: Site, deliveryId: string): Promise<Check[]> {
  const delivery = await getDelivery(site, deliveryId);
  if (
    delivery.eventType !== "connection.test" ||
    delivery.status !== "delivered" ||
    !delivery.subject
  )
    throw conflict("wrong_status", "This works only on a test message that has been delivered.");
  const connection = await getConnection(site, delivery.connectionId);
  const integration = await getIntegration(connection.integrationId);
  const { recipients, externalRef, externalUrl, createdAt, statusSince } = delivery;
  const sent = messagesOf({
    recipients,
    externalRef,
    externalUrl,
    createdAt,
    settledAt: statusSince,
  });
  const test = { site, connection, integration, delivery, post: delivery.subject, sent };

  const checks: Check[] = [];
  for (const [step, prepare] of STEPS) {
    const make = prepare(test);
    const outcome = make && (await callProvider(test, { purpose: "check", make }))?.outcome;
    if (!outcome) checks.push({ step, result: "not_offered" });
    else
      checks.push(
        outcome.kind === "delivered"
          ? { step, result: "held" }
          : { step, result: "failed", ...outcome.error },
      );
  }
  return checks;
}

function contextOf(
  { integration, connection }: TestMessage,
  record: ConnectionRecord,
  post: AdaptablePost,
): MessageContext {
  return messageContext(integration, record, connection.settings, {
    eventType: "connection.test",
    post,
  });
}

function readingBack(test: TestMessage): Step | undefined {
  const { integration, connection, delivery, post } = test;
  if (!retryPolicyOf(delivery, connection, integration).canReconcile) return undefined;
  const { id, eventId, createdAt, run, progress = {}, content, version } = delivery;
  // Nothing is kept, since the delivery has ended.
  const attempt = {
    delivery: { id, eventId, createdAt, attempt: run.attempts },
    idempotencyKey: `${id}_${run.number}`,
    progress,
    saveProgress: async () => undefined,
    keepForRetry: () => undefined,
    updateConfig: async () => undefined,
  };
  const known = { inDoubtSince: createdAt, content, textFingerprint: version?.textFingerprint };
  return async ({ ask }) => {
    const found = await ask(async (record) =>
      integration.reconcile?.({ ...contextOf(test, record, post), ...attempt, ...known }),
    );
    if (found?.verdict === "delivered") return DONE;
    if (found?.verdict === "safe_to_send" && found.isDraft) return DONE;
    // Such a provider cannot be asked, and recognises a repeat instead.
    if (found?.verdict === "safe_to_send" && !found.isAbsent) return undefined;
    return rejected("Crier could not find the message that it had just sent.", "not_found");
  };
}

function editing(test: TestMessage): Step | undefined {
  const { integration, post, sent } = test;
  if (!isEditableIntegration(integration) || sent.length === 0) return undefined;
  return async ({ access, change }) => {
    const message = contextOf(test, access.record, { ...post, title: `${post.title} ✓` });
    const content = isAdaptableIntegration(integration)
      ? await integration.adapt({ ...message, withoutAi: "turned_off" })
      : undefined;
    return onEach(sent, async (copy) => {
      const result = await change((connection) =>
        integration.edit({ ...message, connection, content, sent: copy }),
      );
      if (result.status === "ok") copy.externalRef = result.externalRef ?? copy.externalRef;
      return result;
    });
  };
}

function measuring({ integration, sent: [copy] }: TestMessage): Step | undefined {
  if (!isMeasurableIntegration(integration) || !copy) return undefined;
  return async ({ ask }) => {
    const figures = await ask((connection) => integration.figuresOf(connection, [copy]));
    // There are none for a draft, or for some kinds of account.
    return figures.has(copy.externalRef) ? DONE : undefined;
  };
}

function removing({ integration, sent }: TestMessage): Step | undefined {
  if (!isRemovableIntegration(integration) || sent.length === 0) return undefined;
  return ({ change }) =>
    onEach(sent, (copy) => change((connection) => integration.remove(connection, copy)));
}

async function onEach(
  copies: SentMessage[],
  act: (copy: SentMessage) => Promise<PublishResult>,
): Promise<PublishResult> {
  const results: PublishResult[] = [];
  for (const copy of copies) results.push(await act(copy));
  return results.find(({ status }) => status !== "ok") ?? DONE;
}
