import { messageOf } from "../../functions/src/platform/errors.ts";
import { connect } from "../api.ts";
import { note } from "../print.ts";
import { ANSWER_TIMEOUT_MS, askHttpsFunctions, runProbe, withWorkers } from "../survey.ts";
import type { Target } from "../target.ts";
import { checkBaseUrl, checkFunctions, checkSecrets, diagnoseRefusal } from "./access.ts";
import { type Check, failed, passed, skipped } from "./check.ts";
import { GoogleCommands } from "./google.ts";
import { checkIndexes, type Index } from "./indexes.ts";
import { checkKeyring, checkOAuthApps, readUsage } from "./stored.ts";
import { checkFirestore, checkQueue, checkSweep, checkTrigger } from "./workers.ts";

interface Options {
  withSweep: boolean;
  /** How long the trigger, the queue and the sweep have to answer. */
  seconds: number;
  indexes: Index[];
}

const REST_SKIPPED = skipped("the rest", "Fix that first.");

export async function examine(target: Target, options: Options): Promise<Check[]> {
  const { withSweep, seconds, indexes } = options;
  const { survey, failures } = await askHttpsFunctions(target);
  const api = survey.get("channelsApi");
  if (!api) return [diagnoseRefusal(failures.get("channelsApi")), REST_SKIPPED];

  if (withSweep) note("Waiting for the sweep, which runs once a minute. --quick leaves it out.");
  const crier = connect(target, { timeoutMs: ANSWER_TIMEOUT_MS });
  const probe = await runProbe(crier, options).catch(() => undefined);
  const basics = [
    checkFunctions(api, failures),
    passed("key", "The operator key is accepted."),
    passed("settings", `Valid. The project is ${api.projectId}, in ${api.region}.`),
    checkSecrets(api, withWorkers(survey, probe ?? {})),
    await checkBaseUrl(api, target.baseUrl),
    checkFirestore(api, probe),
  ];
  if (!probe) return [...basics, REST_SKIPPED];

  // A check that cannot be carried out fails by itself, and hides none of the others.
  const orFailed = (name: string, check: Promise<Check>): Promise<Check> =>
    check.catch((error: unknown) =>
      failed(name, messageOf(error), new GoogleCommands(api).logsOf("channelsApi")),
    );
  const usage = readUsage(crier);
  const stored = await Promise.all([
    orFailed("indexes", checkIndexes(crier, api, indexes)),
    orFailed(
      "keyring",
      usage.then((pages) => checkKeyring(api, pages)),
    ),
    orFailed(
      "OAuth apps",
      usage.then((pages) => checkOAuthApps(crier, api, pages)),
    ),
  ]);
  return [
    ...basics,
    ...stored,
    checkTrigger(api, probe, seconds),
    checkQueue(api, probe, seconds),
    withSweep ? checkSweep(api, probe, seconds) : skipped("sweep", "Left out by --quick."),
  ];
}
