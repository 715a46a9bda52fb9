import { z } from "zod";
import { RECEIPT_STATUSES } from "../../channels/contracts/receipts.ts";
import { troubleIn } from "../../channels/model/delivery/receipts.ts";
import { DELIVERY_STATUSES } from "../../channels/model/delivery/status.ts";
import { waitsForTime } from "../../channels/model/delivery/transitions.ts";
import { reason } from "../../channels/model/reasons.ts";
import type { EventReport } from "../../channels/reports/events.ts";
import type { Forecast } from "../../channels/reports/forecast.ts";
import { iso, optionalIso } from "../../platform/time.ts";
import { Time } from "./page.ts";

export const ReasonView = z
  .object({
    code: z.string(),
    message: z.string().describe("What happened and what to do, for the owner."),
  })
  .meta({ id: "Reason" });

export const SkipsView = z
  .array(
    z.object({
      eventId: z.string(),
      eventType: z.string(),
      connectionId: z.string(),
      integrationId: z.string().optional(),
      reason: ReasonView,
    }),
  )
  .optional()
  .describe(
    "On the first page for one post or event: the connections that it passed over, and why.",
  );

const ContentView = z.object({
  payload: z.record(z.string(), z.unknown()),
  writer: z.enum(["ai", "template", "editor"]).optional(),
  reason: ReasonView.optional(),
  model: z.string().nullable(),
  usage: z.object({ inputTokens: z.number(), outputTokens: z.number() }),
});

export const Reference = z.object({
  externalRef: z.string().optional(),
  externalUrl: z.string().optional(),
});

export const KeyId = z.string().optional().describe("The key that made it, or last acted on it.");

export const DeliveryView = z
  .object({
    id: z.string(),
    eventId: z.string(),
    eventType: z.string(),
    postId: z.string().optional(),
    postTitle: z.string().optional(),
    connectionId: z.string(),
    integrationId: z.string(),
    keyId: KeyId,
    status: z.enum(DELIVERY_STATUSES),
    reason: ReasonView.optional(),
    attemptCount: z.int(),
    nextAttemptAt: Time.optional(),
    sentAt: Time.optional().describe("When the message went."),
    slotAt: Time.optional().describe("The slot that it took."),
    externalRef: z.string().optional(),
    externalUrl: z.string().optional(),
    replies: z
      .array(Reference)
      .optional()
      .describe("The further posts of its thread, or its first comment, as far as they are out."),
    awaitsModeration: z.boolean().optional().describe("The provider has held it for a moderator."),
    digestId: z.string().optional().describe("The delivery of the digest that carries this post."),
    receipts: z
      .array(
        z.object({
          recipient: z.string(),
          status: z.enum(RECEIPT_STATUSES),
          detail: z.string().optional(),
        }),
      )
      .optional()
      .describe("What the provider has said of each recipient since it accepted the message."),
    warnings: z.array(z.string()).default([]),
    chargedUsd: z
      .number()
      .optional()
      .describe("What the provider has billed for it, at list prices."),
    possibleDuplicate: z.boolean().default(false),
    content: ContentView.optional().describe("The rewritten text, on a publishing channel."),
    createdAt: Time,
  })
  .meta({ id: "Delivery" });

export function deliveryView(delivery: Forecast): z.output<typeof DeliveryView> {
  const { expectedAt = delivery.wakeAt } = delivery;
  // A post waits for a person once its digest has failed or is in doubt.
  const isStranded = delivery.digestId && (delivery.isDigestFailed || delivery.doubt);
  const nextAttemptAt = waitsForTime(delivery) && !isStranded ? optionalIso(expectedAt) : undefined;
  const { warnings: own = [], receipts = [] } = delivery;
  const warnings = [...own, ...receipts.flatMap((each) => troubleIn(each) ?? [])];
  return DeliveryView.parse({
    ...delivery,
    keyId: delivery.by?.keyId,
    warnings,
    nextAttemptAt,
    sentAt: optionalIso(delivery.sentAt),
    slotAt: optionalIso(delivery.slotAt),
    createdAt: iso(delivery.createdAt),
  });
}

const AttemptView = z.object({
  id: z.string().describe("Sorts by time."),
  number: z.int().describe("From 1, and from 1 again after a replay."),
  outcome: z.enum(["delivered", "failed", "unknown"]),
  error: ReasonView.optional(),
  response: z
    .object({
      status: z.int(),
      body: z.string().describe("The first 4 KB."),
      headers: z.record(z.string(), z.string()),
    })
    .optional(),
  latencyMs: z.int().optional(),
  sentAt: Time,
  nextRetryAt: Time.optional(),
});

export const DeliveryDetailView = DeliveryView.extend({
  attempts: z.array(AttemptView),
  sent: z.string().optional().describe("The latest request body, up to 64 KB."),
}).meta({ id: "DeliveryDetail" });

export function deliveryDetailView(delivery: Forecast): z.output<typeof DeliveryDetailView> {
  const attempts = delivery.attempts.map((attempt) =>
    AttemptView.parse({
      ...attempt,
      sentAt: iso(attempt.sentAt),
      nextRetryAt: optionalIso(attempt.nextRetryAt),
    }),
  );
  return { ...deliveryView(delivery), attempts, sent: delivery.sent };
}

export const EventView = z
  .object({
    id: z.string(),
    type: z.string(),
    postId: z.string().optional(),
    keyId: z.string().optional().describe("The key that sent it."),
    status: z.enum(["pending", "dispatched", "erased", "parked"]),
    reason: ReasonView.optional().describe("Why it is parked."),
    results: z.array(
      z.object({
        connectionId: z.string(),
        integrationId: z.string().optional(),
        delivery: DeliveryView.optional(),
        skipped: ReasonView.optional(),
      }),
    ),
    createdAt: Time,
  })
  .meta({ id: "Event" });

export function eventView({ event, deliveries }: EventReport): z.output<typeof EventView> {
  const byId = new Map(deliveries.map((delivery) => [delivery.id, deliveryView(delivery)]));
  const results = event.routings?.map((routing) => ({
    ...routing,
    delivery: byId.get(routing.deliveryId ?? ""),
  }));
  const waiting = event.isParked ? "parked" : "pending";
  return EventView.parse({
    ...event,
    status: event.erased ? "erased" : results ? "dispatched" : waiting,
    reason: event.isParked ? reason("dispatch_failed") : undefined,
    results: results ?? [],
    createdAt: iso(event.createdAt),
  });
}
