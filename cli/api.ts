import { type Client, CrierApiError, createClient } from "../client/index.ts";
import { messageOf } from "../functions/src/platform/errors.ts";
import { getAt } from "../functions/src/platform/json.ts";
import { lazy } from "../functions/src/platform/lazy.ts";
import { SECOND, WORKER_TIMEOUT_SECONDS } from "../functions/src/platform/time.ts";
import { siteIdOf } from "./find-site.ts";
import {
  findTarget,
  type OperatorFlags,
  operatorTarget,
  type Target,
  type TargetFlags,
} from "./target.ts";

interface Options {
  functionName?: string;
  timeoutMs?: number;
}

export const asOperator = async (flags: OperatorFlags): Promise<Client> =>
  connect(await operatorTarget(flags));

export function asSite(flags: TargetFlags): Client {
  const { site } = flags;
  if (site === undefined) return connect(findTarget(flags, "site"));
  const target = findTarget(flags, "operator");
  const crier = lazy(() => actingOn(target, site));
  return async (route, ...args) => (await crier())(route, ...args);
}

/** Has the operator key act on one site, which is named by its id or its address. */
export async function actingOn(target: Target, site: string | undefined): Promise<Client> {
  return connect({ ...target, siteId: site && (await siteIdOf(connect(target), site)) });
}

/** The typed client, with errors that say what to do when Crier itself gave no answer. */
export function connect(
  target: Target,
  { functionName = "channelsApi", timeoutMs = WORKER_TIMEOUT_SECONDS * SECOND }: Options = {},
): Client {
  const client = createClient({ ...target, functionName, timeoutMs, actor: "crier command" });
  return (route, ...args) =>
    client(route, ...args).catch((error: unknown) => {
      if (error instanceof CrierApiError || error instanceof RangeError) throw error;
      throw new Error(
        `Crier did not answer at ${target.baseUrl}/${functionName} (${causeOf(error)}). Check --base-url or CRIER_URL, and that it is running.`,
        { cause: error },
      );
    });
}

export function causeOf(error: unknown): string {
  if (error instanceof SyntaxError) return "the reply was not JSON";
  if (error instanceof DOMException) return "it timed out";
  const message = messageOf(error);
  const underlying = getAt(error, "cause.code") ?? getAt(error, "cause.message");
  return /HTTP \d+/.exec(message)?.[0] ?? String(underlying ?? message);
}
