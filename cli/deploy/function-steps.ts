import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../functions/src/platform/time.ts";
import { note } from "../../terminal/print.ts";
import { type Examination, examine } from "../doctor/examine.ts";
import type { Project } from "../google/project.ts";
import { knownPartOf } from "../secrets-value.ts";
import type { Target } from "../target.ts";
import type { Deployment } from "./inspect.ts";
import { assertPassed, patiently, RETRY_PAUSE_MS, type Step } from "./step.ts";

/** How the Firebase CLI names the service account that it makes. */
const DEDICATED_ACCOUNT = /^firebase-fn-/;
/** These fail for some minutes after a deploy, until a new trigger or role has taken effect. */
const SLOW_TO_PASS = ["functions", "Firestore", "trigger", "queue", "sweep"];
const DOCTOR_TRIES = 6;

export function build({ project, settings }: Deployment): Step {
  return {
    title: "Build the functions",
    calls: [],
    run: () => project.workspace.addFunctions(settings),
  };
}

export function deployFunctions(
  { project, region }: Deployment,
  title = `Deploy the functions to ${region}, with a service account of their own`,
): Step {
  const { programs, calls } = project;
  async function attempt(): Promise<void> {
    try {
      await programs.run(calls.deployFunctions(), { output: "shown" });
    } catch (error) {
      // Those that were deployed are serving, and need the grant now. The deploy's error is the one to show.
      await allowTasks(project).catch(() => undefined);
      throw error;
    }
  }
  return {
    title,
    calls: [calls.deployFunctions(), calls.listFunctions(), calls.allowActingAsItself("ACCOUNT")],
    async run() {
      await patiently(attempt);
      await patiently(() => allowTasks(project));
    },
  };
}

/** A task carries a token in the account's name, and Cloud Tasks asks whether its creator may act as it. */
export async function allowTasks(project: Project): Promise<void> {
  const account = (await project.functions())
    .map(({ serviceAccount }) => serviceAccount ?? "")
    .find((each) => DEDICATED_ACCOUNT.test(each));
  if (account) await project.programs.run(project.calls.allowActingAsItself(account));
}

/** The functions as their operator reaches them, once they are deployed. */
export async function targetOf({ project, baseUrl }: Deployment): Promise<Target> {
  const latest = await project.secret.latest();
  return { baseUrl, key: knownPartOf(latest?.value ?? {}).operatorKey };
}

export function runDoctor(deployment: Deployment, examination: Examination): Step {
  return {
    title: `Run the doctor against ${deployment.baseUrl}`,
    calls: [],
    async run() {
      const target = await targetOf(deployment);
      for (let tries = 1; ; tries++) {
        const checks = await examine(target, examination);
        const failing = checks.flatMap(({ name, status }) => (status === "failed" ? name : []));
        const mayPass = failing.length > 0 && failing.every((name) => SLOW_TO_PASS.includes(name));
        if (!mayPass || tries === DOCTOR_TRIES) return assertPassed(checks);
        note(
          `    Not working yet: ${failing.join(", ")}. That is usual just after a deploy. Checking again in ${RETRY_PAUSE_MS / SECOND} s.`,
        );
        await sleep(RETRY_PAUSE_MS);
      }
    },
  };
}
