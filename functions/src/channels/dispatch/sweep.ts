import type { Query } from "firebase-admin/firestore";
import { readPages, type StoredDocument } from "../../platform/firestore.ts";
import { log } from "../../platform/log.ts";
import { enqueue } from "../../platform/tasks.ts";
import { MINUTE, SECOND } from "../../platform/time.ts";
import { removeSiteData } from "../actions/delete-site.ts";
import { sites } from "../model/site.ts";
import { acrossSites } from "../store/refs.ts";

/** Time for a task that is only a little late to arrive by itself. */
const TASK_GRACE_MS = 20 * SECOND;
/** A sweep ends before the next one starts. What it leaves is still due then. */
export const BUDGET_MS: number = 50 * SECOND;

/**
 * Finds stranded work: a lost trigger, a lost task, a dead worker's claim, a half-done deletion,
 * and tokens that near their end.
 * It hands the work to tasks instead of doing it, so that one slow channel holds up no other.
 */
export async function sweep(): Promise<void> {
  const now = Date.now();
  const deadline = AbortSignal.timeout(BUDGET_MS);

  async function each<T extends StoredDocument>(
    name: string,
    query: Query<T>,
    handle: (found: T) => Promise<void>,
  ): Promise<void> {
    for await (const page of readPages(query)) {
      if (page.length > 0) log.info("Sweeping", { what: name, count: page.length });
      await Promise.all(page.map(({ data }) => handle(data)));
      if (deadline.aborted) return;
    }
  }

  const results = await Promise.allSettled([
    each(
      "events",
      acrossSites("events").where("dueAt", "<=", now).orderBy("dueAt"),
      ({ siteId, id, postId }) => enqueue({ siteId, eventId: id, ...(postId && { postId }) }, now),
    ),
    each(
      "deliveries",
      acrossSites("deliveries")
        .where("dueAt", "<=", now - TASK_GRACE_MS)
        .orderBy("dueAt"),
      ({ siteId, id }) => enqueue({ siteId, deliveryId: id }, now),
    ),
    each(
      "tokens",
      acrossSites("connections").where("dueAt", "<=", now).orderBy("dueAt"),
      ({ siteId, id }) => enqueue({ siteId, connectionId: id }, now),
    ),
    each(
      "sites",
      sites()
        .where("deletedAt", "<=", now - MINUTE)
        .orderBy("deletedAt"),
      ({ id }) => removeSiteData(id),
    ),
  ]);
  for (const result of results) {
    if (result.status === "rejected") log.error("Part of the sweep failed", result.reason);
  }
}
