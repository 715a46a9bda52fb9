import { derivedId } from "../../platform/ids.ts";
import type { Integration } from "../contracts/Integration.ts";
import { deliveryIdOf, isAnnouncement, ledgerKey } from "../dispatch/announcements.ts";
import { reasonToSkip } from "../dispatch/filters.ts";
import { countAnnouncement, reserveSlot, takesTurn } from "../dispatch/pacing.ts";
import { pinVersion } from "../dispatch/pinned-version.ts";
import { fittingOneCommit } from "../dispatch/subject-copies.ts";
import type { Connection } from "./connection.ts";
import type { Delivery } from "./delivery.ts";
import type { Routing, StoredEvent } from "./event.ts";
import { type PostRecord, postToSend } from "./post-record.ts";
import { type Reason, reason } from "./reasons.ts";
import type { Pacing, Site } from "./site.ts";
import { claimed, heldForReconnect, move, newDelivery } from "./transitions.ts";

export interface RouteInput {
  site: Site;
  event: StoredEvent;
  /** Absent for a custom event. */
  record: PostRecord | undefined;
  connections: Connection[];
  integrations: Map<string, Integration | undefined>;

  now: number;
}

/** Everything that dispatching an event changes. It is stored in one atomic write. */
export interface Route {
  routings: Routing[];
  /** Those that are due at once are already claimed. */
  deliveries: Delivery[];
  announced: PostRecord["announced"];
  pacing: Pacing;
}

/** Decides, for every connection of the site, on a delivery or a reason for none. No I/O. */
export function route({ site, event, record, connections, integrations, now }: RouteInput): Route {
  const post =
    event.post && record ? postToSend(record, event.type) : (event.post ?? "post_private");
  const announced = { ...record?.announced };
  const pacing = structuredClone(site.pacing);
  let isFlood: boolean | undefined;

  /** The round of this announcement, or why there is to be none. */
  function nextRound(connection: Connection, integration: Integration): number | Reason {
    const key = ledgerKey(event, connection.id);
    const last = announced[key];
    // A feed hears of every return. Others do only if they never got the post.
    const isBack =
      last &&
      (integration.isFeed
        ? (record?.withdrawnAt ?? 0) >= last.at
        : record?.calledOff?.[deliveryIdOf(event, connection.id, last.round)]);
    // The event's own document would catch a repeated re-share, but that expires and this does not.
    const reshare = event.reshare ? derivedId(event.id).slice(0, 12) : undefined;
    if (last && !isBack && (!reshare || reshare === last.reshare))
      return reason(last.round === 0 ? "not_nth_post" : "already_announced");
    const mustWaitTurn = !last && !event.reshare && event.type === "post.published";
    // Round 0 marks a post as passed over, so that a repeat of it is not counted again.
    const round = mustWaitTurn && !takesTurn(pacing, connection) ? 0 : (last?.round ?? 0) + 1;
    announced[key] = {
      round,
      at: Math.max(event.createdAt, (record?.withdrawnAt ?? 0) + 1),
      reshare,
    };
    return round || reason("not_nth_post");
  }

  function decide(connection: Connection): Delivery | Reason {
    const integration = integrations.get(connection.integrationId);
    if (typeof post === "string") return reason(post);
    if (!integration) return reason("integration_removed");
    const occasion =
      reasonToSkip(site, connection, integration, event, post) ??
      (isAnnouncement(event.type)
        ? nextRound(connection, integration)
        : `${event.id}@${event.createdAt}`);
    if (typeof occasion === "object") return occasion;

    const delivery = newDelivery(
      site,
      {
        id: deliveryIdOf(event, connection.id, occasion),
        eventId: event.id,
        eventType: event.type,
        postId: event.postId,
        postTitle: post.title,
        subject: record ? undefined : post,
        connectionId: connection.id,
        integrationId: connection.integrationId,
        customText: event.customText?.[connection.id],
        reshare: event.reshare || undefined,
      },
      now,
    );
    if (event.type === "post.published" && !integration.isFeed) {
      isFlood ??= countAnnouncement(pacing, site, now);
      if (isFlood) return move(delivery, "hold", now, { reason: reason("flood") });
    }
    const dueAt = reserveSlot(pacing, site, connection, event.createdAt, now);
    if (dueAt > now) return move(delivery, "schedule", now, { dueAt, reason: reason("delayed") });
    return connection.fault
      ? heldForReconnect(delivery, now, reason("needs_reconnect"))
      : claimed(pinVersion(delivery, integration, record), now);
  }

  const deliveries: Delivery[] = [];
  const routings = connections.map((connection): Routing => {
    const decision = decide(connection);
    const { id: connectionId, integrationId } = connection;
    if ("code" in decision) return { connectionId, integrationId, skipped: decision };
    deliveries.push(decision);
    return { connectionId, integrationId, deliveryId: decision.id };
  });
  const strangers = new Set(event.connections).difference(new Set(connections.map(({ id }) => id)));
  for (const connectionId of strangers)
    routings.push({ connectionId, skipped: reason("connection_deleted") });
  return { routings, deliveries: fittingOneCommit(deliveries), announced, pacing };
}
