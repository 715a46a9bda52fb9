import { read } from "../../platform/firestore.ts";
import type { AdaptablePost, Integration } from "../contracts/Integration.ts";
import type { Delivery } from "../model/delivery.ts";
import { customTextFor } from "../model/message-context.ts";
import type { PostRecord } from "../model/post-record.ts";
import { eventRef } from "../store/refs.ts";

/**
 * A signed request repeats its body under the same id. A worker that dies leaves no copy of what it
 * sent, so its claim notes which version of the post that is, at no cost in writes.
 */
export function pinVersion(
  delivery: Delivery,
  integration: Integration,
  record: PostRecord | undefined,
): Delivery {
  const eventId = record?.postAsOf?.eventId;
  const carriesVersion = eventId !== undefined && delivery.eventType !== "post.unpublished";
  const isSigned = integration.signsRequests || integration.metadata.app;
  if (!isSigned || !carriesVersion || delivery.doubt) return delivery;
  return { ...delivery, pinned: { eventId, customText: customTextFor(delivery, record) } };
}

/** The post as it is now, or the pinned version if an attempt with that may have arrived. */
export async function versionToSend(
  delivery: Delivery,
  post: AdaptablePost,
  record: PostRecord | undefined,
): Promise<{ post: AdaptablePost; customText?: string }> {
  const { siteId, doubt, pinned } = delivery;
  if (!doubt || !pinned) return { post, customText: customTextFor(delivery, record) };
  const isEdited = pinned.eventId !== record?.postAsOf?.eventId;
  const event = isEdited ? await read(eventRef(siteId, pinned.eventId)) : undefined;
  return { post: event?.data.post ?? post, customText: pinned.customText };
}
