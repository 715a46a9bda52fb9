import type { Client, OutputOf } from "../client/index.ts";
import { SECOND } from "../functions/src/platform/time.ts";
import { connect } from "./api.ts";
import { poll } from "./poll.ts";
import type { Target } from "./target.ts";

export type Instance = OutputOf<"GET /v1/instance">;
export type Probe = OutputOf<"POST /v1/probes"> & OutputOf<"GET /v1/probes/:id">;

/** What each function says that it is running with, by its name. */
export type Survey = Map<string, Instance>;

const HTTPS_FUNCTIONS = [
  "channelsApi",
  "channelsPostEvent",
  "channelsSaveWebhookConnection",
  "channelsOAuthInit",
  "channelsOAuthCallback",
  "channelsMcp",
  "channelsMedia",
];
/** Enough for a cold start. */
export const ANSWER_TIMEOUT_MS: number = 30 * SECOND;

export async function askHttpsFunctions(
  target: Target,
): Promise<{ survey: Survey; failures: Map<string, unknown> }> {
  const replies = await Promise.allSettled(
    HTTPS_FUNCTIONS.map((functionName) =>
      connect(target, { functionName, timeoutMs: ANSWER_TIMEOUT_MS })("GET /v1/instance"),
    ),
  );
  const survey: Survey = new Map();
  const failures = new Map<string, unknown>();
  for (const [position, name] of HTTPS_FUNCTIONS.entries()) {
    const reply = replies[position];
    if (reply?.status === "fulfilled") survey.set(name, reply.value);
    else failures.set(name, reply?.reason);
  }
  return { survey, failures };
}

/** Reaches the functions that only Google may call, the way that real work does. */
export async function runProbe(
  crier: Client,
  { withSweep, seconds }: { withSweep: boolean; seconds: number },
): Promise<Probe> {
  const started = await crier("POST /v1/probes", { withSweep });
  const { id, queueRefusal } = started;
  const cleanUp = (): Promise<void> => crier("DELETE /v1/probes/:id", { id });
  const onInterrupt = (): unknown => cleanUp().finally(() => process.exit(130));
  process.on("SIGINT", onInterrupt);
  try {
    const answers = await poll(
      () => crier("GET /v1/probes/:id", { id }),
      ({ trigger, queue, sweep }) =>
        Boolean(trigger && (queueRefusal || (queue && (sweep || !withSweep)))),
      Date.now() + seconds * SECOND,
    );
    return { ...started, ...answers };
  } finally {
    process.off("SIGINT", onInterrupt);
    await cleanUp();
  }
}

export function withWorkers(survey: Survey, { trigger, queue }: Partial<Probe>): Survey {
  const whole = new Map(survey);
  if (trigger) whole.set("channelsDispatch", trigger);
  if (queue) whole.set("channelsDeliver", queue);
  return whole;
}

/** The functions that were deployed with other secrets than this instance. */
export function differingFrom({ secretsDigest }: Instance, survey: Survey): string[] {
  return [...survey].flatMap(([name, each]) => (each.secretsDigest === secretsDigest ? [] : name));
}
