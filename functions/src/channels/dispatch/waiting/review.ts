// Each delivery is put to admission before it is sent. A review asks sooner, so that the log is
// true, and so that what has no more reason to wait stops waiting.

import { readAll } from "../../../platform/store/reads.ts";
import type { Query } from "../../../platform/store/refs.ts";
import { HOUR } from "../../../platform/time.ts";
import { admit } from "../../model/admission/admission.ts";
import { deferring } from "../../model/admission/verdicts.ts";
import type { Connection } from "../../model/connection/connection.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { WAITING } from "../../model/delivery/transitions.ts";
import type { Site } from "../../model/site/site.ts";
import { connectionsOf } from "../../store/connection-cache.ts";
import { changeEach, changePage, wakeWhenDue } from "../../store/deliveries.ts";
import { waitingDeliveries } from "../../store/queries.ts";
import { reviewLanes } from "../../store/queues.ts";
import { collectionOf } from "../../store/refs.ts";
import { readSite } from "../../store/sites.ts";
import { alertOwner } from "../alerts/alerts.ts";
import { SnapshotReader } from "../snapshot-reader.ts";

/** As many as a person's request waits for. The lane's worker reviews them all. */
const FIRST_PAGE = 200;

/** Reviews all the waiting deliveries of a post or of a connection. */
export async function reviewWaiting(
  siteId: string,
  of: { postId: string } | { connectionId: string },
): Promise<void> {
  await changeEach(waitingDeliveries(siteId, of), reviewer(siteId));
}

export function reviewFirstPage({ siteId, id }: Connection): Promise<void> {
  return reviewPage(siteId, waitingDeliveries(siteId, { connectionId: id }));
}

/** For a change to the site, which bears on every lane. */
export async function reviewAllLanes(siteId: string): Promise<void> {
  const [site, stored] = await Promise.all([
    readSite(siteId),
    readAll(collectionOf(siteId, "queues")),
  ]);
  // What waits for a digest or a slot is in no lane, and yet goes by the site's time zone.
  const timed = [...(site ? await connectionsOf(site) : []).values()].filter(
    ({ settings }) => settings.digest || settings.slots?.length,
  );
  const queues = [
    ...new Set([...stored.map(({ data }) => data.connectionId), ...timed.map(({ id }) => id)]),
  ];
  await reviewLanes(siteId, queues);
}

/** For a new plan or a revoked key, which bears on all that waits, in a queue or not. */
export async function reviewSite(site: Site): Promise<void> {
  await reviewPage(site.id, waitingDeliveries(site.id));
  await reviewLanes(site.id, [...(await connectionsOf(site)).keys()]);
}

async function reviewPage(siteId: string, waiting: Query<Delivery>): Promise<void> {
  const page = await readAll({ ...waiting, limit: FIRST_PAGE });
  await wakeWhenDue(...(await changePage(page, reviewer(siteId))));
}

// The look comes after the delivery was read. Routing writes a delivery that it relies on, so a
// cancellation can never rest on a look from before the post's return.
function reviewer(siteId: string): (delivery: Delivery) => Promise<Delivery> {
  const reader = new SnapshotReader(siteId);
  return async (delivery) => {
    const snapshot = WAITING.includes(delivery.status) && (await reader.read(delivery));
    if (!snapshot) return delivery;
    const next = deferring(admit(delivery, snapshot), delivery, snapshot.now);
    if (next !== delivery && next.reason?.code === "key_revoked")
      await alertOwner(snapshot.site, {
        kind: "flood",
        cause: ["key_revoked", Math.floor(snapshot.now / HOUR)],
        words: (say) => ({ title: say.keyRevoked, text: say.keyRevokedAdvice }),
      });
    return next;
  };
}
