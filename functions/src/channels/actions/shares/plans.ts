import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { conflict, invalidField } from "../../../platform/errors.ts";
import { randomId } from "../../../platform/ids.ts";
import { isRecord } from "../../../platform/json.ts";
import { read, readWhere } from "../../../platform/store/reads.ts";
import { tryCommit } from "../../../platform/store/writes.ts";
import { withOtherShapes } from "../../../platform/tidy.ts";
import { HOUR, MINUTE } from "../../../platform/time.ts";
import { plainText } from "../../content/html/html-to-text.ts";
import type { AdaptablePost, Integration } from "../../contracts/Integration.ts";
import { isNote } from "../../contracts/post.ts";
import { isFlooding } from "../../dispatch/alerts/flood-guard.ts";
import { isHeldForOwner } from "../../model/admission/admission.ts";
import type { Connection } from "../../model/connection/connection.ts";
import { eventsOf } from "../../model/connection/settings.ts";
import type { Delivery, DeliveryState, Plan } from "../../model/delivery/delivery.ts";
import { retellingFor } from "../../model/delivery/retelling.ts";
import { signed } from "../../model/delivery/revoked-keys.ts";
import type { Share } from "../../model/delivery/share.ts";
import { firstShareIdOf, shareOf } from "../../model/delivery/share-of.ts";
import { cancelled, move } from "../../model/delivery/transitions.ts";
import { PictureInput, PostId } from "../../model/post/event-input.ts";
import {
  NoteImages,
  noteOf,
  noteWithoutText,
  recordOfNote,
  takesNotes,
  titleOfNote,
} from "../../model/post/note.ts";
import { pictureFrom } from "../../model/post/post-media.ts";
import { reason } from "../../model/reasons.ts";
import { Moment, parsePlannedMoment } from "../../model/site/moment.ts";
import { assertPlanIncludes, type Site } from "../../model/site/site.ts";
import { getShare } from "../../reports/shares.ts";
import { connectionOf } from "../../store/connection-cache.ts";
import { knownPost } from "../../store/current-post.ts";
import { getIntegration } from "../../store/integrations.ts";
import { planIdOf, storePlan } from "../../store/plans.ts";
import { collectionOf, deliveryRef, postRef } from "../../store/refs.ts";
import { reviewSlots } from "../../store/slots.ts";
import { getConnection } from "../connections/lifecycle.ts";
import { actOn } from "../deliveries/deliveries.ts";
import { moveInQueue } from "./queue.ts";

const MAX_PLANS = 50;
/** A time that has only just passed means now. */
const GRACE_MS = 5 * MINUTE;

const At = Moment.describe(
  "A time, `now`, or `next` for the next free slot. A time without an offset is in the site's time zone.",
);
const Text = z
  .string()
  .max(8000)
  .describe("Words of your own, in place of the template's or the model's.");

const Picture = PictureInput.describe("For this share alone, in place of the post's.");

export const PlanRequest = z.strictObject({
  postId: PostId.optional().describe("Without it, the share is a note, which needs `text`."),
  connectionId: z.string().max(64),
  at: At.optional(),
  text: Text.optional(),
  picture: Picture.optional(),
  images: NoteImages.optional(),
});
export const OwnWords = {
  text: Text.optional(),
  usualText: z
    .boolean()
    .optional()
    .describe("Brings back the usual words, as a blank `text` does."),
};
export const PlanEdit = withOtherShapes(
  z.strictObject({
    at: At.optional(),
    position: z.int().min(1).optional().describe("Its place in the queue. 1 takes the next slot."),
    ...OwnWords,
    picture: Picture.optional(),
  }),
  blankMeansUsual,
);

export function blankMeansUsual(edit: unknown): unknown {
  return isRecord(edit) && typeof edit.text === "string" && !edit.text.trim()
    ? { ...edit, usualText: true }
    : edit;
}

