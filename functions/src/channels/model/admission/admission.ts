// The one rule for whether a delivery may go. Whatever would send, or show what would be sent, asks it.

import { DAY, SECOND } from "../../../platform/time.ts";
import type { AdaptablePost } from "../../contracts/Integration.ts";
import { DIGEST, isOwnEvent } from "../../contracts/post.ts";
import { subscribedEvents } from "../connection/abilities.ts";
import type { Connection, Destination } from "../connection/connection.ts";
import { statusOf } from "../connection/connection.ts";
import { settingsFor } from "../connection/event-settings.ts";
import { matchesRules } from "../connection/rules.ts";
import type { Delivery } from "../delivery/delivery.ts";
import { digestTimeOf } from "../delivery/digest.ts";
import { isFromRevokedKey } from "../delivery/revoked-keys.ts";
import { waitsForTime } from "../delivery/transitions.ts";
import type { PostRecord } from "../post/post-record.ts";
import type { Reason, SkipCode } from "../reasons.ts";
import { reason } from "../reasons.ts";
import { afterQuietHours } from "../site/quiet-hours.ts";
import type { Site } from "../site/site.ts";
import { planIncludes } from "../site/site.ts";
import type { Lane } from "./lane.ts";
import { gapOf, takesTurns } from "./lane.ts";
import { type Outgoing, whyLimited } from "./limits.ts";
import { isPickable, needsSlot } from "./queue.ts";

/** All that admission goes by. Some of it may have gone while the delivery waited. */
export interface DeliverySnapshot extends Partial<Destination> {
  site: Site;
  /** The post as it now is, or why it may not be sent. */
  post: AdaptablePost | SkipCode;
  record?: PostRecord;
  /** Needed only where the connection's deliveries take turns. */
  lane?: Lane;
  /** The lane has let this delivery go. */
  hasTurn?: boolean;
  /** Nothing in it is older than this. */
  at: number;
  now: number;
}

export type Verdict =
  | { kind: "send" }
  /** Until a time of its own. */
  | { kind: "wait"; until: number; reason: Reason }
  /** Until its turn in the lane. */
  | { kind: "queue"; reason: Reason }
  /** Until one of the connection's slots is free. */
  | { kind: "slot" }
  /** Until a person acts. */
  | { kind: "hold"; reason: Reason }
  | { kind: "cancel"; reason: Reason }
  /** It is to go no further, but an attempt may have arrived, and that must be found out or reported. */
  | { kind: "readBack"; reason: Reason };

export const HELD_BY_FLOOD_GUARD: string[] = ["flood", "post_too_old"];
const HELD_FOR_OWNER: string[] = [...HELD_BY_FLOOD_GUARD, "key_revoked"];

/** A connection holds no more than this. Further events are skipped, and a bulk replay sends them. */
export const MAX_HELD = 10_000;

export function admit(delivery: Delivery, snapshot: DeliverySnapshot): Verdict {
  const { site, connection, integration, post, now } = snapshot;
  // Its digest may be out already, so only that digest's end can end it.
  if (delivery.digestId) return { kind: "wait", until: now, reason: reason("joined_digest") };
  const end = (code: SkipCode): Verdict => ({
    // Where a duplicate is accepted, a digest's other posts go in a new one.
    kind:
      delivery.doubt && !(delivery.doubt.accepted && code === "digest_changed")
        ? "readBack"
        : "cancel",
    reason: reason(code),
  });
  if (typeof post === "string") return end(post);
  if (!connection) return end("connection_deleted");
  if (!integration) return end("integration_removed");

  const destination = { site, connection, integration };
  const unwanted = whyUnwanted(destination, delivery, post);
  if (unwanted) return end(unwanted);
  if (
    delivery.plan?.isPick &&
    !delivery.askedAt &&
    !isPickable(destination, post, snapshot.record ?? {}, now)
  )
    return end("pick_dropped");
  if (isOvertaken(delivery, connection, now)) return end("repeat_overtaken");
  if (isNoLongerInReview(delivery, snapshot)) return end("post_reviewed");
  if (isHeldForOwner(delivery) && delivery.reason) return { kind: "hold", reason: delivery.reason };
  if (wasDiscarded(delivery, connection)) return end("discarded");
  if (isFromRevokedKey(site, delivery, snapshot.record))
    return { kind: "hold", reason: reason("key_revoked") };
  // A pause or a fault bears on a plan only once its time has come.
  if (delivery.plan && delivery.plan.at > now && !delivery.askedAt && !delivery.replies)
    return timing(destination, delivery, snapshot);
  const stopped =
    whyStopped(destination, delivery.askedAt, delivery) ??
    (hasGoneStale(destination, delivery, post, now) ? "post_too_old" : undefined);
  if (stopped) return { kind: "hold", reason: reason(stopped) };
  const digestAt = digestTimeOf(delivery, connection.settings, site, now);
  return digestAt
    ? { kind: "wait", until: digestAt, reason: reason("in_digest") }
    : timing(destination, delivery, snapshot);
}

