import { connectionCode } from "../../client/connection-code.ts";
import type { Client } from "../../client/index.ts";
import { messageOf } from "../../functions/src/platform/errors.ts";
import { confirm, hasTerminal } from "../../terminal/ask.ts";
import { counted, details, note, printable } from "../../terminal/print.ts";
import { UsageError } from "../../terminal/usage-error.ts";
import { asOperator } from "../api.ts";
import { type Command, command, type Result } from "../command.ts";
import { allSites, siteIdOf, sitesAt } from "../find-site.ts";
import type { SitePlan } from "../setups/plan.ts";
import type { Setup } from "../setups/write.ts";
import { AS_OPERATOR } from "../target.ts";

type Done = SitePlan & { error?: string };

export const applyCommand: Command = command(
  {
    name: "apply",
    summary: "Bring sites, connections and sources to what a YAML file says",
    args: ["FILE"],
    flags: {
      "dry-run": { help: "Only show the changes" },
      yes: { help: "Make the changes without asking" },
      prune: {
        help: "Also remove the connections, settings and sources that a site's lists leave out",
      },
      ...AS_OPERATOR,
    },
    notes: "crier site export writes such a file. A FILE of - is read from stdin.",
  },
  async (flags, path) => {
    const { readSetups } = await import("../setups/read.ts");
    const { describePlan, planSites } = await import("../setups/plan.ts");
    const sites = await readSetups(path);
    const crier = await asOperator(flags);
    const plans = await planSites(crier, path, sites, flags.prune === true);
    const changes = plans.flatMap(({ outcome }) => outcome.changes).length;
    const shown = plans.flatMap(describePlan);
    if (changes === 0 || flags["dry-run"]) {
      const sum = changes === 0 ? "Nothing to change." : `${counted(changes, "change")} to make.`;
      return { json: jsonOf(plans, false), text: [...shown, sum].join("\n") };
    }

    note(shown.join("\n"));
    const isConfirmed =
      flags.yes || (hasTerminal() && (await confirm(`Make ${counted(changes, "change")}?`)));
    if (!isConfirmed) throw new UsageError("Nothing was changed. Add --yes to make these changes.");
    const { baseUrl } = await crier("GET /v1/instance");
    const done: Done[] = [];
    for (const plan of plans) done.push(await carryOut(crier, plan));
    return resultOf(done, baseUrl);
  },
);

/** One site's failure stops no other, and must not lose the keys of those before it. */
async function carryOut(crier: Client, plan: SitePlan): Promise<Done> {
  if (plan.outcome.changes.length === 0) return plan;
  return crier("POST /v1/setups", { ...plan.request, confirm: plan.outcome.planId }).then(
    (outcome) => ({ ...plan, outcome }),
    (error: unknown) => ({
      ...plan,
      outcome: { ...plan.outcome, changes: [] },
      error: messageOf(error),
    }),
  );
}

function resultOf(done: Done[], baseUrl: string): Result {
  const changes = done.flatMap(({ request, outcome }) =>
    outcome.changes.map((change) => ({ ...change, about: `${request.url}, “${change.name}”` })),
  );
  const secrets = changes.flatMap(({ about, shownOnce }) => {
    if (!shownOnce) return [];
    const code = shownOnce.adminKey && connectionCode(baseUrl, shownOnce.adminKey);
    return `${printable(about)}, shown once:\n${details({ ...shownOnce, connectionCode: code })}\n`;
  });
  const problems = [
    ...done.flatMap(({ request, error }) => (error ? `${request.url}: ${error}` : [])),
    ...changes.flatMap(({ about, error }) => (error ? `${about} was refused. ${error}` : [])),
    ...changes.flatMap(({ about, warning }) =>
      warning ? `${about} is saved, and fails its check. ${warning}` : [],
    ),
  ];
  const made = `Made ${counted(changes.filter(({ error }) => !error).length, "change")}.`;
  return {
    json: jsonOf(done, true),
    text: [...secrets, ...problems.map(printable), made].join("\n"),
    exitCode: problems.length > 0 ? 1 : 0,
  };
}

function jsonOf(plans: Done[], applied: boolean): object {
  const sites = plans.map(({ request: { url }, outcome: { siteId, changes, notes }, error }) => ({
    ...{ url, siteId, changes, notes, error },
  }));
  return { applied, sites };
}

export const siteExportCommand: Command = command(
  {
    name: "site export",
    summary: "Print a site, or all sites, as a file for crier apply",
    args: ["[SITE]"],
    flags: AS_OPERATOR,
    notes: "Example:\n\n  crier site export example.com > sites.yaml",
  },
  async (flags, named) => {
    const { fileOf, yamlOf } = await import("../setups/write.ts");
    const crier = await asOperator(flags);
    const sites = await allSites(crier);
    const setups: Setup[] = [];
    for (const id of named ? [await siteIdOf(crier, named)] : sites.map((site) => site.id)) {
      const { setup } = await crier("GET /v1/sites/:id/setup", { id });
      // Without its id, the file also serves another deployment.
      setups.push({ ...setup, id: sitesAt(sites, setup.url).length > 1 ? id : undefined });
    }
    const file = fileOf(setups);
    return { json: file, text: yamlOf(file) };
  },
);
