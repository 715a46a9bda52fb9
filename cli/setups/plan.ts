import { type Client, CrierApiError, type InputOf, type OutputOf } from "../../client/index.ts";
import { isSameSite } from "../../functions/src/channels/model/site/site-url.ts";
import { printable } from "../../terminal/print.ts";
import { allSites, fullAddress, type ListedSite, listed, sitesAt } from "../find-site.ts";
import { assertNone, type FileSite, mistakesIn } from "./read.ts";
import { lineOf, type Mistake } from "./tree.ts";

export type Outcome = OutputOf<"POST /v1/setups">;
type Change = Outcome["changes"][number];

export interface SitePlan extends FileSite {
  request: InputOf<"POST /v1/setups">;
  outcome: Outcome;
}

/** What each site needs. A mistake in any of them stops all, before anything has changed. */
export async function planSites(
  crier: Client,
  path: string,
  sites: FileSite[],
  prune: boolean,
): Promise<SitePlan[]> {
  const existing = await allSites(crier);
  const mistakes: Mistake[] = [];
  const plans: SitePlan[] = [];
  for (const site of sites) {
    const found = identify(site, existing, plans);
    if (typeof found === "string") {
      mistakes.push({ line: lineOf(site.tree, site.setup.id ? "id" : "url"), message: found });
      continue;
    }
    const request = { ...site.setup, ...found, prune };
    try {
      plans.push({ ...site, request, outcome: await crier("POST /v1/setups", request) });
    } catch (error) {
      if (!(error instanceof CrierApiError && error.problem.status === 400)) throw error;
      mistakes.push(...mistakesIn(site, error));
    }
  }
  assertNone(path, mistakes);
  return plans;
}

/** The site that an entry means, or why that is unclear. */
function identify(
  { setup }: FileSite,
  existing: ListedSite[],
  earlier: SitePlan[],
): { id?: string; url: string } | string {
  const address = fullAddress(setup.url);
  if (!address) return "url: must be the site's address, such as https://example.com.";
  const found = setup.id
    ? existing.filter(({ id }) => id === setup.id)
    : sitesAt(existing, address);
  const [site] = found;
  if (setup.id && !site) return "id: is not a site's here. Leave it out to go by the address.";
  if (found.length > 1) return `url: several sites have it. Add one's id: ${listed(found)}.`;
  const twin = earlier.find(({ request }) =>
    site ? request.id === site.id : isSameSite(request.url, address),
  );
  if (twin) return `url: this site is already at line ${twin.tree.line}. Join the two.`;
  // Without a scheme the address only names the site, and must not move it to https.
  const keepsUrl = site && !setup.url.includes("://") && isSameSite(site.url, address);
  return { id: site?.id, url: keepsUrl ? site.url : address };
}

const MARKS = { create: "+", update: "~", delete: "-" };

/** A site's changes and notes under its address, or nothing if it has none. */
export function describePlan({ request, outcome }: SitePlan): string[] {
  const lines = [...outcome.changes.flatMap(describeChange), ...outcome.notes];
  return lines.length > 0 ? [request.url, ...lines.map((line) => `  ${printable(line)}`), ""] : [];
}

function describeChange({ action, kind, name, differences }: Change): string[] {
  const shown = (value: unknown): string => JSON.stringify(value) ?? "(not set)";
  const fields = differences.map(({ field, from, to, isSecret }) => {
    if (isSecret) return `    ${field}: (${action === "create" ? "a" : "another"} secret)`;
    return `    ${field}: ${action === "create" ? "" : `${shown(from)} → `}${shown(to)}`;
  });
  return [`${MARKS[action]} ${action} ${kind} “${name}”`, ...fields];
}