/** Whether it has a place in its connection's queue. One that waits for a person's word has none. */
export function isInQueue(delivery: Delivery, { settings }: Connection): boolean {
  const waits = waitsForTime(delivery) || (delivery.status === "held" && !isHeldForOwner(delivery));
  return waits && needsSlot(delivery, settings);
}

/** After a hold, people are not asked to review a post that has been published since. */
function isNoLongerInReview(
  { eventType, wasHeld }: Delivery,
  { integration, record }: DeliverySnapshot,
): boolean {
  const isLateNotice = eventType === "post.awaiting_review" && wasHeld && !integration?.isFeed;
  return isLateNotice === true && record?.status === "published";
}

/** Whether it was waiting for nothing but the connection when the owner discarded what did. */
export function wasDiscarded(
  { status, statusSince, plan, askedAt, discardedAt: notedAt = 0 }: Delivery,
  { discardedAt = 0 }: Connection,
): boolean {
  if (notedAt > (askedAt ?? 0)) return true;
  const dueSince = Math.max(statusSince, askedAt ?? plan?.at ?? 0);
  return status !== "awaiting_approval" && dueSince <= discardedAt;
}

/**
 * Why the connection's settings do not take this message. What a person asked for (`askedAt`) is
 * exempt, except that a draft goes only to a connection that takes drafts.
 */
export function whyUnwanted(
  { connection: { settings }, integration }: Destination,
  {
    eventType,
    askedAt,
    plan,
    reshare,
  }: Pick<Delivery, "eventType" | "askedAt" | "plan" | "reshare">,
  post: AdaptablePost,
): SkipCode | undefined {
  if (eventType === DIGEST || (plan && reshare && !plan.repeat)) return undefined;
  if (plan?.repeat && !askedAt && !settings.repeatAfterDays?.includes(plan.repeat.days))
    return "repeat_dropped";
  if (isOwnEvent(eventType) || (askedAt && eventType !== "post.awaiting_review")) return undefined;
  if (!subscribedEvents(integration, settings).includes(eventType)) return "not_subscribed";
  const { rules } = settingsFor(settings, eventType);
  return !askedAt && rules && !matchesRules(rules, post) ? "rules_not_met" : undefined;
}

/** Of the repeats that a pause or a fault has held past their times, only the last goes. */
function isOvertaken({ plan, askedAt }: Delivery, { settings }: Connection, now: number): boolean {
  if (!plan?.repeat || askedAt) return false;
  const { days } = plan.repeat;
  return (settings.repeatAfterDays ?? []).some(
    (later) => later > days && plan.at + (later - days) * DAY <= now,
  );
}

