import type { Result } from "../command.ts";
import { examinationOf } from "../doctor/examine.ts";
import { SECRET } from "../google/calls.ts";
import { secretVersionsOf } from "../google/project.ts";
import type { Fields } from "../input.ts";
import { build, deployFunctions, runDoctor } from "./function-steps.ts";
import { indexSteps } from "./index-steps.ts";
import type { Deployment } from "./inspect.ts";
import type { PlanFlags } from "./plan.ts";
import { projectSteps } from "./project-steps.ts";
import type { Step } from "./step.ts";

/**
 * A function keeps the secret's version that it was deployed with, so changing the secret takes a deploy.
 * That deploys this copy of Crier, which may be newer than the one running, so it needs its indexes.
 */
export function beforeSecretChange(deployment: Deployment): Step[] {
  // A project that cannot be seen is taken to be empty, but these commands are for one that is set up.
  const setUp = deployment.isKnown ? projectSteps(deployment) : [];
  return [...setUp, build(deployment), ...indexSteps(deployment)];
}

/** Stores a new version of the secret, and deploys it. `dropping` names the keys that are meant to go. */
export function changeSecret(
  deployment: Deployment,
  title: string,
  edit: (present: Fields) => Fields,
  dropping: () => string[] = () => [],
): Step[] {
  const { secret, calls } = deployment.project;
  const store: Step = {
    title: `${title}, in a new version of ${SECRET}`,
    calls: [calls.addSecretVersion()],
    run: () => secret.change((present = {}) => edit(present), dropping()),
  };
  return [store, deployFunctions(deployment, "Deploy the functions with it")];
}

/** The last step. The change is whole by then, and repeating the command could make another key. */
export async function afterSecretChange(
  deployment: Deployment,
  flags: PlanFlags,
  result: Result,
): Promise<Step<Result>> {
  const doctor = runDoctor(deployment, await examinationOf(flags));
  return {
    ...doctor,
    run: () => doctor.run().then(() => result),
    afterFailure: `The change itself is made and deployed. Check again with crier doctor --project ${deployment.project.id}.`,
  };
}

/** What the functions run with. There are several values after a deploy that went half way. */
export function deployedSecrets({ project, functions }: Deployment): Promise<Fields[]> {
  return Promise.all(secretVersionsOf(functions).map((number) => project.secret.read(number)));
}
