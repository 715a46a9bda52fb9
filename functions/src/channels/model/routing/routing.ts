// What routing is given, and what it decides.

import type { Integration } from "../../contracts/Integration.ts";
import type { EventType } from "../../contracts/post.ts";
import type { Connection } from "../connection/connection.ts";
import type { Audience } from "../connection/targets.ts";
import type { Delivery } from "../delivery/delivery.ts";
import type { Announcement, History } from "../owed/history.ts";
import type { Lease, Routing, StoredEvent } from "../post/event.ts";
import type { PostRecord } from "../post/post-record.ts";
import type { Site } from "../site/site.ts";

/** A connection as routing needs it. */
export interface Candidate extends Audience {
  connection: Connection;
  integration: Integration | undefined;
}

export function announcementOn(
  { connection, integration, related, recipients }: Candidate,
  record: PostRecord,
  type: EventType,
): Announcement {
  const isFeed = integration?.isFeed === true;
  const { id: connectionId, integrationId } = connection;
  return { record, type, connectionId, integrationId, isFeed, related, recipients };
}

export interface RouteInput {
  site: Site;
  event: StoredEvent;
  /** Absent for a custom event. */
  record: PostRecord | undefined;
  history: History;
  candidates: Candidate[];
  /** The connections that take every Nth post, and for which this is not the Nth. */
  passedOver?: Set<string>;
  isFlood?: boolean;
  /** The connections that have many unanswered requests. Their deliveries queue in the lane. */
  crowded?: Set<string>;
  /** The connections that hold as many deliveries as they may. */
  full?: Set<string>;
  /** The event is routed again for connections that missed it. */
  isReplay?: boolean;
  now: number;
}

/** Everything that dispatching an event changes. It is stored in one atomic write. */
export interface Route {
  routings: Routing[];
  lease?: Lease;
  /** The deliveries that need a document at once, which those under the lease do not. */
  deliveries: Delivery[];
  /**
   * By id, the deliveries that this event resumes or is skipped in favour of. They are written again,
   * so that a cancellation that is under way conflicts and reads afresh.
   */
  reliedOn: Map<string, Delivery>;
  announced: PostRecord["announced"];
  /** The flood guard must count this event. */
  isAnnouncedToPeople: boolean;
  /** The connections whose `everyNth` must count this post. */
  counting: Connection[];
}

/** A commit holds 10 MiB. The rest is for the event, the post, and each delivery's share and queue. */
const MAX_DELIVERY_BYTES = 4_000_000;

/** What a delivery's entries in the indexes come to, at most. */
const INDEX_BYTES = 6000;

/** What to route first if `whole` is too large. Its deliveries all wait, since no lease covers them. */
export function firstPartOf(input: RouteInput, whole: Route): RouteInput | undefined {
  let bytes = 0;
  const fitting = whole.deliveries.filter((delivery) => {
    bytes += Buffer.byteLength(JSON.stringify(delivery)) + INDEX_BYTES;
    return bytes <= MAX_DELIVERY_BYTES;
  });
  if (fitting.length === whole.deliveries.length) return undefined;
  const ids = new Set(fitting.map(({ connectionId }) => connectionId));
  const candidates = input.candidates.filter(({ connection }) => ids.has(connection.id));
  return { ...input, candidates, crowded: ids };
}
