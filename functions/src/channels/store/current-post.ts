import { read, readAll, type Seen } from "../../platform/firestore.ts";
import type { StoredEvent } from "../model/event.ts";
import { applyEvent, emptyRecord, type PostRecord } from "../model/post-record.ts";
import { collectionOf, postRef } from "./refs.ts";

export interface CurrentPost {
  record: PostRecord;
  stored: Seen<PostRecord> | undefined;
  pending: Seen<StoredEvent>[];
}

/** A post as of every accepted event, including those whose trigger has not yet run. */
export async function readCurrentPost(siteId: string, postId: string): Promise<CurrentPost> {
  // In this order, an event that is dispatched between the two reads is seen in one or both.
  const pending = await readAll(collectionOf(siteId, "events").where("pendingFor", "==", postId));
  const stored = await read(postRef(siteId, postId));
  const record = pending
    .map(({ data }) => data)
    .sort((a, b) => a.createdAt - b.createdAt)
    .reduce(applyEvent, stored?.data ?? emptyRecord(postId));
  return { record, stored, pending };
}
