// What follows from a share's state. Each is harmless to do again.

import { clock } from "../../../platform/clock.ts";
import type { ShareSnapshot } from "../../model/admission/changes.ts";
import { upkeepReason } from "../../model/admission/changes.ts";
import type { Connection } from "../../model/connection/connection.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import type { Share } from "../../model/delivery/share.ts";
import { cancelled, WAITING } from "../../model/delivery/transitions.ts";
import { isRepeated } from "../../model/owed/sends.ts";
import { isOfFormerPost } from "../../model/post/post-record.ts";
import { reason, type SkipCode } from "../../model/reasons.ts";
import { audienceOfRepeats } from "../../model/upkeep/repeats.ts";
import { isEcho } from "../../model/upkeep/same-message.ts";
import { nextFiguresAt, repeatTime } from "../../model/upkeep/schedule.ts";
import { countInFlood } from "../../store/counters.ts";
import { changeEach } from "../../store/deliveries.ts";
import { planIdOf, storePlan } from "../../store/plans.ts";
import { waitingDeliveries } from "../../store/queries.ts";
import { readStoredShares } from "../../store/shares.ts";
import { audienceOf } from "../../store/twins.ts";
import { alertOwner } from "../alerts/alerts.ts";

/** Plans a share's repeats and the reading of its figures, once it is live. */
export async function planWhatFollows(share: Share, snapshot: ShareSnapshot): Promise<Share> {
  const { connection, sameMessage, now } = snapshot;
  if (
    share.state !== "live" ||
    share.standing === "pending" ||
    share.upkeep?.isPlanned ||
    share.upkeep?.removal?.by === "owner" ||
    !share.origin?.isFollowed ||
    !connection
  )
    return share;
  const { engagement } = connection.settings;
  await planRepeats(share, connection, snapshot);
  return {
    ...share,
    figuresAt: engagement && !isEcho(share, sameMessage) ? nextFiguresAt(share, now) : undefined,
    upkeep: { ...share.upkeep, isPlanned: true },
  };
}

/** The repeats of a post that has just been unpublished are suspended, and so are there if it returns. */
async function planRepeats(
  share: Share,
  connection: Connection,
  { site, record, now }: ShareSnapshot,
): Promise<void> {
  const { repeatAfterDays = [] } = connection.settings;
  if (repeatAfterDays.length === 0 || !isRepeated(share) || isOfFormerPost(record, share)) return;
  const [shares, { recipients }] = await Promise.all([
    readStoredShares(site.id, share.postId),
    audienceOf(site, connection),
  ]);
  const siblings = shares.filter((other) => !isOfFormerPost(record, other));
  const audience = audienceOfRepeats(share, siblings, connection, recipients);
  if (!audience) return;
  for (const [index, days] of repeatAfterDays.entries()) {
    const at = repeatTime(share.settledAt ?? now, days, site.timeZone);
    if (at > now)
      await storePlan(site, connection, share.postId, {
        key: repeatKey(share, days),
        plan: { at, repeat: { number: index + 1, days } },
        keyId: share.keyId,
        ...audience,
      });
  }
}

function repeatKey({ id }: Share, days: number): string {
  return `${id} ${days}`;
}

/** Counts the post's withdrawal, once however many shares it has. */
export async function isInFlood({ site, record }: ShareSnapshot): Promise<boolean> {
  const since = await countInFlood(site, "removals", `${record.id} ${record.withdrawnAt}`);
  if (!since) return false;
  const { maxAnnouncements, windowMinutes } = site.floodGuard;
  await alertOwner(site, {
    kind: "flood",
    cause: ["removals", since],
    words: (say) => ({
      title: say.removalFlood(maxAnnouncements, windowMinutes),
      text: upkeepReason("flood").message,
    }),
  });
  return true;
}

export async function alertIfNotRemoved(
  { id, upkeep }: Share,
  { site, connection }: ShareSnapshot,
): Promise<void> {
  const { status, askedAt = 0, reason } = upkeep?.removal ?? {};
  if (status !== "not_removed" && !(status === "removed" && reason)) return;
  await alertOwner(site, {
    kind: "not_removed",
    cause: [id, askedAt],
    words: (say) => ({
      title: say.notRemoved(connection?.name ?? say.deletedConnection),
      text: reason?.message ?? "",
    }),
  });
}

/** A repeat would put back what a person has taken down, and so would the share that was to reach those whom it missed. */
export async function cancelRepeats(
  siteId: string,
  { postId, connectionId, upkeep }: Share,
): Promise<void> {
  if (upkeep?.removal?.by !== "owner") return;
  const { askedAt } = upkeep.removal;
  const isForTheRest = ({ leftOut, reshare, run, createdAt }: Delivery): boolean =>
    leftOut !== undefined && !reshare && run.number === 1 && createdAt <= askedAt;
  await cancelWaiting(
    siteId,
    { postId, connectionId },
    "cancelled_by_user",
    (delivery) => delivery.plan?.repeat !== undefined || isForTheRest(delivery),
  );
}

/** A post can be back before its withdrawal has ended the repeats, and its new share brings its own. */
export async function endRepeatsIfRemoved(
  share: Share,
  { site, connection }: ShareSnapshot,
): Promise<void> {
  const { postId, state, upkeep } = share;
  const wasWithdrawn = state === "removed" && upkeep?.removal?.by === "withdrawal";
  if (!wasWithdrawn || !connection?.settings.repeatAfterDays?.length) return;
  const isOwn = ({ id, plan }: Delivery): boolean =>
    plan?.repeat !== undefined &&
    id === planIdOf(connection, postId, repeatKey(share, plan.repeat.days));
  await cancelWaiting(site.id, { postId, connectionId: connection.id }, "post_unpublished", isOwn);
}

async function cancelWaiting(
  siteId: string,
  where: Pick<Share, "postId" | "connectionId">,
  code: SkipCode,
  isMeant: (delivery: Delivery) => boolean,
): Promise<void> {
  await changeEach(waitingDeliveries(siteId, where), (delivery) =>
    isMeant(delivery) && WAITING.includes(delivery.status)
      ? cancelled(delivery, clock.now(), reason(code))
      : delivery,
  );
}
