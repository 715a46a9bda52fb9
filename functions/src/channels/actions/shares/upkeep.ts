// What a person asks for a message that is already out.

import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { conflict, notFound } from "../../../platform/errors.ts";
import { read, readAll } from "../../../platform/store/reads.ts";
import { change } from "../../../platform/store/writes.ts";
import { withOtherShapes } from "../../../platform/tidy.ts";
import { plainText } from "../../content/html/html-to-text.ts";
import { isEditableIntegration } from "../../contracts/after.ts";
import { isNote } from "../../contracts/post.ts";
import { cancelRepeats } from "../../dispatch/upkeep/consequences.ts";
import { wakeShare } from "../../dispatch/upkeep/reconcile.ts";
import { alarmAt } from "../../model/alarm.ts";
import type { Removal, Share, Upkeep } from "../../model/delivery/share.ts";
import { noteWithoutText } from "../../model/post/note.ts";
import type { Site } from "../../model/site/site.ts";
import { FRESH_START } from "../../model/upkeep/results.ts";
import { getShare } from "../../reports/shares.ts";
import { connectionOf } from "../../store/connection-cache.ts";
import { knownPost } from "../../store/current-post.ts";
import { getIntegration } from "../../store/integrations.ts";
import { sharesWithRemoval } from "../../store/queries.ts";
import { deliveryRef, shareRef } from "../../store/refs.ts";
import { actOn } from "../deliveries/deliveries.ts";
import { assertTakesText, blankMeansUsual, OwnWords } from "./plan-input.ts";

/** Has a share's message removed from its channel. Asking again is harmless. */
export async function removeShare(site: Site, id: string): Promise<Share> {
  const { state, standing, deliveryId } = await getShare(site, id);
  if (!(await read(shareRef(site.id, id))))
    throw conflict("cannot_remove", "This channel cannot take back what it has sent.");
  if (standing === "pending")
    throw conflict("on_its_way", "The share is still on its way. Cancel it first.");
  if (state === "not_sent")
    throw conflict("not_live", "The share was never sent, so there is nothing to remove.");
  // With `needsUpkeep`, whatever settles the doubt also sets the share's alarm, and the removal
  // goes on.
  if (state === "maybe_live" && (await read(deliveryRef(site.id, deliveryId))))
    await actOn(site, deliveryId, (delivery) => ({ ...delivery, needsUpkeep: true }));
  const removing = await withRemoval(site, id, (share) =>
    share.state === "removed"
      ? undefined
      : { by: "owner", status: "waiting", askedAt: clock.now() },
  );
  await cancelRepeats(site.id, removing);
  return removing;
}

export const ShareUpdate = withOtherShapes(z.strictObject(OwnWords), blankMeansUsual);

/** Has a share's message edited to what the post now gives, in its own words or in new ones. */
export async function updateShare(
  site: Site,
  id: string,
  { text: typed = "", usualText }: z.output<typeof ShareUpdate>,
): Promise<Share> {
  const text = plainText(typed);
  const { state, postId, connectionId, integrationId = "", isInDigest } = await getShare(site, id);
  const integration = await getIntegration(integrationId);
  if (state !== "live")
    throw conflict("not_live", "The share is not live, so there is no message to update.");
  if (isInDigest || !isEditableIntegration(integration))
    throw conflict(
      "cannot_edit",
      "This message cannot be edited. Remove it, and share the post again.",
    );
  if ((await connectionOf(site, connectionId))?.settings.approval)
    throw conflict(
      "needs_approval",
      "Nobody has approved the new words. Remove the message, and share the post again.",
    );
  if (isNote(postId) && usualText && !text) throw noteWithoutText();
  assertTakesText(integration, text);
  await knownPost(site, postId);
  const now = clock.now();
  const asked = { update: "asked", shown: "", edit: { status: "waiting", at: now } } as const;
  return withUpkeepAsked(site, id, () => (text || usualText ? { ...asked, text } : asked));
}

/** Releases or discards the removals that a flood of withdrawals has held. Resolves to how many. */
export async function endHeldRemovals(
  site: Site,
  status: "waiting" | "kept",
  atMost: number,
): Promise<number> {
  const held = await readAll({ ...sharesWithRemoval(site.id, "held"), limit: atMost });
  for (const { data } of held) {
    await withRemoval(site, data.id, ({ upkeep }) =>
      upkeep?.removal?.status === "held"
        ? { ...upkeep.removal, status, reason: undefined }
        : undefined,
    );
  }
  return held.length;
}

function withRemoval(
  site: Site,
  id: string,
  removalFor: (share: Share) => Removal | undefined,
): Promise<Share> {
  return withUpkeepAsked(site, id, (share) => {
    const removal = removalFor(share);
    return removal && { removal };
  });
}

async function withUpkeepAsked(
  site: Site,
  id: string,
  changesFor: (share: Share) => Upkeep | undefined,
): Promise<Share> {
  const changed = await change(shareRef(site.id, id), (share) => {
    const changes = changesFor(share);
    const upkeep = { ...share.upkeep, ...changes, ...FRESH_START };
    return changes ? { ...share, siteId: site.id, upkeep, ...alarmAt(clock.now(), id) } : share;
  });
  if (!changed) throw notFound("share");
  await wakeShare(site.id, changed.data);
  return changed.data;
}
