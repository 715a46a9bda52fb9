import { read } from "../../../platform/store/reads.ts";
import { isDue } from "../../dispatch/alarms.ts";
import { sourceRef } from "../../store/refs.ts";
import { readSite } from "../../store/sites.ts";
import { announceWaiting } from "./ghost.ts";
import { underLock } from "./lock.ts";

/** Reads a feed, or announces the posts from Ghost that have waited. */
export async function runSource(siteId: string, id: string): Promise<void> {
  const [site, seen] = await Promise.all([readSite(siteId), read(sourceRef(siteId, id))]);
  if (!site || !seen || !(await isDue(seen.data))) return;
  const source = seen.data;
  if (source.type === "ghost") return underLock(site, source, (own) => announceWaiting(site, own));
  const { readFeed } = await import("./read-feed.ts");
  await underLock(site, source, (own) => readFeed(site, own));
}
