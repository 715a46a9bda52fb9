import { clock } from "../../../platform/clock.ts";
import type { JsonObject } from "../../../platform/json.ts";
import { lazy } from "../../../platform/lazy.ts";
import { log } from "../../../platform/log.ts";
import { random } from "../../../platform/simulation.ts";
import type { Batch } from "../../../platform/store/batch.ts";
import type { AttemptContext } from "../../contracts/Integration.ts";
import { isReportingIntegration } from "../../contracts/receipts.ts";
import type { DeliverySnapshot } from "../../model/admission/admission.ts";
import { takesTurns } from "../../model/admission/lane.ts";
import type { Delivery, DeliveryState } from "../../model/delivery/delivery.ts";
import type { Outcome } from "../../model/delivery/outcome.ts";
import type { RetryPolicy } from "../../model/delivery/retry-policy.ts";
import {
  afterAttempt,
  afterStall,
  delivered,
  hasReachedSome,
  retryPolicyOf,
} from "../../model/delivery/retry-policy.ts";
import { canMove, dueNow, move } from "../../model/delivery/transitions.ts";
import type { Lock } from "../../model/lock.ts";
import { msLeft, takenAt } from "../../model/lock.ts";
import { wantsUpkeep } from "../../model/upkeep/schedule.ts";
import { changeDelivery, wakeWhenDue } from "../../store/deliveries.ts";
import type { Tracked } from "../../store/leases.ts";
import { changeIfUnchanged } from "../alerts/faults.ts";
import type { CallPurpose } from "../provider/note-outcome.ts";
import type { Evidence } from "./evidence.ts";
import type { FanOut } from "./fan-out.ts";

type Edit = (delivery: Delivery) => Delivery;
type Alongside = (batch: Batch) => void;

/** A worker's sole right to attempt a delivery. Its writes succeed only while that right lasts. */
export class Claim {
  #tracked: Tracked;
  readonly lock: Lock;
  readonly #snapshot: DeliverySnapshot;
  readonly #fanOut: FanOut | undefined;
  #staged: { changes: Partial<DeliveryState>; alongside?: Alongside } = { changes: {} };
  #keptForRetry: JsonObject | undefined;
  #policy: RetryPolicy | undefined;
  #learntConfig: JsonObject = {};
  #hasClosedLane = false;
  /** Fixed on first use, so that `foresee` and `settle` work out the same retry time. */
  readonly #ending = lazy(() => ({ now: clock.now(), random: random() }));

  constructor(tracked: Tracked, snapshot: DeliverySnapshot, fanOut?: FanOut) {
    if (!tracked.data.claim) throw new Error(`${tracked.data.id} is not claimed.`);
    this.#tracked = tracked;
    this.lock = tracked.data.claim;
    this.#snapshot = snapshot;
    this.#fanOut = fanOut;
  }

  /** With the changes that are staged. */
  get delivery(): Delivery {
    return { ...this.#tracked.data, ...this.#staged.changes };
  }

  get isHeld(): boolean {
    return this.#isHeld(this.#tracked.data);
  }

  get mayAct(): boolean {
    return this.isHeld && msLeft(this.lock, clock.now()) > 0 && !this.#tracked.data.isScrubbed;
  }

  get policy(): RetryPolicy {
    const { connection, integration } = this.#snapshot;
    this.#policy ??= retryPolicyOf(this.#tracked.data, connection, integration);
    return this.#policy;
  }

  /** What an integration may know and keep during this attempt. */
  context(): AttemptContext {
    const { id, eventId, createdAt, run, progress = {}, leftOut } = this.#tracked.data;
    return {
      delivery: { id, eventId, createdAt, attempt: run.attempts + 1 },
      keepForRetry: (fields) => {
        this.#keptForRetry = { ...this.#keptForRetry, ...fields };
      },
      idempotencyKey: `${id}_${run.number}`,
      progress,
      leftOut,
      saveProgress: (fields) => this.#saveProgress(fields),
      updateConfig: (fields) => this.#updateConfig(fields),
    };
  }

  /** The attempt as a call to its provider. */
  asCall(): CallPurpose & { lock: Lock } {
    return {
      purpose: "send",
      lock: this.lock,
      hasTurn: this.#snapshot.hasTurn,
      laneWrites: this.#fanOut?.laneWrites,
      foresee: (outcome) => (this.isHeld ? this.foresee(outcome) : undefined),
    };
  }

  /** Has these changes stored with the next write, which spares them one of their own. */
  stage(
    changes: Partial<DeliveryState>,
    alongside: Alongside | undefined = this.#staged.alongside,
  ): void {
    this.#staged = { changes: { ...this.#staged.changes, ...changes }, alongside };
  }

  /** Stores a step. Throws if the claim is lost, so that the next step is not taken. */
  async save(changes: Partial<DeliveryState> = {}): Promise<void> {
    this.stage(changes);
    await this.#write((delivery) => delivery);
    if (!this.isHeld) throw new Error("the claim on this delivery has expired");
  }

  /** Gives up the claim without an attempt: the text now waits for an editor. */
  awaitApproval(): Promise<Delivery> {
    return this.#end((delivery) =>
      move(delivery, "awaitApproval", clock.now(), { askedAt: undefined }),
    );
  }

