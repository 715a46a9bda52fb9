import { counted } from "../../terminal/print.ts";
import { type Command, command } from "../command.ts";
import { describeChecks } from "../doctor/check.ts";
import { EXAMINATION_FLAGS, examinationOf, examine } from "../doctor/examine.ts";
import { locate } from "../survey.ts";
import { AS_OPERATOR, operatorTarget } from "../target.ts";

export const doctorCommand: Command = command(
  {
    name: "doctor",
    summary: "Check a deployment, and say how to fix it",
    flags: {
      ...EXAMINATION_FLAGS,
      indexes: { value: "FILE", help: "Your own firestore.indexes.json, if you have added to it" },
      ...AS_OPERATOR,
    },
    notes: "It sends nothing to any channel, and exits with 1 if a check fails.",
  },
  async (flags) => {
    const examination = await examinationOf(flags, flags.indexes);
    const checks = await examine(await locate(await operatorTarget(flags)), examination);
    const failures = checks.filter(({ status }) => status === "failed").length;
    const verdict = failures === 0 ? "No check failed." : `${counted(failures, "check")} failed.`;
    return {
      json: { ok: failures === 0, checks },
      text: `${describeChecks(checks)}\n\n${verdict}`,
      exitCode: failures === 0 ? 0 : 1,
    };
  },
);
