import { db, read } from "../../platform/firestore.ts";
import { log } from "../../platform/log.ts";
import type { Site } from "../model/site.ts";
import { siteRef } from "./refs.ts";

/** Undefined once the site is being deleted. */
export async function readSite(siteId: string): Promise<Site | undefined> {
  const site = (await read(siteRef(siteId)))?.data;
  return site?.deletedAt ? undefined : site;
}

/** The site's own document goes last, so that the sweep can finish a removal that was cut short. */
export async function removeSiteData(siteId: string): Promise<void> {
  const site = siteRef(siteId);
  for (const collection of await site.listCollections()) await db().recursiveDelete(collection);
  await site.delete();
  log.info("Site deleted", { siteId });
}
