// Every write to a connection goes through here, so that caches and waiting deliveries hear of it.

import { isDeepStrictEqual } from "node:util";
import type { Batch } from "../../platform/store/batch.ts";
import { change, commit } from "../../platform/store/writes.ts";
import type { Connection } from "../model/connection/connection.ts";
import { statusOf } from "../model/connection/connection.ts";
import { wantsUpkeep } from "../model/upkeep/schedule.ts";
import { haveSameSetup } from "./credentials.ts";
import { forgetFailures } from "./lanes.ts";
import { askForReview, wakeLane } from "./queues.ts";
import { connectionRef, siteRef } from "./refs.ts";

export async function storeNewConnection(connection: Connection): Promise<void> {
  const { siteId, id, predecessors, settings } = connection;
  const hasToCatchUp = settings.evergreen || (predecessors && wantsUpkeep(settings));
  await commit((batch) => {
    batch.upsert(connectionRef(siteId, id), connection);
    raiseVersion(batch, siteId, settings);
    if (hasToCatchUp) askForReview(batch, siteId, id);
  });
  if (hasToCatchUp) await wakeLane(siteId, id);
}

/** As `change`. If the change can alter a verdict, the connection's waiting deliveries are reviewed. */
export async function changeConnection(
  { siteId, id }: Pick<Connection, "siteId" | "id">,
  edit: (current: Connection) => Connection | Promise<Connection>,
): Promise<Connection | undefined> {
  let isNewSetup = false;
  let needsReview = false;
  const changed = await change(
    connectionRef(siteId, id),
    async (before) => {
      const next = await edit(before);
      isNewSetup = next !== before && !(await haveSameSetup(before, next));
      return next;
    },
    {
      alongside(batch, next, before) {
        raiseVersion(batch, siteId, next.settings);
        const isRevived = statusOf(before) !== "active" && statusOf(next) === "active";
        if (isNewSetup || isRevived)
          forgetFailures(batch, siteId, id, { andStatedWait: isNewSetup });
        if (!isNewSetup && isDeepStrictEqual(admissionFields(before), admissionFields(next)))
          return;
        askForReview(batch, siteId, id);
        needsReview = true;
      },
    },
  );
  if (needsReview) await wakeLane(siteId, id);
  return changed?.data;
}

export async function removeConnection({ siteId, id }: Connection): Promise<void> {
  await commit((batch) => {
    batch.delete(connectionRef(siteId, id));
    raiseVersion(batch, siteId);
    askForReview(batch, siteId, id);
  });
  await wakeLane(siteId, id);
}

function admissionFields({ pause, fault, discardedAt, settings }: Connection): unknown[] {
  return [pause, fault?.kind, discardedAt, settings];
}

function raiseVersion(batch: Batch, siteId: string, settings: Connection["settings"] = {}): void {
  const set = settings.fullPost ? { keepsHtml: true } : undefined;
  batch.patch(siteRef(siteId), { add: { connectionsVersion: 1 }, set });
}
