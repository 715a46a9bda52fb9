import type { OutputOf } from "../client/index.ts";
import { SECOND } from "../functions/src/platform/time.ts";
import type { Flags, Values } from "../terminal/flags.ts";

export type Delivery = OutputOf<"GET /v1/deliveries">["data"][number];

const DEFAULT_WAIT_SECONDS = 60;

export const WAITING = {
  wait: { help: "Wait for the result, and exit with 1 if it is a failure" },
  timeout: {
    value: "SECONDS",
    kind: "number",
    help: `Wait, but no longer than this (default ${DEFAULT_WAIT_SECONDS})`,
  },
} as const satisfies Flags;

/** Undefined if the caller does not want to wait. */
export function deadlineOf({ wait, timeout }: Values<typeof WAITING>): number | undefined {
  if (!wait && timeout === undefined) return undefined;
  return Date.now() + (timeout ?? DEFAULT_WAIT_SECONDS) * SECOND;
}

const CHOSEN_WAITS = ["delayed", "planned", "in_queue", "in_digest"];

/** The owner or an editor asked for this wait. */
function waitsByChoice({ status, reason }: Delivery): boolean {
  return (
    status === "awaiting_approval" ||
    (status === "scheduled" && CHOSEN_WAITS.includes(reason?.code ?? ""))
  );
}

export function mayChangeBy(deadline: number, delivery: Delivery): boolean {
  const { status, nextAttemptAt } = delivery;
  if (status === "retrying") return !nextAttemptAt || Date.parse(nextAttemptAt) < deadline;
  return status === "sending" || (status === "scheduled" && !waitsByChoice(delivery));
}

export function wentWell(delivery: Delivery): boolean {
  return delivery.status === "delivered" || waitsByChoice(delivery);
}

/** The link to what was posted, or why there is none. */
export function remarkOn({ reason, externalUrl, status }: Delivery): string | undefined {
  return status === "delivered" ? externalUrl : reason?.message;
}
