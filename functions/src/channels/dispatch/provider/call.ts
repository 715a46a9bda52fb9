// The one way out. Every send, edit, removal, read-back, reading of figures and health check goes
// through `callProvider`. What to do next is the caller's to decide, since only some can be repeated.

import { clock } from "../../../platform/clock.ts";
import { log } from "../../../platform/log.ts";
import { OutboundError } from "../../../platform/outbound/errors.ts";
import { withOutboundScope } from "../../../platform/outbound/scope.ts";
import { TemplateError } from "../../content/template/template.ts";
import { isChargingIntegration, type MeteredRequest } from "../../contracts/charges.ts";
import type { ConnectionRecord, HealthStatus, PublishResult } from "../../contracts/Integration.ts";
import type { Destination } from "../../model/connection/connection.ts";
import { outcomeOf } from "../../model/delivery/outcome.ts";
import type { Lock } from "../../model/lock.ts";
import { msLeft, newLock } from "../../model/lock.ts";
import { ChannelError, healthOf, isCredentialsFault } from "../../toolkit/results.ts";
import { resultOfError } from "../../toolkit/thrown.ts";
import { Access } from "../credentials/access.ts";
import { recordCharge } from "./charges.ts";
import type { Gate } from "./gate.ts";
import type { Answer, CallPurpose } from "./note-outcome.ts";
import { noteOutcome } from "./note-outcome.ts";

type Request<T> = (connection: ConnectionRecord) => Promise<T>;

/** What a call reaches its provider with. Both kinds of request renew a refused token once. */
export interface Provider {
  access: Access;
  /** Passes the gate. Only an error that is thrown here can leave a message in doubt. */
  change(request: Request<PublishResult>): Promise<PublishResult>;
  /** For a request that changes nothing. Throws a `ChannelError` if it fails. */
  ask<T>(request: Request<T>): Promise<T>;
}

export interface Call extends CallPurpose {
  /** The call ends well before this runs out. */
  lock?: Lock;
  gate?: Gate;
  /** Hears of each request that the provider bills, in US dollars. */
  onCharge?(usd: number): void;
  /** Resolves to undefined if there is no result to act on. */
  make(provider: Provider): Promise<PublishResult | undefined>;
}

/**
 * Makes a call within its deadline, and notes what its answer says of the connection. Resolves to
 * undefined if it had no result, or if the gate stopped it first.
 */
export async function callProvider(
  destination: Destination,
  call: Call,
): Promise<Answer | undefined> {
  const { site, integration, connection } = destination;
  const { lock = newLock(clock.now()), gate } = call;
  const deadline = clock.elapsed() + msLeft(lock, clock.now());
  let access: Access | undefined;
  let charged = 0;
  const meter = (request: MeteredRequest): void => {
    const usd = isChargingIntegration(integration) ? integration.priceOf(request) : 0;
    charged += usd;
    if (usd > 0) call.onCharge?.(usd);
  };
  const result = await withOutboundScope({ deadline, meter }, async () => {
    access = await Access.open(site, integration, connection);
    return call.make(providerFor(access, gate));
  }).catch(resultOfThrown);
  if (charged > 0) await recordCharge(site, charged);
  if (!result || (gate?.shutBy && !isTelling(result))) return undefined;

  const used = { ...destination, connection: access?.connection ?? connection };
  const outcome = outcomeOf(result, access?.redact ?? String);
  // A key that may post is often not allowed to read figures, which is no reason to hold posts.
  const isOwnRefusal =
    call.purpose === "figures" &&
    outcome.kind === "credentials" &&
    (await probe(used)).status !== "unhealthy";
  return isOwnRefusal ? { outcome } : noteOutcome(used, call, outcome);
}

/** Asks the provider whether a connection works. A failure to ask is an answer too, and none holds a secret. */
export async function probe(destination: Destination): Promise<HealthStatus> {
  let health: HealthStatus = { status: "unknown" };
  await callProvider(destination, {
    purpose: "check",
    async make({ access, ask }) {
      const found = await ask((connection) =>
        destination.integration.healthCheck(connection),
      ).catch((error: unknown) => healthOf(resultOfError(error, false)));
      health = { ...found, message: found.message && access.redact(found.message) };
      return undefined;
    },
  });
  return health;
}

function providerFor(access: Access, gate: Gate | undefined): Provider {
  return {
    access,
    change: (request) =>
      withOutboundScope({ clearance: gate?.clearance }, () =>
        access.call(
          () => request(access.record).catch((error: unknown) => resultOfError(error, true)),
          isCredentialsFault,
        ),
      ),
    async ask(request) {
      const answer = await access.call(
        () =>
          request(access.record).then(
            (value) => ({ value }),
            (error: unknown) => resultOfError(error, false),
          ),
        (got) => "status" in got && isCredentialsFault(got),
      );
      if ("status" in answer) throw new ChannelError(answer);
      return answer.value;
    },
  };
}

/** The gate may shut after an earlier request was answered. Such an answer still counts. */
function isTelling({ status, outcomeUnknown, retryAfterMs }: PublishResult): boolean {
  return status === "ok" || outcomeUnknown === true || retryAfterMs !== undefined;
}

function resultOfThrown(error: unknown): PublishResult {
  if (![ChannelError, OutboundError, TemplateError].some((known) => error instanceof known))
    log.error("A call to a provider threw", error);
  return resultOfError(error, false);
}
