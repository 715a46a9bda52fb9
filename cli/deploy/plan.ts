import { messageOf } from "../../functions/src/platform/errors.ts";
import { confirm, hasTerminal } from "../../terminal/ask.ts";
import type { Flags, Values } from "../../terminal/flags.ts";
import { note } from "../../terminal/print.ts";
import { UsageError } from "../../terminal/usage-error.ts";
import type { Result } from "../command.ts";
import { type Check, describeChecks, hasFailed } from "../doctor/check.ts";
import { EXAMINATION_FLAGS } from "../doctor/examine.ts";
import { spelled } from "../google/programs.ts";
import type { Project } from "../google/project.ts";
import { parseBaseUrl } from "../target.ts";
import { notableChanges } from "./changes.ts";
import { type Deployment, inspect, inspectionCalls } from "./inspect.ts";
import { remedyFor } from "./remedies.ts";
import { type Wishes, wishesOf } from "./settings.ts";
import { FailedChecks, type Step } from "./step.ts";

/** For every command that changes a Google project. */
export const PLAN_FLAGS = {
  project: { value: "ID", help: "The Firebase project. Required" },
  "dry-run": { help: "Print every step and command, and change nothing" },
  yes: { help: "Go ahead without asking" },
  "base-url": {
    value: "URL",
    help: "Where this machine reaches the functions, if not at their own address",
  },
  ...EXAMINATION_FLAGS,
} as const satisfies Flags;

export type PlanFlags = Values<typeof PLAN_FLAGS>;

export interface Findings {
  deployment: Deployment;
  checks: Check[];
}

export async function look(
  project: Project,
  flags: PlanFlags,
  wishes: Wishes = wishesOf(project.id),
): Promise<Findings> {
  const reachAt = flags["base-url"] === undefined ? undefined : parseBaseUrl(flags["base-url"]);
  note(`Checking ${project.id}…`);
  return inspect(project, wishes, reachAt).catch((error: unknown) => {
    const remedy = remedyFor(error);
    throw remedy ? new Error(`${messageOf(error)}\n${remedy}\nNothing was changed.`) : error;
  });
}

/** For a command that changes a deployment, and so needs one. */
export function assertDeployed({ deployment, checks }: Findings): void {
  if (deployment.isKnown && !deployment.secret && !hasFailed(checks))
    throw new UsageError(
      `--project: has no Crier in it yet. Run crier deploy --project ${deployment.project.id}.`,
    );
}

/** Shows the plan, asks once, and runs its steps. The last of them gives the command's result. */
export async function carryOut(
  findings: Findings,
  earlier: Step[],
  flags: PlanFlags,
  last: Step<Result>,
): Promise<Result> {
  const steps = [...earlier, last];
  if (flags["dry-run"]) return dryRun(findings, steps);
  const { deployment, checks } = findings;
  note(`\n${describeChecks(checks, "  ")}\n`);
  if (hasFailed(checks))
    throw new Error(`${new FailedChecks(checks).message}\nNothing was changed.`);

  note(`${describePlan(deployment, steps, false)}\n`);
  if (!flags.yes && !hasTerminal())
    throw new UsageError(
      "--yes: is required, since there is no terminal to ask in. Nothing was changed.",
    );
  if (!flags.yes && !(await confirm("Go ahead?")))
    return { json: { changed: false }, text: "Nothing was changed.", exitCode: 1 };

  for (const step of earlier) await runStep(step, steps);
  return runStep(last, steps);
}

function runStep<T>(step: Step<T>, steps: Step[]): Promise<T> {
  const place = `${steps.indexOf(step) + 1} of ${steps.length}`;
  note(`[${place}] ${step.title}`);
  return step.run().catch((error: unknown) => {
    const lines = [
      `\nStep ${place} failed: ${step.title}.`,
      messageOf(error),
      remedyFor(error),
      step.afterFailure ??
        "Then run the same command again. It keeps what is done, and carries on.",
    ];
    throw new Error(lines.filter(Boolean).join("\n"), { cause: error });
  });
}

function dryRun({ deployment, checks }: Findings, steps: Step[]): Result {
  const { project, region, baseUrl, isKnown } = deployment;
  const reads = inspectionCalls(deployment).map(spelled);
  const paragraphs = [
    `The checks read the project with these commands:\n\n${reads.map((line) => `  ${line}`).join("\n")}`,
    describeChecks(checks, "  "),
    !isKnown && "The project could not be seen, so this is the plan for an empty one.",
    describePlan(deployment, steps, true),
    "This was a dry run. Nothing was changed.",
  ];
  return {
    json: {
      ...{ dryRun: true, projectId: project.id, region, baseUrl, checks, reads },
      changes: notableChanges(deployment),
      steps: steps.map(({ title, calls }) => ({ title, commands: calls.map(spelled) })),
    },
    text: paragraphs.filter(Boolean).join("\n\n"),
    exitCode: isKnown && hasFailed(checks) ? 1 : 0,
  };
}

function describePlan(deployment: Deployment, steps: Step[], withCalls: boolean): string {
  const lines = steps.flatMap(({ title, calls }, place) => [
    `${String(place + 1).padStart(3)}. ${title}.`,
    ...(withCalls ? calls.map((call) => `       ${spelled(call)}`) : []),
  ]);
  const heading = `The plan for ${deployment.project.id}, in ${deployment.region}:`;
  return [heading, lines.join("\n"), ...notableChanges(deployment)].join("\n\n");
}
