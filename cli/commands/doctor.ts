import { type Command, command } from "../command.ts";
import type { Check } from "../doctor/check.ts";
import { examine } from "../doctor/examine.ts";
import { readIndexes } from "../doctor/indexes.ts";
import { SWEEP_WAIT_SECONDS } from "../doctor/workers.ts";
import { counted, printable } from "../print.ts";
import { AS_OPERATOR, findTarget } from "../target.ts";

const MARKS = { ok: "✓", failed: "✗", skipped: "-" };

export const doctorCommand: Command = command(
  {
    name: "doctor",
    summary: "Check a deployment, and say how to fix it",
    flags: {
      quick: { help: "Leave out the sweep, which takes up to a minute to check" },
      timeout: {
        value: "SECONDS",
        kind: "number",
        help: `How long the trigger, queue and sweep have (default ${SWEEP_WAIT_SECONDS})`,
      },
      indexes: { value: "FILE", help: "Your own firestore.indexes.json, if you have added to it" },
      ...AS_OPERATOR,
    },
    notes: "It sends nothing to any channel, and exits with 1 if a check fails.",
  },
  async (flags) => {
    const checks = await examine(findTarget(flags, "operator"), {
      withSweep: !flags.quick,
      seconds: flags.timeout ?? SWEEP_WAIT_SECONDS,
      indexes: await readIndexes(flags.indexes),
    });
    const failures = checks.filter(({ status }) => status === "failed").length;
    const verdict = failures === 0 ? "No check failed." : `${counted(failures, "check")} failed.`;
    return {
      json: { ok: failures === 0, checks },
      text: `${linesFor(checks).join("\n")}\n\n${verdict}`,
      exitCode: failures === 0 ? 0 : 1,
    };
  },
);

function linesFor(checks: Check[]): string[] {
  const width = Math.max(...checks.map(({ name }) => name.length));
  return checks.flatMap(({ name, status, detail, mend = [] }) => [
    `${MARKS[status]} ${name.padEnd(width)}  ${printable(detail)}`,
    ...mend.map((step) => `${" ".repeat(width + 6)}${step}`),
  ]);
}
