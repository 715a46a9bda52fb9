import type { SlotState } from "../channels/model/admission/queue.ts";
import { alarmAt } from "../channels/model/alarm.ts";
import { restored } from "../channels/model/delivery/restored.ts";
import { UNCLAIMED } from "../channels/model/site/site.ts";
import { isSameSite } from "../channels/model/site/site-url.ts";
import { changeEach, writeDelivery } from "../channels/store/deliveries.ts";
import { queueOf } from "../channels/store/queries.ts";
import { acrossSites, collectionOf, SITES, siteRef } from "../channels/store/refs.ts";
import { removeSiteData } from "../channels/store/sites.ts";
import { clock } from "../platform/clock.ts";
import { CrierError } from "../platform/errors.ts";
import type { StoredDocument } from "../platform/format.ts";
import { FORMAT } from "../platform/format.ts";
import type { Batch } from "../platform/store/batch.ts";
import { count, read, readAll, readPages } from "../platform/store/reads.ts";
import type { Query, Ref, Seen } from "../platform/store/refs.ts";
import { commit, deleteEach } from "../platform/store/writes.ts";
import type { BackupDocument } from "./export.ts";

/** It is there from a restore's first page to its end, so that one that is cut short can be run again. */
interface Restore extends StoredDocument {
  backupId: string;
}

const RESTORE: Ref<Restore> = { path: "operations/restore" };

/** Resolves if the backup may be restored here. It changes nothing. */
export async function assertRestorable(backupId: string): Promise<void> {
  const begun = (await read(RESTORE))?.data.backupId;
  if (begun === backupId) return;
  const [sites, apps] = await Promise.all([
    readAll({ ...SITES, limit: 2 }),
    count({ parent: "", collection: "apps", limit: 1 }),
  ]);
  const [{ data: site } = {}, another] = sites;
  // A first start makes a site that waits to be claimed, and that is nobody's data yet.
  const isUsed =
    site &&
    (!isSameSite(site.url, UNCLAIMED.url) ||
      (await count(collectionOf(site.id, "connections"))) > 0);
  if (begun || isUsed || another || apps > 0)
    throw new CrierError(
      "conflict",
      "This deployment already has data, so nothing was changed. Restore into a new one.",
    );
}

export async function beginRestore(backupId: string): Promise<void> {
  await assertRestorable(backupId);
  if (await read(RESTORE)) return;
  for (const { data } of await readAll(SITES)) await removeSiteData(data.id);
  await commit((batch) => batch.create(RESTORE, { format: FORMAT, backupId }));
}

/** Storing a page twice is harmless. */
export async function restorePage(backupId: string, documents: BackupDocument[]): Promise<void> {
  await assertBegun(backupId);
  await commit((batch) => {
    for (const document of documents) writeRestored(batch, document);
  });
}

export async function finishRestore(backupId: string): Promise<void> {
  await assertBegun(backupId);
  for await (const page of readPages(acrossSites("slots")))
    for (const seen of page) await restoreQueue(seen);
  for await (const page of readPages({ ...SITES, fields: [] }))
    await commit((batch) => {
      for (const { ref } of page) batch.patch(ref, { set: { isRestoring: undefined } });
    });
  await deleteEach([RESTORE]);
}

/** What waits for a slot is in doubt only if one has come since the backup. */
async function restoreQueue({ ref, data }: Seen<SlotState>): Promise<void> {
  const { siteId, connectionId, nextAt = 0 } = data;
  if (nextAt > clock.now()) return;
  await changeEach(queueOf(siteId, connectionId), (delivery) => restored(delivery, clock.now()));
  await commit((batch) => batch.patch(ref, { set: { filledAt: clock.now() } }));
}

export async function isRestoring(): Promise<boolean> {
  return (await read(RESTORE)) !== undefined;
}

export async function assertNotRestoring(): Promise<void> {
  if (await isRestoring())
    throw new CrierError(
      "conflict",
      "A restore into this deployment has not finished. Run crier restore again with the same file.",
    );
}

async function assertBegun(backupId: string): Promise<void> {
  if ((await read(RESTORE))?.data.backupId !== backupId)
    throw new CrierError("conflict", "No restore of this backup has begun.");
}

function writeRestored(batch: Batch, { path, data }: BackupDocument): void {
  const [, siteId = "", collection] = path.split("/");
  const now = clock.now();
  const asStored = <T extends StoredDocument>(from: Query<T>): T =>
    from.migrate?.(data as T) ?? (data as T);
  batch.delete({ path });
  if (collection === "deliveries") {
    const delivery = asStored(collectionOf(siteId, collection));
    const next = delivery.slotFor ? delivery : restored(delivery, now);
    if (next !== delivery) return void writeDelivery(batch, undefined, next);
  }
  if (collection === "events") {
    const event = asStored(collectionOf(siteId, collection));
    if (!event.routings || event.leasedFor !== undefined)
      return void batch.create(
        { path },
        { ...event, isRestored: true, ...(event.wakeAt && alarmAt(now, event.id)) },
      );
  }
  if (collection === "sources" && data.type === "feed")
    return void batch.writes.push({ kind: "create", path, data: { ...data, isRestored: true } });
  const isSite = path === siteRef(siteId).path;
  batch.writes.push({ kind: "create", path, data: isSite ? { ...data, isRestoring: true } : data });
}
