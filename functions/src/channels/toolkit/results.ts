import type { z } from "zod";
import { clock } from "../../platform/clock.ts";
import type { HttpReply } from "../../platform/outbound/http.ts";
import type { HealthStatus, NotifyResult, PublishResult } from "../contracts/Integration.ts";

export type Failure = NotifyResult & { status: "transient_error" | "permanent_error" };

/** For a step that cannot return a result: the dispatcher records `failure` as if it had. */
export class ChannelError extends Error {
  override readonly name = "ChannelError";
  readonly failure: PublishResult;

  constructor(failure: PublishResult) {
    super(failure.message);
    this.failure = failure;
  }
}

/** Nothing was sent, and the same request may work later. */
export function transient(message: string): Failure {
  return { status: "transient_error", code: "provider_unavailable", message };
}

/** What a request is refused with, before it leaves, when its delivery may no longer go. */
export const STOPPED: Failure = transient("The attempt was stopped before this request left.");

export function rateLimited(provider: string, retryAfterMs: number | undefined): Failure {
  const message = `${provider} asked Crier to slow down.`;
  return { status: "transient_error", code: "rate_limited", message, retryAfterMs };
}

/** The message may have gone out. */
export function outcomeUnknown(message: string): Failure {
  return { status: "transient_error", code: "unclear_reply", message, outcomeUnknown: true };
}

/** The provider may have acted on the request, which raises a doubt unless it is harmless to repeat. */
export function mayHaveActed(reply: HttpReply, message: string): Failure {
  return reply.repeatable ? transient(message) : outcomeUnknown(message);
}

/** This message will never be accepted as it is. Others may be. */
export function rejected(message: string, code = "rejected"): Failure {
  return { status: "permanent_error", code, message };
}

/** Every message would be refused until the owner acts. The connection is disabled, and holds its posts. */
export function needsMending(message: string, code = "rejected"): Failure {
  return { ...rejected(message, code), connectionFault: "gone" };
}

/** The target no longer exists. */
export function gone(message: string): Failure {
  return needsMending(message, "target_gone");
}

/** The credentials were refused. Deliveries are held until the owner renews them. */
export function unauthorized(message: string): Failure {
  return {
    status: "permanent_error",
    code: "unauthorized",
    message,
    connectionFault: "credentials",
  };
}

/** A publisher's token was refused. It is renewed once if it can be, and else deliveries are held. */
export function tokenRefused(provider: string, remedy = "Connect it again."): PublishResult {
  const message = `${provider} refused the access token. ${remedy}`;
  return { status: "auth_expired", code: "unauthorized", message };
}

/** What a provider's error code means: the kind of failure, and what the owner can do about it. */
export type Meaning = [kind: (message: string) => Failure, remedy: string];

export function explained(said: string, [kind, remedy]: Meaning): Failure {
  return kind(`${said} ${remedy}`.trim());
}

/** The account may send nothing until its owner has seen to it at the provider. Deliveries are held. */
export function blocked(message: string): Failure {
  return { ...unauthorized(message), code: "account_blocked" };
}

/** The plan's allowance is spent. The news would be stale by the time that it is renewed. */
export function quotaSpent(message: string): Failure {
  return rejected(message, "quota_spent");
}

/** A day's allowance is spent. The message waits, and all behind it. */
export function dailyLimit(provider: string, retryAfterMs: number): Failure {
  const message = `The daily limit at ${provider} is reached. Crier sends this when it is lifted.`;
  return { ...rateLimited(provider, retryAfterMs), message };
}

/** The body of a successful reply. For any other, throws what `failureOf` makes of it. */
export function bodyOf<T extends z.ZodType>(
  schema: T,
  reply: HttpReply,
  failureOf: (reply: HttpReply) => PublishResult,
): z.output<T> {
  const body = reply.ok ? reply.json(schema) : undefined;
  if (body === undefined) throw new ChannelError(failureOf(reply));
  return body;
}

/** What a reply means when the provider's own error map has nothing to say about it. */
export function failureByStatus(provider: string, reply: HttpReply, detail?: string): Failure {
  const { status } = reply;
  const answered = `${provider} answered HTTP ${status}${detail ? ` (${detail.slice(0, 300)})` : ""}`;
  const wait = retryAfterMs(reply);
  if (status === 429) return rateLimited(provider, wait);
  if (status === 408 || status === 503) return { ...transient(`${answered}.`), retryAfterMs: wait };
  if (status >= 300 && status < 400) {
    return rejected(`${answered}, a redirect. Connect the final address instead.`, "redirected");
  }
  if (status >= 400 && status < 500) return rejected(`${answered} and refused the request.`);
  // What is left is a gateway's error, a crash midway, or a success that we cannot read.
  const unclear = `${answered}, which does not say whether it took the request.`;
  return { ...mayHaveActed(reply, unclear), retryAfterMs: wait };
}

/**
 * `failureByStatus` for a provider that explains its errors. A 500 that comes with an explanation
 * is the provider's own word that it did not act, where a gateway's error leaves that open.
 */
export function failureByErrorBody(
  provider: string,
  reply: HttpReply,
  explanation: string | undefined,
): Failure {
  return reply.status === 500 && explanation !== undefined
    ? transient(`${provider} had an internal error (${explanation.slice(0, 300)}).`)
    : failureByStatus(provider, reply, explanation);
}

/** The `Retry-After` header, which is in seconds or is a date. */
export function retryAfterMs(reply: HttpReply): number | undefined {
  const header = reply.headers.get("retry-after")?.trim();
  if (!header) return undefined;
  const wait = /^\d+(\.\d+)?$/.test(header)
    ? Number(header) * 1000
    : Date.parse(header) - clock.now();
  return wait >= 0 ? wait : undefined;
}

/** The wait until the moment in a header such as `RateLimit-Reset`: epoch seconds, or a date. */
export function msUntilReset(reply: HttpReply, header: string): number | undefined {
  const reset = reply.headers.get(header)?.trim() ?? "";
  const wait = (/^\d+$/.test(reset) ? Number(reset) * 1000 : Date.parse(reset)) - clock.now();
  return wait >= 0 ? wait : retryAfterMs(reply);
}

/** The health that a failed check shows. A passing fault, or the operator's, proves nothing. */
export function healthOf({ status, code, message, unchosen }: PublishResult): HealthStatus {
  const provesNothing = status === "transient_error" || code === "operator_must_act";
  return { status: provesNothing ? "unknown" : "unhealthy", message, code, unchosen };
}

export function isCredentialsFault({ status, connectionFault }: PublishResult): boolean {
  return status === "auth_expired" || connectionFault === "credentials";
}

export function withWarnings<Result extends PublishResult>(
  result: Result,
  warnings: string[],
): Result {
  return { ...result, warnings: [...new Set([...warnings, ...(result.warnings ?? [])])] };
}
