import type { AdaptablePost } from "../../contracts/Integration.ts";
import type { DeliverySnapshot, Verdict } from "../admission/admission.ts";
import { admit, wasDiscarded, whyStopped } from "../admission/admission.ts";
import { obeying } from "../admission/verdicts.ts";
import type { Destination } from "../connection/connection.ts";
import type { Delivery } from "../delivery/delivery.ts";
import { identityIn } from "../delivery/lease.ts";
import { customTextFor } from "../delivery/message-context.ts";
import { restored } from "../delivery/restored.ts";
import { newDelivery } from "../delivery/transitions.ts";
import { deliveryIdOf } from "../delivery/unstored-rounds.ts";
import { versionEventIdOf, withVersion } from "../delivery/version.ts";
import { newLock } from "../lock.ts";
import { withPending } from "../owed/history.ts";
import { customTextIn, planIn, type Routing } from "../post/event.ts";
import { postToSend } from "../post/post-to-send.ts";
import type { SkipCode } from "../reasons.ts";
import { reason } from "../reasons.ts";
import { RETENTION_DAYS } from "../site/site.ts";
import { reasonToSkip } from "./filters.ts";
import { resumeSuspended } from "./return.ts";
import { nextRound } from "./rounds.ts";
import type { Candidate, Route, RouteInput } from "./routing.ts";

/** Decides, for every connection, on a delivery or a reason for none. */
export function route(input: RouteInput): Route {
  const { site, event, record, now } = input;
  const post = postOf(input);
  const lease = {
    ...newLock(now),
    retentionDays: RETENTION_DAYS[site.plan],
    postTitle: typeof post === "string" ? undefined : post.title,
    versionEventId: versionEventIdOf(event.type, record),
  };
  const result: Route = {
    ...{ routings: [], deliveries: [], reliedOn: new Map(), counting: [] },
    announced: { ...record?.announced },
    isAnnouncedToPeople: false,
  };

  let history = resumeSuspended(input, result);

  function routingFor(candidate: Candidate): Partial<Routing> {
    const { connection, integration, related } = candidate;
    if (typeof post === "string") return { skipped: reason(post) };
    if (!integration) return { skipped: reason("integration_removed") };
    const destination = { site, connection, integration };
    const skipped = reasonToSkip(destination, event, post);
    if (skipped) return { skipped };
    if (input.full?.has(connection.id)) return { skipped: reason("too_many_held") };
    const turn = nextRound(input, candidate, history, result);
    if ("code" in turn) return { skipped: turn };

    const { id: connectionId, integrationId } = connection;
    const { postTitle, retentionDays } = lease;
    const customText = customTextIn(event, connectionId);
    const id = deliveryIdOf(event, connectionId, turn.occasion);
    const fresh = newDelivery(
      {
        ...identityIn(event),
        id,
        connectionId,
        integrationId,
        postTitle,
        retentionDays,
        customText,
        plan: planIn(event, connectionId),
        ...turn.start,
      },
      now,
    );
    const isToPeople = event.type === "post.published" && !integration.isFeed;
    result.isAnnouncedToPeople ||= isToPeople;
    const verdict = firstVerdict(
      input,
      fresh,
      { ...destination, post, record, at: now, now },
      isToPeople,
    );

    // A later connection to the same target must find this share.
    if (related.length > 0) history = withPending(history, fresh);
    if (event.isRestored) {
      result.deliveries.push(restored(fresh, now));
      return { deliveryId: id };
    }
    // A leased delivery is rebuilt from the event alone, so one that needs more gets a document
    // now.
    if (verdict.kind === "send" && !turn.start && customTextFor(fresh, record) === customText) {
      result.lease = lease;
      return { deliveryId: id, isLeased: true };
    }
    result.deliveries.push(withVersion(obeying(verdict, fresh, now), record));
    return { deliveryId: id };
  }

  // Of two connections to one target, one that is in service takes the post.
  const isStopped = ({ connection, integration }: Candidate): number =>
    Number(!integration || whyStopped({ site, connection, integration }) !== undefined);
  const decided = new Map(
    input.candidates
      .toSorted((a, b) => isStopped(a) - isStopped(b))
      .map((each) => [each, routingFor(each)]),
  );
  for (const candidate of input.candidates) {
    const { id: connectionId, integrationId } = candidate.connection;
    result.routings.push({ connectionId, integrationId, ...decided.get(candidate) });
  }
  if (event.isRestored)
    for (const [id, delivery] of result.reliedOn) result.reliedOn.set(id, restored(delivery, now));
  const known = new Set(
    [...(event.routedSoFar ?? []), ...result.routings].map(({ connectionId }) => connectionId),
  );
  for (const connectionId of input.isReplay ? [] : new Set(event.connections).difference(known))
    result.routings.push({ connectionId, skipped: reason("connection_deleted") });
  return result;
}

function postOf({ site, event, record, isReplay }: RouteInput): AdaptablePost | SkipCode {
  if (!event.subject && !event.wasScrubbed && !event.isCommand && !isReplay) return "post_private";
  if (!record) return event.subject ?? "post_private";
  return postToSend(site, record, { ...event, eventType: event.type });
}

function firstVerdict(
  { isFlood, isReplay, crowded }: RouteInput,
  fresh: Delivery,
  snapshot: DeliverySnapshot & Destination,
  isToPeople: boolean,
): Verdict {
  // The event has waited since it was accepted, though it is routed only now.
  if (!isReplay && wasDiscarded({ ...fresh, statusSince: fresh.createdAt }, snapshot.connection))
    return { kind: "cancel", reason: reason("discarded") };
  if (isFlood && isToPeople) return { kind: "hold", reason: reason("flood") };
  const verdict = admit(fresh, snapshot);
  // A replay ends the fault that would hold it, but only once all of it is in the queue.
  const mustQueue =
    verdict.kind === "send"
      ? isReplay || crowded?.has(fresh.connectionId)
      : isReplay && verdict.kind === "hold";
  return mustQueue ? { kind: "queue", reason: reason("backlog") } : verdict;
}
