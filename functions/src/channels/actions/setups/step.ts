import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { CrierError } from "../../../platform/errors.ts";
import type { Issue } from "../../../platform/issues.ts";
import { isRecord } from "../../../platform/json.ts";
import type { Site } from "../../model/site/site.ts";

const Difference = z.object({
  field: z.string(),
  from: z.unknown().optional(),
  to: z.unknown().optional(),
  isSecret: z.boolean().optional().describe("Its values are left out."),
});
export type Difference = z.output<typeof Difference>;

export const Change = z.object({
  action: z.enum(["create", "update", "delete"]),
  kind: z.enum(["site", "connection", "source"]),
  name: z.string(),
  id: z.string().optional(),
  path: z.string().optional().describe("Its place in the setup, such as `connections[0]`."),
  differences: z.array(Difference),
  shownOnce: z.record(z.string(), z.string()).optional().describe("Keys that Crier made."),
  warning: z.string().optional().describe("It was made, and does not work."),
  error: z.string().optional().describe("Why it could not be made."),
});
export type Change = z.output<typeof Change>;

export interface Step {
  change: Change;
  make(site: Site): Promise<Pick<Change, "id" | "shownOnce" | "warning">>;
}

/** What one part of a setup comes to. */
export interface Plan {
  steps: Step[];
  /** What is left as it is, although the setup differs. */
  notes: string[];
  mistakes: CrierError[];
}

export const emptyPlan = (): Plan => ({ steps: [], notes: [], mistakes: [] });

/** The fields whose values differ, each as deep as both sides have objects. */
export function differences(before: unknown, after: unknown, field = ""): Difference[] {
  const [from, to] = [asStored(before), asStored(after)];
  if (isDeepStrictEqual(from, to)) return [];
  if (!isRecord(from) || !isRecord(to)) return [{ field, from, to }];
  return Object.keys({ ...from, ...to }).flatMap((key) =>
    differences(from[key], to[key], field ? `${field}.${key}` : key),
  );
}

function asStored(value: unknown): unknown {
  return value === undefined ? value : JSON.parse(JSON.stringify(value));
}

/** Runs a check of one entry. Its refusal is noted with the entry's place, so that the others are checked too. */
export async function checking(plan: Plan, path: string, check: () => unknown): Promise<void> {
  try {
    await check();
  } catch (error) {
    if (!(error instanceof CrierError) || error.status >= 500) throw error;
    plan.mistakes.push(placed(error, path));
  }
}

function placed({ message, issues }: CrierError, path: string): CrierError {
  const withField = issues.filter(({ field }) => message.includes(`${field}: `));
  if (withField.length === 0) {
    const issue: Issue = { code: "invalid", ...issues[0], field: path };
    const problem = message.replace(/^integrationId: (?=is )/, "its channel ");
    return refusal(`${path}: ${problem.replace(/^integrationId: /, "")}`, [issue]);
  }
  const names = withField.map(({ field = "" }) => RegExp.escape(field)).join("|");
  return refusal(
    message.replace(new RegExp(`(?<=^| )(?:${names}): `, "g"), (name) => `${path}.${name}`),
    withField.map((issue) => ({ ...issue, field: `${path}.${issue.field}` })),
  );
}

export function assertNoMistakes({ mistakes }: Plan): void {
  if (mistakes.length === 0) return;
  throw refusal(
    mistakes.map(({ message }) => message).join(" "),
    mistakes.flatMap(({ issues }) => issues),
  );
}

function refusal(message: string, issues: Issue[]): CrierError {
  return new CrierError("invalid_request", message, { issues });
}