  /** Gives up the claim without an attempt. The worker that wakes it next decides what it is to be. */
  release(hasStalled = false): Promise<Delivery> {
    return this.#end((delivery) =>
      hasStalled ? afterStall(delivery, clock.now(), random()) : dueNow(delivery, clock.now()),
    );
  }

  /** The delivery as `settle` will store it. */
  foresee(
    outcome: Outcome,
    { sent, sentAt = takenAt(this.lock), ...evidence }: Evidence = {},
    delivery: Delivery = this.delivery,
  ): Delivery {
    const facts = { id: this.lock.id, sentAt, ...evidence };
    const kept = outcome.kind !== "delivered" &&
      this.#keptForRetry && { progress: { ...delivery.progress, ...this.#keptForRetry } };
    const tried = { ...delivery, ...kept, ...(sent !== undefined && { sent, bodyId: undefined }) };
    const { now, random } = this.#ending();
    return afterAttempt(tried, { outcome, facts, policy: this.policy }, now, random);
  }

  /** Records the attempt, gives up the claim and sets the alarm for any retry. */
  async settle(outcome: Outcome, evidence: Evidence = {}): Promise<Delivery> {
    this.#hasClosedLane = outcome.kind === "transient" && outcome.retryAfterMs !== undefined;
    const shared = outcome.kind === "delivered" ? this.#fanOut?.share(evidence.sent) : undefined;
    const settled = await this.#end(
      (delivery) => ({ ...this.foresee(outcome, evidence, delivery), ...shared?.fields }),
      // If the claim expired meanwhile, the delivery was put in doubt. A late success settles that.
      (delivery) =>
        outcome.kind === "delivered" &&
        delivery.status !== "sending" &&
        canMove(delivery, "deliver")
          ? delivered(delivery, outcome, clock.now())
          : delivery,
      shared?.alongside,
    );
    if (settled.bodyId) shared?.onStored?.();
    const { status, integrationId, reason } = settled;
    const fields = { integrationId, status, code: reason?.code, latencyMs: evidence.latencyMs };
    log[status === "delivered" ? "info" : "warn"]("Attempt ended", fields);
    return settled;
  }

  #isHeld(delivery: Delivery): boolean {
    return delivery.claim?.id === this.lock.id;
  }

  /** What a later edit or removal needs to know. It goes along with a write that is made anyway. */
  #forUpkeep({ eventType }: Delivery): Partial<DeliveryState> {
    const { connection, integration } = this.#snapshot;
    if (!connection || !integration || integration.isFeed || eventType !== "post.published")
      return {};
    // The one message of a channel that shares once may be removed while this share is on its way.
    const needsUpkeep = wantsUpkeep(connection.settings) || integration.sharesOnce;
    return {
      target: connection.target,
      ...(needsUpkeep && { needsUpkeep: true }),
    };
  }

  #saveProgress(fields: JsonObject): Promise<void> {
    const progress = { ...this.delivery.progress, ...fields };
    const { sentAt = hasReachedSome({ progress }) ? clock.now() : undefined } = this.delivery;
    return this.save({ progress, sentAt });
  }

  async #updateConfig(fields: JsonObject): Promise<void> {
    const used = this.#snapshot.connection;
    if (!used) return;
    // What an attempt learnt about the old config must not undo a correction made since.
    const learnt = { ...used, config: { ...used.config, ...this.#learntConfig } };
    await changeIfUnchanged(learnt, (current) => ({
      ...current,
      config: { ...current.config, ...fields },
    }));
    this.#learntConfig = { ...this.#learntConfig, ...fields };
  }

  async #end(whileHeld: Edit, onceLost?: Edit, alongside?: Alongside): Promise<Delivery> {
    await this.#write(whileHeld, onceLost, alongside);
    await wakeWhenDue(this.#tracked.data);
    return this.#tracked.data;
  }

  async #write(
    whileHeld: Edit,
    onceLost: Edit = (delivery) => delivery,
    alongside?: Alongside,
  ): Promise<void> {
    const staged = this.#staged;
    const edit: Edit = (current) =>
      this.#isHeld(current)
        ? whileHeld({ ...current, ...this.#forUpkeep(current), ...staged.changes })
        : onceLost(current);
    const { site, connection, integration } = this.#snapshot;
    const written = await changeDelivery(this.#tracked, edit, {
      group: this.#fanOut?.group,
      isFeed: integration?.isFeed,
      isReportedOn: integration && isReportingIntegration(integration),
      takesTurns: this.#hasClosedLane || (connection && takesTurns(site, connection)),
      alongside(batch) {
        staged.alongside?.(batch);
        alongside?.(batch);
      },
    });
    if (!written) throw new Error("the delivery has been deleted");
    this.#tracked = written;
    this.#staged = { changes: {} };
  }
}
