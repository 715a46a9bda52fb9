import { UsageError } from "../../terminal/usage-error.ts";
import { type Command, command } from "../command.ts";
import type { Deployment } from "../deploy/inspect.ts";
import { assertDeployed, carryOut, look, PLAN_FLAGS } from "../deploy/plan.ts";
import {
  afterSecretChange,
  beforeSecretChange,
  changeSecret,
  deployedSecrets,
} from "../deploy/secret-steps.ts";
import type { Step } from "../deploy/step.ts";
import { withProject } from "../google/project.ts";
import { isUsable, lostActiveKey, lostKeys, withKeysOfBoth } from "../secrets-value.ts";

export const secretsRestoreCommand: Command = command(
  {
    name: "secrets restore",
    summary: "Put back the encryption keys of an earlier version of a deployment's secret",
    args: ["VERSION"],
    flags: PLAN_FLAGS,
    notes: `If the latest version is broken, or has replaced the one in use, all of VERSION comes back.
Keys that were added since are kept. firebase functions:secrets:get CRIER_SECRETS lists the versions.`,
  },
  (flags, version) =>
    withProject(flags.project, async (project) => {
      if (!/^[1-9]\d*$/.test(version))
        throw new UsageError("VERSION: must be a number, such as 1.");
      const found = await look(project, flags);
      const { deployment } = found;
      // A bad latest version is what this command is for.
      const findings = { deployment, checks: found.checks.filter(({ name }) => name !== "secret") };
      assertDeployed(findings);
      const steps = [
        ...beforeSecretChange(deployment),
        ...(await restoring(deployment, Number(version))),
      ];
      const result = {
        json: { restored: Number(version) },
        text: `\nRestored version ${version}.`,
      };
      return carryOut(findings, steps, flags, await afterSecretChange(deployment, flags, result));
    }),
);

async function restoring(deployment: Deployment, version: number): Promise<Step[]> {
  const { project, secret } = deployment;
  const earlier = secret ? await project.secret.read(version) : {};
  if (secret && !isUsable(earlier))
    throw new UsageError("VERSION: is disabled, destroyed or not a valid value. Choose another.");

  // A sound successor keeps all else that it has, so that no replaced credential comes back into use.
  const latest = secret?.value ?? {};
  const inUse = await deployedSecrets(deployment);
  const isSound = isUsable(latest) && !inUse.some((each) => lostActiveKey(each, latest));
  return changeSecret(
    deployment,
    isSound
      ? `Put back the encryption keys of version ${version}`
      : `Go back to version ${version}, with its operator key and apps`,
    (present) => withKeysOfBoth(isSound ? present : earlier, earlier, present),
    // A key that was changed under its id is kept under another.
    () => lostKeys(earlier, latest),
  );
}
