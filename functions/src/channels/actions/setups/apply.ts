import { z } from "zod";
import { CrierError } from "../../../platform/errors.ts";
import { FORMAT } from "../../../platform/format.ts";
import { derivedId, randomId } from "../../../platform/ids.ts";
import { parseInput } from "../../../platform/input.ts";
import { log } from "../../../platform/log.ts";
import type { Site } from "../../model/site/site.ts";
import { recordChange } from "../../store/audit.ts";
import type { Actor } from "../../store/records.ts";
import { createSite, getSite, NewSite, updateSite, withEdit } from "../sites/sites.ts";
import { planConnections } from "./plan-connections.ts";
import { planSources } from "./plan-sources.ts";
import { SiteSetup } from "./setup.ts";
import { assertNoMistakes, Change, differences, emptyPlan, type Plan, type Step } from "./step.ts";

export const ApplyRequest = SiteSetup.extend({
  prune: z.boolean().default(false).describe("Also remove what the setup's lists leave out."),
  confirm: z
    .string()
    .optional()
    .describe("The `planId` of an earlier call. Without it, nothing is changed."),
});

export const Applied = z.object({
  siteId: z.string().optional(),
  planId: z.string(),
  changes: z.array(Change),
  notes: z.array(z.string()).describe("What differs from the setup, and is left as it is."),
});
type Applied = z.output<typeof Applied>;

type SiteFields = Omit<SiteSetup, "id" | "connections" | "sources">;

/** Says what would bring a site to its setup and, once exactly that is confirmed, does it. */
export async function applySetup(
  { id, connections, sources, prune, confirm, ...fields }: z.output<typeof ApplyRequest>,
  actor: Actor,
): Promise<Applied> {
  const plan = emptyPlan();
  const site = id ? planUpdate(plan, await getSite(id), fields) : planCreation(plan, fields);
  if (connections) await planConnections(plan, site, connections, prune);
  if (sources) await planSources(plan, site, sources, prune);
  assertNoMistakes(plan);

  const changes = plan.steps.map(({ change }) => change);
  const planned = { siteId: id, planId: derivedId(JSON.stringify(changes)), notes: plan.notes };
  if (confirm === undefined) return { ...planned, changes };
  if (confirm !== planned.planId)
    throw new CrierError(
      "conflict",
      "The site has changed since these changes were shown, so nothing was done. Apply again.",
    );
  return { ...planned, ...(await carryOut(plan.steps, site, actor)) };
}

/** Returns the site as it will be, for its connections to be checked against. */
function planCreation(plan: Plan, fields: SiteFields): Site {
  const input = parseInput(NewSite, { name: new URL(fields.url).host, ...fields });
  plan.steps.push({
    change: {
      action: "create",
      kind: "site",
      name: input.name,
      differences: differences({}, fields),
    },
    async make() {
      const { site, keys } = await createSite(input);
      return { id: site.id, shownOnce: { adminKey: keys.admin, editorKey: keys.editor } };
    },
  });
  return { format: FORMAT, id: randomId("site"), ...input, keys: [], createdAt: 0 };
}

function planUpdate(plan: Plan, site: Site, fields: SiteFields): Site {
  const next = { ...withEdit(site, fields), url: fields.url };
  const changed = differences(site, next);
  if (changed.length > 0)
    plan.steps.push({
      change: {
        action: "update",
        kind: "site",
        name: next.name,
        id: site.id,
        differences: changed,
      },
      make: () => updateSite(site.id, fields).then(() => ({})),
    });
  return next;
}

/** A step that is refused stops no other, and the reply still has the keys of a new site. */
async function carryOut(
  steps: Step[],
  planned: Site,
  actor: Actor,
): Promise<Pick<Applied, "siteId" | "changes">> {
  let site = planned;
  const changes: Change[] = [];
  for (const { change, make } of steps) {
    const made: Partial<Change> = await make(site).catch((error: unknown) => {
      if (change.kind === "site") throw error;
      if (error instanceof CrierError) return { error: error.message };
      log.error("A change of a setup failed", error);
      return { error: "Crier failed. Apply again." };
    });
    const done = { ...change, ...made };
    changes.push(done);
    if (done.error) continue;
    if (done.kind === "site") site = await getSite(done.id ?? site.id);
    const input = Object.fromEntries(done.differences.map(({ field }) => [field, true]));
    await recordChange(site.id, { actor, action: "applySetup", targetId: done.id, input }).catch(
      (error: unknown) => log.error("Could not write the audit log", error),
    );
  }
  return { siteId: site.id, changes };
}