/** Why nothing goes to the connection for now. A request at `askedAt` passes a fault or an earlier pause. */
export function whyStopped(
  { site, connection, integration }: Destination,
  askedAt?: number,
  outgoing?: Outgoing,
): SkipCode | undefined {
  if (!planIncludes(site.plan, integration.metadata.sku)) return "plan_required";
  const limit = whyLimited({ site, connection, integration }, outgoing);
  if (limit) return limit;
  const status = statusOf(connection);
  const pausedAt = connection.pause?.repeatedAt ?? connection.pause?.from ?? 0;
  if (status === "paused") return (askedAt ?? 0) > pausedAt ? undefined : "connection_paused";
  if (status === "active" || askedAt) return undefined;
  return status === "disabled" ? "connection_disabled" : "needs_reconnect";
}

export function isTooOld({ floodGuard }: Site, publishedAt: number, now: number): boolean {
  return now - publishedAt > floodGuard.maxAgeDays * DAY;
}

/** No change of circumstances ends these holds: the owner releases or discards them. */
export function isHeldForOwner({ status, reason }: Pick<Delivery, "status" | "reason">): boolean {
  return status === "held" && HELD_FOR_OWNER.includes(reason?.code ?? "");
}

/**
 * A post can grow too old only while it is held. Any other wait was chosen by the owner or the
 * provider.
 */
function hasGoneStale(
  { site, connection, integration }: Destination,
  delivery: Delivery,
  { publishedAt }: AdaptablePost,
  now: number,
): boolean {
  const { status, eventType, askedAt, doubt, reshare, createdAt, plan, timedFor = 0 } = delivery;
  if (status !== "held" || eventType !== "post.published" || integration.isFeed || askedAt || doubt)
    return false;
  if (plan?.isPick) return false;
  const since = publishedAt && !reshare ? Date.parse(publishedAt) : createdAt;
  const queuedUntil = needsSlot(delivery, connection.settings) ? delivery.statusSince : 0;
  return isTooOld(site, Math.max(since, plan?.at ?? 0, timedFor, queuedUntil), now);
}

function timing(
  { site, connection }: Destination,
  delivery: Delivery,
  { lane, hasTurn, now }: DeliverySnapshot,
): Verdict {
  const { eventType, askedAt, createdAt, retryAt = 0, plan, members, approved, replies } = delivery;
  const { delaySeconds = 0, quietHours, approval } = connection.settings;
  const statedWait = lane?.notBefore ?? 0;
  const waitUntil = (until: number, code: SkipCode): Verdict =>
    until > now ? { kind: "wait", until, reason: reason(code) } : { kind: "send" };

  if (askedAt) return waitUntil(statedWait, "backlog");
  // An alert must not wait behind the posts that it may be about, nor a thread for a gap after its own start.
  if (isOwnEvent(eventType) || replies) {
    const until = afterQuietHours(Math.max(now, statedWait, retryAt), quietHours, site.timeZone);
    return waitUntil(until, statedWait > now ? "backlog" : "delayed");
  }

  const ownTime = Math.max(
    plan?.at ?? (delaySeconds && !members ? createdAt + delaySeconds * SECOND : 0),
    retryAt,
  );
  // A text is written and approved first, so that no slot is spent on asking.
  if (ownTime <= now && needsSlot(delivery, connection.settings) && (approved || !approval))
    return { kind: "slot" };
  if (statedWait > now && statedWait >= ownTime)
    return { kind: "queue", reason: reason("backlog") };
  if (ownTime > now)
    return waitUntil(
      afterQuietHours(ownTime, quietHours, site.timeZone),
      plan ? "planned" : "delayed",
    );
  if (afterQuietHours(now, quietHours, site.timeZone) > now)
    return { kind: "queue", reason: reason("delayed") };
  if (hasTurn || !takesTurns(site, connection)) return { kind: "send" };
  return { kind: "queue", reason: reason(gapOf(connection) > 0 ? "delayed" : "backlog") };
}

/** Whether the rewritten text must wait for an editor. It can be asked only once there is a text. */
export function needsApproval(
  { settings }: Connection,
  { content, approved, eventType }: Delivery,
): boolean {
  return (
    settings.approval === true &&
    eventType === "post.published" &&
    content !== undefined &&
    !approved
  );
}
