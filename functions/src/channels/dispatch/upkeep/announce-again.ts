import { derivedId } from "../../../platform/ids.ts";
import { readAll } from "../../../platform/store/reads.ts";
import type { Share } from "../../model/delivery/share.ts";
import { isOwedOnReturn } from "../../model/owed/sends.ts";
import type { StoredEvent } from "../../model/post/event.ts";
import type { PostRecord } from "../../model/post/post-record.ts";
import { isPublic, isReturn } from "../../model/post/post-record.ts";
import type { Site } from "../../model/site/site.ts";
import { loggedEvents } from "../../store/queries.ts";
import { readHistory } from "../../store/shares.ts";
import { keeperOf } from "../../store/twins.ts";
import { storeEvent } from "../ingest.ts";

/** Enough to get past the edits that a post had while it was private. */
const RECENT_EVENTS = 50;

/** Has a post that is back announced where these shares of it never arrived, or were removed. `cause` makes that once. */
export async function announceAgain(
  site: Site,
  record: PostRecord,
  shares: Share[],
  { id: cause, keyId, isRestored }: Pick<StoredEvent, "id" | "keyId" | "isRestored">,
  overtaken: StoredEvent[] = [],
): Promise<void> {
  if (!isPublic(record)) return;
  const keepers = await Promise.all(
    shares
      .filter(isOwedOnReturn)
      .map(({ connectionId, origin }) => keeperOf(site, connectionId, origin?.target)),
  );
  const missed = overtaken.flatMap(
    ({ connections, routings = [] }) =>
      connections ?? routings.map(({ connectionId }) => connectionId),
  );
  // Newest first, and the latest choice of a time stands.
  const times = overtaken.toReversed().flatMap(({ sendAt = {} }) => Object.entries(sendAt));
  const sendAt = times.length > 0 ? Object.fromEntries(times) : undefined;
  const connections = [...new Set([...keepers.flatMap((keeper) => keeper?.id ?? []), ...missed])];
  if (connections.length === 0) return;
  await storeEvent(site, {
    id: `sync_${derivedId(cause).slice(0, 20)}`,
    type: "post.published",
    ...{ postId: record.id, keyId, isRestored, connections, sendAt },
    ...{ isCommand: true, reshare: false, importing: false },
  });
}

/** Taking a post's password off sends only an update, which announces nothing by itself. */
export async function announceIfBack(
  site: Site,
  event: StoredEvent,
  record: PostRecord | undefined,
): Promise<void> {
  if (!record || event.type !== "post.updated" || !isReturn(record, event)) return;
  const [{ shares }, recent] = await Promise.all([
    readHistory(site.id, record),
    readAll({ ...loggedEvents(site.id, { postId: record.id }), limit: RECENT_EVENTS }),
  ]);
  await announceAgain(
    site,
    record,
    shares,
    event,
    recent.map(({ data }) => data).filter(wasOvertaken),
  );
}

/** A publication whose post had gone private by the time that it was routed. */
function wasOvertaken({ type, wasScrubbed, importing, routings }: StoredEvent): boolean {
  const isSkipped = routings?.some(({ skipped }) => skipped?.code === "post_private");
  return Boolean(type === "post.published" && wasScrubbed && !importing && isSkipped);
}
