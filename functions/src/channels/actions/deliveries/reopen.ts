import { clock } from "../../../platform/clock.ts";
import type { WriteGroup } from "../../../platform/store/write-group.ts";
import { commit, retryingConflicts } from "../../../platform/store/writes.ts";
import { withSubject } from "../../dispatch/privacy/subject-copies.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { shareOf } from "../../model/delivery/share-of.ts";
import type { Owed } from "../../model/owed/sends.ts";
import { whatIsOwed } from "../../model/owed/sends.ts";
import type { PostRecord } from "../../model/post/post-record.ts";
import { locked } from "../../model/post/post-record.ts";
import { announcementOn } from "../../model/routing/routing.ts";
import type { Site } from "../../model/site/site.ts";
import { readCurrentPost } from "../../store/current-post.ts";
import { writeDelivery } from "../../store/deliveries.ts";
import { getTracked } from "../../store/leases.ts";
import { readHistory } from "../../store/shares.ts";
import { candidatesOf } from "../../store/twins.ts";

/**
 * Asks what is owed in a delivery's place, and stores what `decide` makes of the answer, if anything.
 * That is done under the lock on the post's shares, so a publication that makes up for the same
 * failure at the same moment sees it, or is seen.
 */
export function reopen(
  site: Site,
  { id, kind }: { id: string; kind: "replay" | "missed" },
  decide: (delivery: Delivery, owed: Owed, record: PostRecord | undefined) => Delivery | undefined,
  group: WriteGroup = commit,
): Promise<Delivery | undefined> {
  return retryingConflicts(async (isFirstTry) => {
    const tracked = await getTracked(site, id);
    const delivery = await withSubject(tracked.data);
    const { postId, connectionId, eventType } = delivery;
    const { record, stored } = postId === undefined ? {} : await readCurrentPost(site.id, postId);
    const candidate =
      shareOf(delivery) &&
      (await candidatesOf(site)).find(({ connection }) => connection.id === connectionId);
    const owed: Owed =
      record && candidate
        ? whatIsOwed(
            announcementOn(candidate, record, eventType),
            await readHistory(site.id, record),
            { kind, delivery },
          )
        : { kind: "send" };
    const next = decide(delivery, owed, record);
    if (!next) return undefined;
    await (isFirstTry ? group : commit)((batch) => {
      writeDelivery(batch, tracked, next);
      if (stored && shareOf(next)) batch.replace(stored, locked(stored.data, clock.now()));
    });
    return next;
  });
}
