// Each delivery is put to admission before it is sent. A review asks sooner, so that the log is
// true, and so that what has no more reason to wait stops waiting.

import type { Query } from "firebase-admin/firestore";
import { commit, readAll } from "../../platform/firestore.ts";
import { admit } from "../model/admission.ts";
import type { Connection } from "../model/connection.ts";
import type { Delivery } from "../model/delivery.ts";
import { WAITING } from "../model/transitions.ts";
import { deferring } from "../model/verdicts.ts";
import { connectionsOf } from "../store/connection-cache.ts";
import { changeEach, changePage, wakeWhenDue } from "../store/deliveries.ts";
import { askForReview, wakeLane } from "../store/queues.ts";
import { collectionOf } from "../store/refs.ts";
import { readSite } from "../store/sites.ts";
import { Lookout } from "./lookout.ts";

/** As many as a person's request waits for. The lane's worker reviews them all. */
const FIRST_PAGE = 200;

/** Reviews all the waiting deliveries of a post or of a connection. */
export async function reviewWaiting(
  siteId: string,
  field: "postId" | "connectionId",
  id: string,
): Promise<void> {
  await changeEach(waitingWith(siteId, field, id), reviewer(siteId));
}

export async function reviewFirstPage({ siteId, id }: Connection): Promise<void> {
  const page = await readAll(waitingWith(siteId, "connectionId", id).limit(FIRST_PAGE));
  await wakeWhenDue(...(await changePage(page, reviewer(siteId))));
}

/** For a change to the site, which bears on every lane. */
export async function reviewAllLanes(siteId: string): Promise<void> {
  const [site, stored] = await Promise.all([
    readSite(siteId),
    readAll(collectionOf(siteId, "queues")),
  ]);
  // What waits for a digest is in no queue, and yet goes by the site's time zone.
  const digesting = site
    ? [...(await connectionsOf(site)).values()].filter(({ settings }) => settings.digest)
    : [];
  const queues = [
    ...new Set([...stored.map(({ data }) => data.connectionId), ...digesting.map(({ id }) => id)]),
  ];
  if (queues.length === 0) return;
  await commit((batch) => {
    for (const connectionId of queues) askForReview(batch, siteId, connectionId);
  });
  await Promise.all(queues.map((connectionId) => wakeLane(siteId, connectionId)));
}

function waitingWith(siteId: string, field: string, id: string): Query<Delivery> {
  return collectionOf(siteId, "deliveries").where(field, "==", id).where("status", "in", WAITING);
}

// The look comes after the delivery was read. Routing writes a delivery that it relies on, so a
// cancellation can never rest on a look from before the post's return.
function reviewer(siteId: string): (delivery: Delivery) => Promise<Delivery> {
  const lookout = new Lookout(siteId);
  return async (delivery) => {
    const sighting = WAITING.includes(delivery.status) && (await lookout.sight(delivery));
    return sighting ? deferring(admit(delivery, sighting), delivery, sighting.now) : delivery;
  };
}
