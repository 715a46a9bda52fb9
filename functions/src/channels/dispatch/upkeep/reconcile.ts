// A share is brought into line with its post by looking at both, so a lost or doubled task is harmless.

import { clock } from "../../../platform/clock.ts";
import { log, withLogIds } from "../../../platform/log.ts";
import { random } from "../../../platform/simulation.ts";
import { read } from "../../../platform/store/reads.ts";
import type { Seen } from "../../../platform/store/refs.ts";
import { change } from "../../../platform/store/writes.ts";
import { MINUTE, SECOND } from "../../../platform/time.ts";
import { wake } from "../../../platform/wake.ts";
import type { ShareSnapshot } from "../../model/admission/changes.ts";
import { type Step, upkeepReason } from "../../model/admission/changes.ts";
import { alarmAt } from "../../model/alarm.ts";
import type { Share } from "../../model/delivery/share.ts";
import { isHeld, newLock } from "../../model/lock.ts";
import { removalOf } from "../../model/owed/changes.ts";
import { afterStep, nextStep } from "../../model/upkeep/results.ts";
import { withSharedRemoval } from "../../model/upkeep/same-message.ts";
import { shareRef } from "../../store/refs.ts";
import { isDue } from "../alarms.ts";
import { takingWorker } from "../provider/in-flight.ts";
import { announceAgain } from "./announce-again.ts";
import { changeMessages } from "./change-messages.ts";
import {
  alertIfNotRemoved,
  cancelRepeats,
  endRepeatsIfRemoved,
  isInFlood,
  planWhatFollows,
} from "./consequences.ts";
import { readShareSnapshot } from "./snapshot.ts";
import { wakeEach } from "./wake.ts";

/** Does whatever is due for a share. With nothing due, it does nothing. */
export async function reconcileShare(siteId: string, shareId: string): Promise<void> {
  const seen = await read(shareRef(siteId, shareId));
  if (!seen || !(await isDue(seen.data))) return;
  const { connectionId } = seen.data;
  await withLogIds({ siteId, connectionId }, () =>
    takingWorker(connectionId, (isCrowded) => reconcile(siteId, seen, isCrowded)),
  );
}

/** A share that finds its connection crowded comes back within this time. */
const CROWDED_WAIT_MS = 4 * SECOND;

async function reconcile(siteId: string, seen: Seen<Share>, isCrowded: boolean): Promise<void> {
  const { id: claimId } = newLock(clock.now());
  let decided: { step: Step; snapshot: ShareSnapshot } | undefined;

  // Setting the share's alarm is a write. If that happens meanwhile, this conflicts and runs again.
  async function decide(share: Share): Promise<Share> {
    const { claim } = share.upkeep ?? {};
    if (claim?.id === claimId) return share;
    decided = undefined;
    // After a conflict, another worker may have done all that was due.
    if (isHeld(claim, clock.now()) || (share.wakeAt ?? Infinity) > clock.now()) return share;
    const snapshot = await readShareSnapshot(siteId, share);
    if (!snapshot) return { ...share, ...alarmAt(undefined, share.id) };
    const known = withSharedRemoval(share, snapshot.sameMessage, snapshot.now);
    const current = await heldIfFlood(await planWhatFollows(known, snapshot), snapshot);
    const comeBackAt = snapshot.now + Math.ceil((CROWDED_WAIT_MS * (1 + random())) / 2);
    const { step, upkeep } = nextStep(current, {
      ...snapshot,
      busyUntil: isCrowded ? comeBackAt : 0,
    });
    const ours = step.kind === "do" ? { ...newLock(snapshot.at), id: claimId } : undefined;
    const isParked = step.kind === "park" || share.isReadingDue;
    const next = {
      ...current,
      upkeep: { ...upkeep, claim: ours },
      parkedFor: isParked ? snapshot.connection?.id : undefined,
      ...alarmAt(ours?.until ?? alarmFor(step, share, snapshot), share.id),
    };
    await Promise.all([
      alertIfNotRemoved(next, snapshot),
      // A post that returned while its message was being removed was passed over as already announced.
      next.state === "removed" &&
        announceAgain(snapshot.site, snapshot.record, [next], { id: next.id }),
      cancelRepeats(siteId, next),
      endRepeatsIfRemoved(next, snapshot),
      wakeEach(siteId, outdatedBy(next, snapshot)),
    ]);
    decided = { step, snapshot };
    return next;
  }

  const stored = await change(seen.ref, decide, { seen });
  if (!stored) return;
  if (!decided) return stored.data.upkeep?.claim ? undefined : wakeShare(siteId, stored.data);
  const { step, snapshot } = decided;
  const { connection, integration } = snapshot;
  if (step.kind !== "do" || !connection || !integration) return wakeShare(siteId, stored.data);

  const answer = await changeMessages(step.of, stored.data, {
    ...snapshot,
    connection,
    integration,
  });
  const { outcome } = answer;
  const code = outcome.kind === "delivered" ? undefined : outcome.error.code;
  log.info("Upkeep ended", { of: step.of, outcome: outcome.kind, code });
  // The alarm stays due, since the post may have changed again, and the result has consequences.
  const settled = await change(stored.ref, (share) =>
    share.upkeep?.claim?.id === claimId
      ? {
          ...share,
          upkeep: afterStep(step.of, share, answer, { shown: snapshot.shown, now: clock.now() }),
          ...alarmAt(clock.now(), share.id),
        }
      : share,
  );
  if (settled) await wakeShare(siteId, settled.data);
}

/** The shares that have yet to learn that this one has removed their message. */
function outdatedBy(share: Share, { sameMessage, now }: ShareSnapshot): Share[] {
  return sameMessage.filter((other) => withSharedRemoval(other, [share], now) !== other);
}

function alarmFor(
  step: Step,
  { parkedFor }: Share,
  { now, connection }: ShareSnapshot,
): number | undefined {
  if (step.kind === "wait") return step.until;
  // It looks once more, in case the connection came back just before the share could be found as parked.
  return step.kind === "park" && parkedFor !== connection?.id ? now + MINUTE : undefined;
}

async function heldIfFlood(share: Share, snapshot: ShareSnapshot): Promise<Share> {
  const removal =
    share.state === "live" || share.state === "maybe_live" ? removalOf(share, snapshot) : undefined;
  const isNew = removal?.by === "withdrawal" && removal !== share.upkeep?.removal;
  if (!isNew || !(await isInFlood(snapshot))) return share;
  return {
    ...share,
    upkeep: {
      ...share.upkeep,
      removal: { ...removal, status: "held", reason: upkeepReason("flood") },
    },
  };
}

export async function wakeShare(siteId: string, { id, wakeAt: at }: Share): Promise<void> {
  if (at !== undefined) await wake({ job: "shares", siteId, id }, at);
}
