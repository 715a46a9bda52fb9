import { UsageError } from "../../emulator/usage-error.ts";
import { type Command, command } from "../command.ts";
import { runDoctor } from "../deploy/function-steps.ts";
import { assertDeployed, carryOut, look, PLAN_FLAGS, reporting } from "../deploy/plan.ts";
import { beforeSecretChange, changeSecret } from "../deploy/secret-steps.ts";
import { examinationOf } from "../doctor/examine.ts";
import { withProject } from "../google/project.ts";
import { assertUsable, restored } from "../secrets-value.ts";

export const secretsRestoreCommand: Command = command(
  {
    name: "secrets restore",
    summary: "Bring back what an earlier version of a deployment's secret held",
    args: ["VERSION"],
    flags: PLAN_FLAGS,
    notes:
      "Keys and apps that were added since are kept. firebase functions:secrets:get CRIER_SECRETS lists the versions.",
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
      const earlier = deployment.secret ? await project.secret.read(Number(version)) : undefined;
      if (earlier) assertUsable(earlier);

      const steps = [
        ...beforeSecretChange(deployment),
        ...changeSecret(deployment, `Restore version ${version}`, (present) =>
          restored(earlier ?? {}, present),
        ),
      ];
      const result = {
        json: { restored: Number(version) },
        text: `\nRestored version ${version}.`,
      };
      return carryOut(
        findings,
        steps,
        flags,
        reporting(runDoctor(deployment, await examinationOf(flags)), result),
      );
    }),
);
