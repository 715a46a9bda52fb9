import type { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { conflict, invalidField } from "../../../platform/errors.ts";
import { randomId } from "../../../platform/ids.ts";
import { readWhere } from "../../../platform/store/reads.ts";
import { tryCommit } from "../../../platform/store/writes.ts";
import { HOUR, MINUTE } from "../../../platform/time.ts";
import { plainText } from "../../content/html/html-to-text.ts";
import type { AdaptablePost } from "../../contracts/Integration.ts";
import { isNote } from "../../contracts/post.ts";
import { isFlooding } from "../../dispatch/alerts/flood-guard.ts";
import { eventsOf } from "../../model/connection/abilities.ts";
import { retellingFor } from "../../model/delivery/retelling.ts";
import type { Share } from "../../model/delivery/share.ts";
import { firstShareIdOf } from "../../model/delivery/share-of.ts";
import { noteOf, noteWithoutText, recordOfNote, takesNotes } from "../../model/post/note.ts";
import { pictureFrom } from "../../model/post/post-media.ts";
import { assertPlanIncludes, type Site } from "../../model/site/site.ts";
import { getShare } from "../../reports/shares.ts";
import { knownPost } from "../../store/current-post.ts";
import { getIntegration } from "../../store/integrations.ts";
import { planIdOf, storePlan } from "../../store/plans.ts";
import { collectionOf, postRef } from "../../store/refs.ts";
import { reviewSlots } from "../../store/slots.ts";
import { getConnection } from "../connections/lifecycle.ts";
import { assertTakesText, GRACE_MS, type PlanRequest, planFor, whenOf } from "./plan-input.ts";

const MAX_PLANS = 50;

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
  const retelling = retellingFor(integration, connection.settings, shares);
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
