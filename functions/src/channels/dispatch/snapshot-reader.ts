import { clock } from "../../platform/clock.ts";
import { read } from "../../platform/store/reads.ts";
import { isCustomEvent } from "../contracts/post.ts";
import type { DeliverySnapshot } from "../model/admission/admission.ts";
import { gapOf } from "../model/admission/lane.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import { digestOf } from "../model/delivery/digest.ts";
import { postToSend } from "../model/post/post-to-send.ts";
import { isDroppable, isStillRested } from "../model/routing/evergreen.ts";
import { withShares } from "../store/archived-post.ts";
import { connectionOf } from "../store/connection-cache.ts";
import { readCurrentPost } from "../store/current-post.ts";
import { postsIn } from "../store/digests.ts";
import { findIntegration } from "../store/integrations.ts";
import { readLane } from "../store/lanes.ts";
import { eventRef } from "../store/refs.ts";
import { readSite } from "../store/sites.ts";
import { admissions } from "./admissions.ts";

/** Reads what admission needs. Deliveries that ask at about the same time share the reads. */
export class SnapshotReader {
  readonly #siteId: string;
  readonly #latest = new Map<string, { at: number; value: Promise<unknown> }>();

  constructor(siteId: string) {
    this.#siteId = siteId;
  }

  /** As of `since` or later. Undefined if the site has been deleted. */
  async read(
    delivery: Delivery,
    since: number = clock.now(),
  ): Promise<DeliverySnapshot | undefined> {
    const { connectionId, integrationId, postId, eventId, eventType } = delivery;
    const siteId = this.#siteId;
    let at = clock.now();
    const shared = <T>(key: string, load: () => Promise<T>): Promise<T> => {
      const known = this.#latest.get(key);
      const reading =
        known && known.at >= since ? known : { at: clock.now(), value: admissions().atOnce(load) };
      this.#latest.set(key, reading);
      at = Math.min(at, reading.at);
      return reading.value as Promise<T>;
    };

    const [site, integration, current, event] = await Promise.all([
      shared("site", () => readSite(siteId)),
      shared(`integration ${integrationId}`, () => findIntegration(integrationId)),
      postId === undefined
        ? undefined
        : shared(`post ${postId}`, () => readCurrentPost(siteId, postId)),
      isCustomEvent(eventType)
        ? shared(`event ${eventId}`, () => read(eventRef(siteId, eventId)))
        : undefined,
    ]);
    if (!site) return undefined;
    const connection = await shared(`connection ${connectionId} ${site.connectionsVersion}`, () =>
      connectionOf(site, connectionId),
    );
    const lane =
      site.lanes?.[connectionId] === "closed" || (connection && gapOf(connection) > 0)
        ? (await shared(`lane ${connectionId}`, () => readLane(site, connectionId))).lane
        : undefined;

    if (delivery.members) {
      const posts = await shared(`digest ${delivery.id}`, () =>
        postsIn({ site, connection, integration }, delivery),
      );
      const post = posts ? digestOf(site, connection?.settings ?? {}, posts) : "digest_changed";
      return { site, connection, integration, lane, post, at, now: clock.now() };
    }

    const record = current?.record;
    const subject = event?.data.erased ? undefined : (delivery.subject ?? event?.data.subject);
    let post = record ? postToSend(site, record, delivery) : (subject ?? "post_unpublished");
    // A retry can come days after its slot, and somebody may have shared the post meanwhile.
    const isPickInSlot = delivery.slotAt !== undefined && isDroppable(delivery);
    if (isPickInSlot && record && connection && integration && typeof post !== "string") {
      const destination = { site, connection, integration };
      const archived = await withShares(destination, record);
      if (!isStillRested(destination, archived, delivery, clock.now())) post = "pick_dropped";
    }
    return { site, connection, integration, lane, record, post, at, now: clock.now() };
  }
}