/** Plans a note, or a share of a public post. The same request again, while that waits or has just gone, gives the same share. */
export async function planShare(
  site: Site,
  { connectionId, ...request }: z.output<typeof PlanRequest>,
  { keyId, idempotencyKey }: { keyId?: string; idempotencyKey?: string },
): Promise<Share> {
  const when = whenOf(site, request.at) ?? "now";
  const text = plainText(request.text ?? "") || undefined;
  const picture = request.picture && pictureFrom(request.picture, site.url);
  const [connection, post] = await Promise.all([
    getConnection(site, connectionId),
    subjectOf(site, { ...request, text }, idempotencyKey),
  ]);
  const postId = post.id;
  const integration = await getIntegration(connection.integrationId);
  const { name } = integration.metadata;
  assertPlanIncludes(site, integration.metadata);
  if (!Object.values(eventsOf(integration)).flat().includes("post.published"))
    throw invalidField(
      "connectionId",
      `${name} takes no posts. Choose another connection.`,
      "unsupported",
      { channel: name },
    );
  if (isNote(postId) && !takesNotes(integration))
    throw invalidField("postId", `is required, since ${name} takes no notes.`, "unsupported", {
      channel: name,
    });
  assertTakesText(integration, text);
  const plan = planFor(when, connection, clock.now());
  if (request.postId === undefined)
    await tryCommit((batch) =>
      batch.create(postRef(site.id, postId), recordOfNote(post, clock.now())),
    );

  const shares = (await readWhere(collectionOf(site.id, "shares"), "postId", postId))
    .map(({ data }) => data)
    .filter((share) => share.connectionId === connectionId);
  const plans = shares.filter(({ isPlanned }) => isPlanned);
  if (plans.filter(({ state }) => state === "planned").length >= MAX_PLANS)
    throw conflict(
      "too_many_plans",
      `A post may have ${MAX_PLANS} planned shares on a connection. Cancel one first.`,
      { maximum: MAX_PLANS },
    );
  const now = clock.now();
  // The same request makes a new plan once the one that it made has ended. One that has only just
  // gone out does not count: its caller may have lost the reply.
  const ended = plans.filter(
    ({ standing, settledAt = 0 }) =>
      standing !== "pending" && !(standing === "done" && now - settledAt < GRACE_MS),
  );
  const keyFor = (round: number): string => {
    const key = JSON.stringify([when, text, round, ...(picture ? [picture] : [])]);
    const id = planIdOf(connection, postId, key);
    return ended.some(({ deliveryId }) => deliveryId === id) ? keyFor(round + 1) : key;
  };
  const key = idempotencyKey ?? keyFor(0);
  // One post on many connections is one announcement, and each further share of it is another.
  // What is planned for later is no flood, however fast it is typed in.
  const isFlood =
    plan.at <= now + site.floodGuard.windowMinutes * MINUTE &&
    !plan.inSlot &&
    !integration.isFeed &&
    (await isFlooding(site, `${postId} ${plans.length} ${Math.floor(now / HOUR)}`));
  const retelling = retellingFor(integration, shares);
  const wanted = { plan, text, picture, keyId, isFlood, retelling };
  const stored = await storePlan(site, connection, postId, { key, ...wanted });
  // The one with this key may have been moved since.
  const { at = 0, inSlot } = stored.plan ?? {};
  const isAsAsked =
    idempotencyKey ||
    (inSlot === plan.inSlot && (inSlot || Math.max(at, now) === Math.max(plan.at, now)));
  const delivery = isAsAsked
    ? stored
    : await storePlan(site, connection, postId, { key: randomId("plan"), ...wanted });
  // A pick of the same post has now lost its rest.
  if (connection.settings.evergreen) await reviewSlots(connection);
  return getShare(site, firstShareIdOf(delivery.id));
}

async function subjectOf(
  site: Site,
  { postId, text, images }: Pick<z.output<typeof PlanRequest>, "postId" | "text" | "images">,
  key: string | undefined,
): Promise<AdaptablePost> {
  if (postId !== undefined && images)
    throw invalidField("images", "is only for a note. For a post, send picture.images.");
  if (postId !== undefined && (text || !isNote(postId))) return knownPost(site, postId);
  if (!text) throw noteWithoutText();
  return noteOf(site, { text, images }, key);
}

