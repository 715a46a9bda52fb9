import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { HOUR, SECOND } from "../../functions/src/platform/time.ts";
import { note } from "../../terminal/print.ts";
import type { Project } from "../google/project.ts";
import type { Deployment } from "./inspect.ts";
import { patiently, type Step } from "./step.ts";

const PAUSE_MS = 15 * SECOND;
const LONGEST_WAIT_MS = 2 * HOUR;

const Operations = z.array(
  z.object({
    done: z.boolean().default(false),
    metadata: z
      .object({ field: z.string().optional(), ttlConfigDelta: z.unknown().optional() })
      .prefault({}),
  }),
);

/** These come before the functions, whose queries fail without their indexes. */
export function indexSteps({ project, database, functions }: Deployment): Step[] {
  const { programs, calls } = project;
  const replaces =
    database && functions.length === 0
      ? ". The rules replace the present ones, and shut out every client app"
      : "";
  return [
    {
      title: `Deploy Firestore's rules, indexes and TTL policies${replaces}`,
      calls: [calls.deployFirestore()],
      run: () => patiently(() => programs.run(calls.deployFirestore(), { output: "shown" })),
    },
    {
      title: "Wait until the indexes are built",
      calls: [calls.listIndexes(), calls.listOperations()],
      run: () => waitForIndexes(project),
    },
  ];
}

async function waitForIndexes(project: Project): Promise<void> {
  const deadline = Date.now() + LONGEST_WAIT_MS;
  let lastSaid = "";
  while (true) {
    const { ready, building, fields } = await readProgress(project);
    const settings = fields > 0 ? `, and ${fields} single-field ones are being changed` : "";
    const progress = `${ready} of ${ready + building} indexes are ready${settings}.`;
    if (progress !== lastSaid) note(`    ${progress}`);
    lastSaid = progress;
    if (building + fields === 0) return;
    if (Date.now() > deadline)
      throw new Error(
        `After two hours, ${progress} Google goes on building them, which takes longer in a large database.`,
      );
    await sleep(PAUSE_MS);
  }
}

async function readProgress({
  id,
  programs,
  calls,
}: Project): Promise<Record<"ready" | "building" | "fields", number>> {
  const [listed, operations] = await Promise.all([
    programs.run(calls.listIndexes()),
    programs.read(calls.listOperations(), Operations),
  ]);
  const inState = (state: string): string[] =>
    listed.split("\n").filter((line) => line.startsWith(`[${state}] `));
  const [broken] = inState("NEEDS_REPAIR");
  if (broken)
    throw new Error(
      `Google could not build the index ${broken.trim()}. Delete it at https://console.firebase.google.com/project/${id}/firestore/indexes`,
    );
  // A TTL policy takes long to start, and nothing waits on it.
  const fields = operations.filter(
    ({ done, metadata }) => !done && metadata.field && !metadata.ttlConfigDelta,
  );
  return {
    ready: inState("READY").length,
    building: inState("CREATING").length,
    fields: fields.length,
  };
}
