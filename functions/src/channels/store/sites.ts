import { change, db, read } from "../../platform/firestore.ts";
import { FORMAT } from "../../platform/format.ts";
import { log } from "../../platform/log.ts";
import { HOUR } from "../../platform/time.ts";
import type { Site } from "../model/site.ts";
import { siteRef } from "./refs.ts";

/** Far longer than a deploy, during which the last release's functions may still be serving. */
const OVERLAP_MS = HOUR;

/** Undefined once the site is being deleted. */
export async function readSite(siteId: string): Promise<Site | undefined> {
  const site = (await read(siteRef(siteId)))?.data;
  return site?.deletedAt ? undefined : site;
}

/**
 * Brings a site of format 1 up to date in two steps, an overlap apart. Until the second, the last
 * release can still accept its events, and change its connections without raising their version.
 */
export async function upgraded(site: Site): Promise<Site> {
  const nextStep = (current: Site): Site => {
    if (current.format === FORMAT) return current;
    if (current.upgradedAt === undefined) return { ...current, upgradedAt: Date.now() };
    return Date.now() - current.upgradedAt < OVERLAP_MS ? current : { ...current, format: FORMAT };
  };
  if (nextStep(site) === site) return site;
  return (await change(siteRef(site.id), nextStep))?.data ?? site;
}

/** The site's own document goes last, so that the sweep can finish a removal that was cut short. */
export async function removeSiteData(siteId: string): Promise<void> {
  const site = siteRef(siteId);
  for (const collection of await site.listCollections()) await db().recursiveDelete(collection);
  await site.delete();
  log.info("Site deleted", { siteId });
}
