import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { change, read, type Seen } from "../../platform/firestore.ts";
import { withLogIds } from "../../platform/log.ts";
import { SECOND } from "../../platform/time.ts";
import {
  type AdaptablePost,
  type Integration,
  isAdaptableIntegration,
} from "../contracts/Integration.ts";
import type { Connection } from "../model/connection.ts";
import type { Delivery } from "../model/delivery.ts";
import { subjectToSend } from "../model/post-record.ts";
import { afterQuietHours } from "../model/quiet-hours.ts";
import { reason, type SkipCode } from "../model/reasons.ts";
import { matchesRules } from "../model/rules.ts";
import { subscribedEvents } from "../model/settings.ts";
import { planIncludes, type Site, siteRef } from "../model/site.ts";
import { cancelled, claimed, heldForReconnect, move } from "../model/transitions.ts";
import { readCurrentPost } from "../store/current-post.ts";
import { findIntegration } from "../store/integrations.ts";
import { connectionRef, deliveryRef } from "../store/refs.ts";
import { isAnnouncement, noteCallOff } from "./announcements.ts";
import { attempt, needsApproval } from "./attempt.ts";
import { Claim } from "./claim.ts";
import { conclude } from "./conclude.ts";
import { outOfService } from "./filters.ts";
import { pinVersion } from "./pinned-version.ts";
import { withSubject } from "./subject-copies.ts";
import { wakeWhenDue } from "./waiting.ts";

/** The queue's clock and ours may differ a little. A task this early waits; an earlier one is stale. */
const CLOCK_SKEW_MS = SECOND;

/** Where a delivery is bound, as it now is. Some of it may have gone during the wait. */
interface Target {
  site: Site;
  connection: Connection | undefined;
  integration: Integration | undefined;
}

/** Does whatever is due for a delivery. With nothing due, as after a doubled task, it does nothing. */
export async function wakeDelivery(siteId: string, deliveryId: string): Promise<void> {
  const seen = await read(deliveryRef(siteId, deliveryId));
  const early = (seen?.data.dueAt ?? Infinity) - Date.now();
  if (!seen || early > CLOCK_SKEW_MS) return;
  if (early > 0) await sleep(early);
  const { eventId, connectionId } = seen.data;
  const whole = await withSubject(seen);
  if (whole)
    await withLogIds({ siteId, eventId, deliveryId, connectionId }, () => handleDue(whole));
}

async function handleDue(seen: Seen<Delivery>): Promise<void> {
  const due = seen.data;
  const [integration, site, connection, record] = await Promise.all([
    findIntegration(due.integrationId),
    read(siteRef(due.siteId)).then((found) => found?.data),
    read(connectionRef(due.siteId, due.connectionId)).then((found) => found?.data),
    due.postId === undefined
      ? undefined
      : readCurrentPost(due.siteId, due.postId).then((found) => found.record),
  ]);
  if (!site || site.deletedAt) return void (await seen.ref.delete());
  const target = { site, connection, integration };
  if (due.status === "sending") return settleLostClaim(target, seen);

  const post = subjectToSend(due, record);
  const next = nextStep(
    integration ? pinVersion(due, integration, record) : due,
    target,
    post,
    Date.now(),
  );
  const stored = await change(
    seen.ref,
    (current) => (isDeepStrictEqual(current, due) ? next : current),
    { seen, alongside: next.status === "cancelled" ? noteCallOff : undefined },
  );
  if (!stored) return;
  const isOurs = next.claim !== undefined && stored.data.claim?.id === next.claim.id;
  if (isOurs && connection && integration && typeof post !== "string")
    await attempt({ site, connection, integration, post, record, seen: stored });
  else await wakeWhenDue(stored.data);
}

/** Much may have changed during a wait, so a delivery earns its claim afresh. */
function nextStep(
  delivery: Delivery,
  { site, connection, integration }: Target,
  post: AdaptablePost | SkipCode,
  now: number,
): Delivery {
  const cancel = (code: SkipCode): Delivery => cancelled(delivery, now, reason(code));

  if (typeof post === "string") return cancel(post);
  if (!connection) return cancel("connection_deleted");
  if (!integration) return cancel("integration_removed");
  if (!planIncludes(site.plan, integration.metadata.sku)) return cancel("plan_required");
  const takesDrafts = subscribedEvents(integration, connection.settings).includes(
    "post.awaiting_review",
  );
  if (delivery.eventType === "post.awaiting_review" && !takesDrafts)
    return cancel("not_subscribed");
  if (delivery.byHand) return claimed(delivery, now);

  const stopped = outOfService(connection);
  if (stopped) return cancel(stopped);
  const { rules } = connection.settings;
  if (isAnnouncement(delivery.eventType) && !delivery.doubt && rules && !matchesRules(rules, post))
    return cancel("rules_not_met");
  if (connection.fault) return heldForReconnect(delivery, now, reason("needs_reconnect"));
  const dueAt = afterQuietHours(now, connection.settings.quietHours, site.timeZone);
  if (dueAt === now) return claimed(delivery, now);
  return move(delivery, delivery.status === "retrying" ? "retry" : "schedule", now, {
    dueAt,
    reason: reason("delayed"),
  });
}

async function settleLostClaim(
  { site, connection, integration }: Target,
  seen: Seen<Delivery>,
): Promise<void> {
  // Adapted text is saved, and approved if need be, before it is published.
  const isUnwritten = integration && isAdaptableIntegration(integration) && !seen.data.content;
  const neverSent = isUnwritten || (connection && needsApproval(connection, seen.data));
  const error = { code: "worker_lost", message: "Crier stopped in the middle of this attempt." };
  await conclude(site, connection, new Claim(seen, connection, integration), {
    kind: neverSent ? "transient" : "unknown",
    error,
  });
}
