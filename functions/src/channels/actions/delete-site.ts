import { db, readAll } from "../../platform/firestore.ts";
import { log } from "../../platform/log.ts";
import { siteRef } from "../model/site.ts";
import { collectionOf } from "../store/refs.ts";
import { revokeTokens } from "./connections/revoke.ts";
import { changeSite } from "./sites.ts";

/** Ends a site at once by voiding its keys, then revokes its tokens and removes all its data. */
export async function deleteSite(siteId: string): Promise<void> {
  await changeSite(siteId, (site) => ({ ...site, keys: [], deletedAt: Date.now() }));
  const connections = await readAll(collectionOf(siteId, "connections"));
  await Promise.all(connections.map(({ data }) => revokeTokens(data)));
  await removeSiteData(siteId);
}

/** The site's own document goes last, so that the sweep can finish a removal that was cut short. */
export async function removeSiteData(siteId: string): Promise<void> {
  const site = siteRef(siteId);
  for (const collection of await site.listCollections()) await db().recursiveDelete(collection);
  await site.delete();
  log.info("Site deleted", { siteId });
}