/** Gives a share that has yet to go another time, place, picture or words. Blank words bring back the usual ones. */
export async function movePlan(
  site: Site,
  id: string,
  edit: z.output<typeof PlanEdit>,
  keyId: string | undefined,
): Promise<Share> {
  const when = whenOf(site, edit.at);
  const text = plainText(edit.text ?? "") || undefined;
  const picture = edit.picture && pictureFrom(edit.picture, site.url);
  const { postId, deliveryId, connectionId, integrationId = "" } = await getShare(site, id);
  if (isNote(postId) && edit.usualText && !text) throw noteWithoutText();
  if (text) assertTakesText(await getIntegration(integrationId), text);
  if (edit.position && when !== undefined && when !== "next")
    throw invalidField("position", "is only for the queue. Leave out at, or send at: next.");
  const connection = await connectionOf(site, connectionId);
  await actOn(site, deliveryId, (delivery, now) => {
    assertUnsent(delivery, id);
    if (isHeldForOwner(delivery))
      throw conflict(
        "held_for_owner",
        "The share is held until an administrator sends or discards it.",
      );
    if ((text || picture) && when === undefined && delivery.reason?.code === "in_digest")
      throw invalidField(
        text ? "text" : "picture",
        "has no place in a digest. Send `at` too, and the post goes by itself.",
        "not_with_digest",
      );
    if (when === undefined && !text && !picture && !edit.usualText) return delivery;
    const editorsChoice = text || edit.usualText ? { text } : delivery.editorsChoice;
    return move(delivery, "schedule", now, {
      ...(when !== undefined && retimed(delivery, planFor(when, connection, now), now)),
      ...(text && isNote(postId) && { postTitle: titleOfNote(text) }),
      editorsChoice,
      picture: picture ?? delivery.picture,
      askedAt: undefined,
      by: signed(keyId, now),
      wakeAt: now,
      reason: reason("planned"),
    });
  });
  if (edit.position) await moveInQueue(site, connection, deliveryId, edit.position);
  return getShare(site, id);
}

/** A pick that a person has given a time is theirs, and no longer Crier's to drop. */
function retimed(delivery: Delivery, chosen: Plan, now: number): Partial<DeliveryState> {
  const { repeat, sendAt, isPick } = delivery.plan ?? {};
  const place = delivery.slotFor && !isPick ? delivery.place : now;
  return {
    plan: { ...chosen, repeat, sendAt },
    place: chosen.inSlot ? place : delivery.place,
    slotAt: undefined,
  };
}

export async function cancelPlan(site: Site, id: string): Promise<Share> {
  const { deliveryId } = await getShare(site, id);
  const { digestId } = (await read(deliveryRef(site.id, deliveryId)))?.data ?? {};
  const isStranded =
    digestId && (await read(deliveryRef(site.id, digestId)))?.data.status === "failed";
  await actOn(site, deliveryId, (delivery, now) => {
    if (delivery.suspended)
      return { ...delivery, suspended: undefined, reason: reason("cancelled_by_user") };
    if (delivery.status === "cancelled") return delivery;
    assertUnsent(isStranded ? { ...delivery, digestId: undefined } : delivery, id);
    return cancelled(delivery, now, reason("cancelled_by_user"));
  });
  return getShare(site, id);
}

export function assertTakesText(
  { ignoresCustomText, metadata }: Integration,
  text: string | undefined,
): void {
  if (text && ignoresCustomText)
    throw invalidField("text", `has no place on ${metadata.name}. Leave it out.`, "unsupported", {
      channel: metadata.name,
    });
}

type When = number | "now" | "next";

function planFor(when: When, connection: Connection | undefined, now: number): Plan {
  if (when !== "next") return { at: when === "now" ? now : Math.max(when, now) };
  if (connection?.settings.slots?.length) return { at: now, inSlot: true };
  throw invalidField(
    "at",
    "cannot be next, since the connection has no slots. Give it some, or send a time.",
    "no_slots",
  );
}

function whenOf(site: Site, text: string | undefined): When | undefined {
  const word = text?.toLowerCase();
  if (word === "now" || word === "next") return word;
  const at = parsePlannedMoment(text, site.timeZone, "at");
  if (at !== undefined && at < clock.now() - GRACE_MS)
    throw invalidField(
      "at",
      "is in the past. Send a later time, or leave it out to share now.",
      "in_the_past",
    );
  return at;
}

function assertUnsent(delivery: Delivery, id: string): void {
  const share = shareOf(delivery);
  if (
    share?.id === id &&
    share.state === "planned" &&
    delivery.status !== "sending" &&
    !delivery.digestId
  )
    return;
  throw conflict(
    "no_longer_waiting",
    "The share is no longer waiting: it has gone out, is going, or has ended.",
  );
}
