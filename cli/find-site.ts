import type { Client, OutputOf } from "../client/index.ts";
import { isSameSite } from "../functions/src/channels/model/site/site-url.ts";
import { unpasted } from "../functions/src/platform/pasted.ts";
import { UsageError } from "../terminal/usage-error.ts";
import { wholeList } from "./pages.ts";

export type ListedSite = OutputOf<"GET /v1/sites">["data"][number];

export function allSites(crier: Client): Promise<ListedSite[]> {
  return wholeList((cursor) => crier("GET /v1/sites", { cursor, limit: 500 }));
}

/** People leave out the scheme. Undefined for what is no address at all. */
export function fullAddress(typed: string): string | undefined {
  const text = unpasted(typed);
  if (!/[.:]|^localhost\b/i.test(text)) return undefined;
  return URL.parse(text.includes("://") ? text : `https://${text}`)?.href;
}

export function sitesAt(sites: ListedSite[], address: string): ListedSite[] {
  return sites.filter(({ url }) => isSameSite(url, address));
}

export function listed(sites: ListedSite[]): string {
  return sites.map(({ id, name }) => `${id} (${name})`).join(", ");
}

/** The id of the site that a command's SITE names, by its id or by its address. */
export async function siteIdOf(crier: Client, named: string): Promise<string> {
  const address = fullAddress(named);
  if (!address) return named;
  const [site, ...others] = sitesAt(await allSites(crier), address);
  if (!site) throw new UsageError("SITE: no site has this address. See crier site list.");
  if (others.length > 0)
    throw new UsageError(
      `SITE: several sites have this address. Give one's id: ${listed([site, ...others])}.`,
    );
  return site.id;
}
