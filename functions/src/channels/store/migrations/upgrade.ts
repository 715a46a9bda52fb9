import { clock } from "../../../platform/clock.ts";
import { FORMAT, FORMER_FORMATS } from "../../../platform/format.ts";
import { read, readAll, readPages } from "../../../platform/store/reads.ts";
import type { Collection, Query } from "../../../platform/store/refs.ts";
import { change } from "../../../platform/store/writes.ts";
import { nextCheckAt } from "../../model/connection/connection.ts";
import { isPlainSuccess } from "../../model/delivery/lease.ts";
import type { Share } from "../../model/delivery/share.ts";
import { listed, type PostRecord } from "../../model/post/post-record.ts";
import { withForgetAt } from "../../model/post/retention.ts";
import type { Site } from "../../model/site/site.ts";
import { countDays } from "../counts.ts";
import { changePage } from "../deliveries.ts";
import { loggedDeliveries } from "../queries.ts";
import { collectionOf, SITES, siteRef } from "../refs.ts";
import { readSite, removeSiteData } from "../sites.ts";
import { migrateShare } from "./documents.ts";

export function sitesToUpgrade(): Query<Site> {
  return { ...SITES, equal: { format: FORMER_FORMATS } };
}

/** Brings a site of an older format up to date. If it is cut short, the sweep has it go on. */
export async function upgradeSite(siteId: string): Promise<void> {
  // Before format 3, the sweep knew a removal that was cut short by the site's own document.
  if ((await read(siteRef(siteId)))?.data.deletedAt) return removeSiteData(siteId);
  const found = await readSite(siteId);
  if (!found || found.format === FORMAT) return;
  if (found.format === 1) await leaveFormat1(found);

  const timed = (record: PostRecord): PostRecord => withForgetAt(found, listed(record));
  for await (const page of readPages(collectionOf(siteId, "posts"), 50)) {
    const untimed = page.filter(({ data }) => {
      const { forgetAt, listedAt } = timed(data);
      return forgetAt !== data.forgetAt || listedAt !== data.listedAt;
    });
    await Promise.all(untimed.map((seen) => change(seen.ref, timed, { seen })));
  }
  await retimeShares(siteId);
  // The counts read no attempts, so what reading derives from those must be written.
  for await (const page of readPages(collectionOf(siteId, "deliveries"))) {
    const sentAgain = page.filter(({ isMigrated, data }) => isMigrated && data.formerEnds);
    await changePage(sentAgain, (delivery) => ({ ...delivery }));
  }
  await change(
    siteRef(siteId),
    (site): Site => ({ ...site, format: FORMAT, countAt: clock.now() }),
  );
  await countDays(siteId);
}

/** A period's shares are found by the stored time, so what reading corrects must also be written. */
async function retimeShares(siteId: string): Promise<void> {
  const asStored: Collection<Share> = { ...collectionOf(siteId, "shares"), migrate: undefined };
  for await (const page of readPages(asStored)) {
    const stale = page.filter(({ data }) => migrateShare(data).at !== data.at);
    await Promise.all(stale.map((seen) => change(seen.ref, migrateShare, { seen })));
  }
}

async function leaveFormat1({ id: siteId }: Site): Promise<void> {
  // Writing a delivery stores its share, which must outlast it. A plain success needs none.
  const announcements = loggedDeliveries(siteId, { eventType: "post.published" });
  for await (const page of readPages(announcements)) {
    const former = page.filter(({ isMigrated, data }) => isMigrated && !isPlainSuccess(data));
    await changePage(former, (delivery) => ({ ...delivery }));
  }
  for (const seen of await readAll(collectionOf(siteId, "connections")))
    await change(
      seen.ref,
      (each) => (each.checkAt ? each : { ...each, checkAt: nextCheckAt(each.id, clock.now()) }),
      { seen },
    );
}
