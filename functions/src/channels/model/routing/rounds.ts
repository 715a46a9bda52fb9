import { derivedId } from "../../../platform/ids.ts";
import type { Delivery } from "../delivery/delivery.ts";
import { signed } from "../delivery/revoked-keys.ts";
import { withoutRefusals } from "../delivery/share-of.ts";
import { dueNow, WAITING } from "../delivery/transitions.ts";
import { occasionOf, roundKey } from "../delivery/unstored-rounds.ts";
import type { History } from "../owed/history.ts";
import type { Asker, Owed, Start } from "../owed/sends.ts";
import { whatIsOwed } from "../owed/sends.ts";
import type { StoredEvent } from "../post/event.ts";
import { customTextIn, isAnnouncement, planIn } from "../post/event.ts";
import type { Reason } from "../reasons.ts";
import { reason } from "../reasons.ts";
import type { Candidate, Route, RouteInput } from "./routing.ts";
import { announcementOn } from "./routing.ts";

/** A post's record has these for each of up to 2,000 feeds. */
const MAX_EARLIER_TIMES = 10;

/** What identifies the new delivery, or why there is to be none. Notes in `result` what it decides. */
export function nextRound(
  { event, record, passedOver, now }: RouteInput,
  candidate: Candidate,
  history: History,
  result: Route,
): { occasion: number | string; start?: Start } | Reason {
  if (!record || !isAnnouncement(event.type)) return { occasion: `${event.id}@${event.createdAt}` };
  const { connection } = candidate;
  const key = roundKey(event.type, connection.id);
  const last = result.announced[key];
  const customText = customTextIn(event, connection.id);
  const reshare = event.reshare ? derivedId(event.id).slice(0, 12) : undefined;
  if (reshare && reshare === last?.reshare) return reason("already_announced");
  if (!reshare && last?.round === 0) return reason("not_nth_post");

  const asker: Asker = reshare
    ? { kind: "reshare", customText }
    : { kind: event.isCommand ? "sync" : "publication" };
  const announcement = announcementOn(
    candidate,
    { ...record, announced: result.announced },
    event.type,
  );
  const isPlannedShare = reshare && planIn(event, connection.id);
  const owed: Owed = isPlannedShare ? { kind: "send" } : whatIsOwed(announcement, history, asker);
  if (owed.kind === "nothing") {
    const { waiting } = owed;
    if (waiting && waiting.eventId !== event.id)
      result.reliedOn.set(
        waiting.id,
        reshare
          ? standingIn(waiting, customText, event, now)
          : freed(event.isCommand ? withoutRefusals(waiting) : waiting, now),
      );
    if (reshare && last) result.announced[key] = { ...last, reshare };
    return reason(reshare || waiting?.isDigestFailed ? "already_waiting" : "already_announced");
  }

  const isCounted =
    !last && !reshare && event.type === "post.published" && (connection.settings.everyNth ?? 1) > 1;
  if (isCounted) result.counting.push(connection);
  const round = isCounted && passedOver?.has(connection.id) ? 0 : (last?.round ?? 0) + 1;
  result.announced[key] = {
    round,
    at: Math.max(event.createdAt, (record.withdrawnAt ?? 0) + 1),
    earlierAt:
      last && candidate.integration?.isFeed
        ? [...(last.earlierAt ?? []), last.at].slice(-MAX_EARLIER_TIMES)
        : undefined,
    reshare,
  };
  if (round === 0) return reason("not_nth_post");
  return { occasion: occasionOf(record, round), start: owed.start };
}

/** A waiting delivery that now stands for a re-share, whose words it takes. */
export function standingIn(
  delivery: Delivery,
  customText: string | undefined,
  { keyId }: StoredEvent,
  now: number,
): Delivery {
  if (!WAITING.includes(delivery.status)) return delivery;
  const hasNewWords = customText !== undefined && customText !== delivery.editorsChoice?.text;
  const next = hasNewWords
    ? { ...delivery, editorsChoice: { text: customText }, by: signed(keyId, now) }
    : delivery;
  const mustLookAgain =
    (hasNewWords &&
      (delivery.status === "awaiting_approval" || delivery.reason?.code === "in_digest")) ||
    delivery.reason?.code === "post_too_old";
  return mustLookAgain ? dueNow(next, now) : next;
}

/** A post whose digest has failed goes in a new one. */
function freed(waiting: Delivery, now: number): Delivery {
  if (!waiting.isDigestFailed) return waiting;
  const possibleDuplicate = waiting.doubt ? true : waiting.possibleDuplicate;
  const outside = { digestId: undefined, isDigestFailed: undefined, doubt: undefined };
  return dueNow(waiting, now, { ...outside, possibleDuplicate });
}
