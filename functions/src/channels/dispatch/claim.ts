import type { WriteBatch } from "firebase-admin/firestore";
import { change, type Seen, type WriteGroup } from "../../platform/firestore.ts";
import type { JsonObject } from "../../platform/json.ts";
import { log } from "../../platform/log.ts";
import type { AttemptContext, Integration } from "../contracts/Integration.ts";
import type { Connection } from "../model/connection.ts";
import type { Delivery } from "../model/delivery.ts";
import type { Outcome } from "../model/outcome.ts";
import { afterAttempt, delivered, RETRY_DELAYS, type RetryPolicy } from "../model/retry-policy.ts";
import { canMove, move } from "../model/transitions.ts";
import { connectionRef } from "../store/refs.ts";
import type { Evidence } from "./evidence.ts";
import { wakeWhenDue } from "./waiting.ts";

/** A worker's sole right to attempt a delivery. Its writes succeed only while that right lasts. */
export class Claim {
  #seen: Seen<Delivery>;
  readonly #claim: NonNullable<Delivery["claim"]>;
  readonly #connection: Connection | undefined;
  readonly #integration: Integration | undefined;
  readonly #group: WriteGroup | undefined;
  #keptForRetry: JsonObject | undefined;

  constructor(
    seen: Seen<Delivery>,
    connection: Connection | undefined,
    integration: Integration | undefined,
    group?: WriteGroup,
  ) {
    if (!seen.data.claim) throw new Error(`${seen.data.id} is not claimed.`);
    this.#seen = seen;
    this.#claim = seen.data.claim;
    this.#connection = connection;
    this.#integration = integration;
    this.#group = group;
  }

  get delivery(): Delivery {
    return this.#seen.data;
  }

  get isHeld(): boolean {
    return this.#isHeld(this.delivery);
  }

  get policy(): RetryPolicy {
    const integration = this.#integration;
    const { config = {}, settings } = this.#connection ?? {};
    return {
      // Somebody is waiting for a test's answer, and would not want the message an hour later.
      delays:
        this.delivery.eventType === "connection.test"
          ? []
          : (integration?.retryDelays?.(config, RETRY_DELAYS) ?? RETRY_DELAYS),
      onUnknown: settings?.onUnknown ?? integration?.onUnknown ?? "hold",
      canReconcile:
        integration?.reconcile !== undefined && (integration.canReconcile?.(config) ?? true),
    };
  }

  /** What an integration may know and keep during this attempt. */
  context(): AttemptContext {
    const { id, siteId, eventId, createdAt, connectionId, run, progress = {} } = this.delivery;
    return {
      delivery: { id, eventId, createdAt, attempt: run.attempts + 1 },
      keepForRetry: (fields) => {
        this.#keptForRetry = { ...this.#keptForRetry, ...fields };
      },
      idempotencyKey: `${id}_${run.number}`,
      progress,
      saveProgress: (fields) =>
        this.save((delivery) => ({ progress: { ...delivery.progress, ...fields } })),
      async updateConfig(fields: JsonObject) {
        await change(connectionRef(siteId, connectionId), (current) => ({
          ...current,
          config: { ...current.config, ...fields },
        }));
      },
    };
  }

  /** Stores a step. Throws if the claim is lost, so that the next step is not taken. */
  async save(
    changes: (delivery: Delivery) => Partial<Delivery>,
    alongside?: (batch: WriteBatch) => void,
  ): Promise<void> {
    await this.#write(
      (delivery) => (this.#isHeld(delivery) ? { ...delivery, ...changes(delivery) } : delivery),
      alongside,
    );
    if (!this.isHeld) throw new Error("the claim on this delivery has expired");
  }

  /** Notes, ahead of a send, that an earlier one may have arrived too. */
  async flagPossibleDuplicate(): Promise<void> {
    if (!this.delivery.possibleDuplicate) await this.save(() => ({ possibleDuplicate: true }));
  }

  /** Gives up the claim without an attempt: the saved text now waits for an editor. */
  async awaitApproval(): Promise<Delivery> {
    await this.#write((delivery) =>
      this.#isHeld(delivery) ? move(delivery, "awaitApproval", Date.now()) : delivery,
    );
    return this.delivery;
  }

  /** The delivery as `settle` will store it. */
  foresee(
    outcome: Outcome,
    { sent, ...evidence }: Evidence = {},
    delivery: Delivery = this.delivery,
  ): Delivery {
    const facts = { id: this.#claim.id, sentAt: this.#claim.at, ...evidence };
    const kept = outcome.kind !== "delivered" &&
      this.#keptForRetry && { progress: { ...delivery.progress, ...this.#keptForRetry } };
    const tried = { ...delivery, ...kept, sent: sent ?? delivery.sent };
    return afterAttempt(tried, { outcome, facts, policy: this.policy }, Date.now(), Math.random());
  }

  /** Records the attempt, gives up the claim and sets the alarm for any retry. */
  async settle(outcome: Outcome, evidence: Evidence = {}): Promise<Delivery> {
    await this.#write((delivery) => {
      if (this.#isHeld(delivery)) return this.foresee(outcome, evidence, delivery);
      // The claim was taken for dead, but its success still settles the doubt that that raised.
      const settlesDoubt = delivery.status !== "sending" && canMove(delivery, "deliver");
      return outcome.kind === "delivered" && settlesDoubt
        ? delivered(delivery, outcome, Date.now())
        : delivery;
    });
    const { status, integrationId, reason } = this.delivery;
    const fields = {
      integrationId,
      status,
      code: reason?.code,

      latencyMs: evidence.latencyMs,
    };
    log[status === "delivered" ? "info" : "warn"]("Attempt ended", fields);
    await wakeWhenDue(this.delivery);
    return this.delivery;
  }

  #isHeld(delivery: Delivery): boolean {
    return delivery.claim?.id === this.#claim.id;
  }

  async #write(
    edit: (delivery: Delivery) => Delivery,
    alongside?: (batch: WriteBatch) => void,
  ): Promise<void> {
    const written = await change(this.#seen.ref, edit, {
      seen: this.#seen,
      group: this.#group,
      alongside,
    });
    if (!written) throw new Error("the delivery has been deleted");
    this.#seen = written;
  }
}
