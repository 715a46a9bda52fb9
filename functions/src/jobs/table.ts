// Every kind of background work: the alarm that says it is due, and what does it. A task only names
// a row and an id, and the sweep goes through the same rows, so neither can know a job that the other does not.

import { checkDaily } from "../channels/actions/connections/daily-check.ts";
import { runSource } from "../channels/actions/sources/job.ts";
import { reviewTokens } from "../channels/dispatch/credentials/review-tokens.ts";
import { dispatchEvent } from "../channels/dispatch/events/dispatch-event.ts";
import { forgetPost } from "../channels/dispatch/privacy/forget-post.ts";
import { fillSlots } from "../channels/dispatch/slots/fill.ts";
import { readFigures } from "../channels/dispatch/upkeep/figures.ts";
import { reconcileShare } from "../channels/dispatch/upkeep/reconcile.ts";
import { drainLane } from "../channels/dispatch/waiting/drain.ts";
import { wakeDelivery } from "../channels/dispatch/waiting/wake.ts";
import { countDays } from "../channels/store/counts.ts";
import { WAKE_FIELDS } from "../channels/store/migrations/documents.ts";
import { sitesToUpgrade, upgradeSite } from "../channels/store/migrations/upgrade.ts";
import {
  dueBy,
  removalsToCheck,
  sitesToCount,
  sitesWithCapsToRenew,
} from "../channels/store/queries.ts";
import type { Collections } from "../channels/store/refs.ts";
import { finishRemoval } from "../channels/store/sites.ts";
import { tidyLanes } from "../channels/store/tidy-lanes.ts";
import { renewCaps } from "../channels/store/usage.ts";
import type { JobName } from "../platform/runtime.ts";
import type { Query } from "../platform/store/refs.ts";
import { SECOND } from "../platform/time.ts";

interface Job {
  /** The documents whose alarm is overdue. The field that each query is ordered by is the alarm. */
  due(now: number): Query<unknown>[];
  /** The field that has the id to run it with, if that is not `id`. */
  idField?: "connectionId";
  /** With nothing due, as after a doubled task, it does nothing. */
  run(siteId: string, id: string, postId?: string): Promise<void>;
}

/** Time for a task that is only a little late to arrive by itself. */
const TASK_GRACE_MS = 20 * SECOND;

const alarm =
  (collection: keyof Collections, fields: string[], graceMs = 0): Job["due"] =>
  (now) =>
    fields.map((field) => dueBy(collection, field, now - graceMs));

export const JOBS: Record<JobName, Job> = {
  events: {
    due: alarm("events", WAKE_FIELDS),
    run: (siteId, eventId, postId) => dispatchEvent({ siteId, eventId, postId }),
  },
  deliveries: { due: alarm("deliveries", WAKE_FIELDS, TASK_GRACE_MS), run: wakeDelivery },
  queues: {
    due: alarm("queues", ["wakeAt"], TASK_GRACE_MS),
    idField: "connectionId",
    run: drainLane,
  },
  lanes: { due: () => [], run: tidyLanes },
  slots: {
    due: alarm("slots", ["wakeAt"], TASK_GRACE_MS),
    idField: "connectionId",
    run: fillSlots,
  },
  shares: { due: alarm("shares", ["wakeAt"]), run: reconcileShare },
  figures: { due: alarm("shares", ["figuresAt"]), idField: "connectionId", run: readFigures },
  tokens: { due: alarm("connections", ["dueAt"]), run: reviewTokens },
  checks: { due: alarm("connections", ["checkAt"]), run: checkDaily },
  sources: { due: alarm("sources", ["wakeAt"], TASK_GRACE_MS), run: runSource },
  forgetting: { due: alarm("posts", ["forgetAt"]), run: forgetPost },
  counts: { due: (now) => [sitesToCount(now)], run: countDays },
  caps: { due: (now) => [sitesWithCapsToRenew(now)], run: renewCaps },
  upgrades: { due: () => [sitesToUpgrade()], run: upgradeSite },
  deletions: { due: (now) => [removalsToCheck(now)], run: finishRemoval },
};
