import { setTimeout as sleep } from "node:timers/promises";
import type { OutputOf } from "../client/index.ts";
import { SECOND } from "../functions/src/platform/time.ts";
import { counted, note } from "../terminal/print.ts";
import { connect } from "./api.ts";
import { askHttpsFunctions, differingFrom, runProbe, withWorkers } from "./survey.ts";
import type { Target } from "./target.ts";
import { describeUnreadable, MEND_UNREADABLE } from "./unreadable.ts";

type Progress = OutputOf<"POST /v1/keyring/rotate">;

const PROBE_SECONDS = 60;

/** Encrypts everything with the active key. With `wait`, it stays until the old keys may go. */
export async function reencrypt(
  target: Target,
  { wait, pageSize }: { wait?: boolean; pageSize?: number },
): Promise<Progress> {
  while (true) {
    const progress = await runPass(target, pageSize);
    const { secondsToSettle } = progress;
    if (isFinished(progress) || (secondsToSettle > 0 && !wait)) return progress;
    note(
      secondsToSettle > 0
        ? `Waiting ${minutes(secondsToSettle)} for work that began with an old key to end.`
        : "That pass began while an old key could still be in use. Checking once more.",
    );
    await sleep(secondsToSettle * SECOND);
  }
}

async function runPass(target: Target, limit: number | undefined): Promise<Progress> {
  const deployment = await nameUniformDeployment(target);
  const crier = connect(target);
  while (true) {
    const progress = await crier("POST /v1/keyring/rotate", { deployment, limit });
    const { checked, total, reencrypted } = progress;
    note(`Checked ${checked} of ${Math.max(total, checked)}, re-encrypted ${reencrypted}.`);
    if (progress.isPassComplete) return progress;
  }
}

// A function that a deploy missed would go on writing with the old key, or could not read the new.
export async function nameUniformDeployment(target: Target): Promise<string> {
  const { survey, failures } = await askHttpsFunctions(target);
  const api = survey.get("channelsApi");
  if (!api || failures.size > 0) throw [...failures.values()][0];
  const probe = await runProbe(connect(target), { withSweep: false, seconds: PROBE_SECONDS });
  if (!probe.trigger || !probe.queue) {
    const silent = probe.trigger ? "channelsDeliver" : "channelsDispatch";
    throw new Error(`${silent} did not say which keys it has. Run crier doctor, and fix it first.`);
  }
  const all = withWorkers(survey, probe);
  const differing = differingFrom(api, all);
  if (differing.length > 0) {
    throw new Error(
      `The secrets of ${differing.join(", ")} differ from those of channelsApi. Run crier deploy --project ${api.projectId}, then this again.`,
    );
  }
  return [...all.values()].map(({ revision, secretsDigest }) => revision ?? secretsDigest).join();
}

export function isFinished({ oldKeys, oldKeysMayGo }: Progress): boolean {
  return oldKeysMayGo || oldKeys.length === 0;
}

export function describeProgress(progress: Progress): string {
  const { activeKey, oldKeys, unreadable, unreadableCount } = progress;
  const lines = [`All that can be read is encrypted with the active key, ${activeKey}.`];
  if (unreadableCount > 0) {
    lines.push(
      `\n${counted(unreadableCount, "document")} cannot be decrypted by any key in the keyring:`,
      ...unreadable.map((each) => `  ${describeUnreadable(each, [activeKey, ...oldKeys])}`),
      `${MEND_UNREADABLE}\n`,
    );
  }
  lines.push(verdictOn(progress));
  return lines.join("\n");
}

function verdictOn({ oldKeys, oldKeysMayGo, secondsToSettle }: Progress): string {
  if (oldKeys.length === 0) return "There is no other key. To change keys: crier keys change";
  if (!oldKeysMayGo)
    return `Keep ${oldKeys.join(" and ")} for now: work or an OAuth sign-in may have begun with an old key. Run this again in ${minutes(secondsToSettle)}, or with --wait.`;
  return oldKeys
    .map((id) => `Nothing needs the key ${id}. It may go: crier secrets drop-key ${id}`)
    .join("\n");
}

function minutes(seconds: number): string {
  return counted(Math.ceil(seconds / 60), "minute");
}
