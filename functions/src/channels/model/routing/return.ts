// A post's return takes up what its withdrawal cut short.

import type { Delivery } from "../delivery/delivery.ts";
import { resumed } from "../delivery/transitions.ts";
import { roundKey } from "../delivery/unstored-rounds.ts";
import type { History } from "../owed/history.ts";
import { withPending } from "../owed/history.ts";
import { whatIsOwed } from "../owed/sends.ts";
import type { StoredEvent } from "../post/event.ts";
import { isPublic, isReturn, UNDO_GRACE_MS } from "../post/post-record.ts";
import type { Route, RouteInput } from "./routing.ts";
import { announcementOn } from "./routing.ts";

/** Resumes the suspended deliveries that are still owed. Notes them in `result`, and returns the history with them. */
export function resumeSuspended(input: RouteInput, result: Route): History {
  const { event, record, candidates, now } = input;
  let { history } = input;
  if (!record || !isPublic(record) || input.isReplay) return history;
  // A cancellation that is under way must conflict, and see the post again.
  if (isReturn(record, event))
    for (const delivery of history.pending) result.reliedOn.set(delivery.id, delivery);

  for (const delivery of input.history.suspended) {
    const candidate = candidates.find(({ connection }) => connection.id === delivery.connectionId);
    if (!candidate || !isStillTimely(delivery, event, now)) continue;
    const owed = whatIsOwed(announcementOn(candidate, record, delivery.eventType), history, {
      kind: "resume",
      delivery,
    });
    if (owed.kind !== "send") continue;
    const leftOut = owed.start?.leftOut ?? delivery.leftOut;
    const next = resumed({ ...delivery, leftOut }, now, record.post?.title);
    result.reliedOn.set(next.id, next);
    history = withPending(history, next);
    // It is also what a feed hears of this return.
    const key = roundKey(delivery.eventType, delivery.connectionId);
    const round = result.announced[key];
    if (round && !delivery.reshare)
      result.announced[key] = { ...round, at: (record.withdrawnAt ?? 0) + 1 };
  }
  return history;
}

/** An undo keeps everything. After that, only a time that a person chose and that is still ahead does. */
function isStillTimely(
  { plan, reshare, statusSince, connectionId }: Delivery,
  { sendAt, type, isCommand }: StoredEvent,
  now: number,
): boolean {
  const named = reshare ? undefined : sendAt?.[connectionId];
  if (named !== undefined && named !== plan?.sendAt) return false;
  // Only a new publication can take back the time that the last one named.
  const isNamedAfresh = type === "post.published" && !isCommand;
  const isChosen = plan && (reshare || plan.at !== plan.sendAt || !isNamedAfresh);
  return now <= statusSince + UNDO_GRACE_MS || Boolean(isChosen && (plan.at > now || plan.inSlot));
}
