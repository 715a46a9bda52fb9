import { isDeepStrictEqual } from "node:util";
import { clock } from "../../../platform/clock.ts";
import type { DeliverySnapshot } from "../../model/admission/admission.ts";
import { admit } from "../../model/admission/admission.ts";
import { gapOf, lastSentAt } from "../../model/admission/lane.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { customTextFor } from "../../model/delivery/message-context.ts";
import { sourceOf } from "../../model/delivery/version.ts";
import { haveSameSetup } from "../../store/credentials.ts";
import { Gate } from "../provider/gate.ts";
import type { SnapshotReader } from "../snapshot-reader.ts";
import type { Claim } from "./claim.ts";

/** A snapshot this recent is as good as a new one, so a long fan-out shares a few. */
const SHARED_SNAPSHOT_MS = 300;

/** The gate for an attempt, which stays open while admission would still send the same message. */
export function gateFor(first: DeliverySnapshot, claim: Claim, reader: SnapshotReader): Gate {
  async function renew(): Promise<number | undefined> {
    const { delivery } = claim;
    const latest = await reader.read(delivery, clock.now() - SHARED_SNAPSHOT_MS);
    if (!latest) return undefined;
    // If the lane has sent anything since the first snapshot, as when a person sends a delivery now,
    // the minimum gap has begun again and this attempt has lost its turn.
    const hasTurn =
      !latest.connection ||
      gapOf(latest.connection) === 0 ||
      lastSentAt(latest.lane, delivery) <= lastSentAt(first.lane, delivery);
    const mayGo = admit(delivery, { ...latest, hasTurn }).kind === "send";
    return mayGo && (await isSameMessage(delivery, first, latest)) ? latest.at : undefined;
  }
  return new Gate({ at: first.at, renew, hasLapsed: () => !claim.mayAct });
}

/** Whether the attempt would still be made in the same words, with the same settings, to the same place. */
async function isSameMessage(
  delivery: Delivery,
  first: DeliverySnapshot,
  latest: DeliverySnapshot,
): Promise<boolean> {
  const wordsOf = ({ post, record }: DeliverySnapshot): string =>
    typeof post === "string"
      ? post
      : `${sourceOf(post, customTextFor(delivery, record))} ${post.image?.url} ${JSON.stringify([post.images, post.video, post.pictures?.[delivery.connectionId]])}`;
  const isEdited = first.record?.postAsOf?.eventId !== latest.record?.postAsOf?.eventId;
  if (isEdited && wordsOf(first) !== wordsOf(latest)) return false;
  const [before, now] = [first.connection, latest.connection];
  if (before === now) return true;
  return (
    before !== undefined &&
    now !== undefined &&
    isDeepStrictEqual(before.settings, now.settings) &&
    haveSameSetup(before, now)
  );
}
