import { z } from "zod";
import { SITE_COLLECTIONS } from "../channels/store/refs.ts";
import { clock } from "../platform/clock.ts";
import { invalidField } from "../platform/errors.ts";
import { PROBE_SITE } from "../platform/probe-site.ts";
import { runtime } from "../platform/runtime.ts";
import { rowsOf } from "../platform/store/reads.ts";

/** A restore must not bring back what has been used or ended since. */
const LEFT_OUT = ["connectLinks", "consents", "sessions"];
/** In this order, a restore has stored what a document depends on before it comes to that one. */
const COLLECTIONS_IN_ORDER = [
  ...["apps", "sites"],
  ...SITE_COLLECTIONS.filter((name) => ![...LEFT_OUT, "deliveries", "events"].includes(name)),
  ...["deliveries", "events"],
];
/** A document may have 1 MiB, and those of these collections come near it. */
const LARGE = ["bodies", "events", "pictures", "posts", "seenItems"];
const PAGE = { bytes: 4_000_000, documents: 2000 };

export const BackupDocument = z.object({
  path: z
    .string()
    .regex(
      new RegExp(`^(apps/[\\w-]+|sites/\\w+(/(${SITE_COLLECTIONS.join("|")})/[\\w-]+)?)$`),
      "is not a place where Crier stores anything.",
    ),
  data: z.record(z.string(), z.unknown()),
});
export type BackupDocument = z.output<typeof BackupDocument>;

export const BackupPage = z.object({
  data: z.array(BackupDocument),
  nextCursor: z.string().nullable(),
});

/**
 * The documents as they are stored, secrets still encrypted. The cursor is the last one's path and
 * the moment of the first page, since a post without its deliveries, or the reverse, would be stuck.
 */
export async function exportPage(cursor: string | undefined): Promise<z.output<typeof BackupPage>> {
  const [last, at] = cursor?.split("@") ?? [undefined, await runtime().store.moment?.()];
  let index = last ? COLLECTIONS_IN_ORDER.indexOf(last.split("/").at(-2) ?? "") : 0;
  if (index < 0 || (at !== undefined && !/^\d{1,10}\.\d{9}$/.test(at)))
    throw invalidField("cursor", "is not a cursor. Send the nextCursor of the page before.");
  let [after, bytes] = [last, 0];
  const data: BackupDocument[] = [];
  while (index < COLLECTIONS_IN_ORDER.length) {
    const collection = COLLECTIONS_IN_ORDER[index] ?? "";
    const limit = LARGE.includes(collection) ? 20 : 100;
    const parent = ["apps", "sites"].includes(collection) ? "" : undefined;
    const rows = await rowsOf({
      collection,
      parent,
      limit,
      at,
      after: after ? { path: after } : undefined,
    });
    for (const { path, data: fields } of rows) {
      if (path.startsWith(`sites/${PROBE_SITE}/`) || Number(fields.expireAt) <= clock.now())
        continue;
      data.push({ path, data: fields });
      bytes += JSON.stringify(fields).length;
    }
    after = rows[limit - 1]?.path;
    if (!after) index++;
    else if (bytes > PAGE.bytes || data.length >= PAGE.documents)
      return { data, nextCursor: at ? `${after}@${at}` : after };
  }
  return { data, nextCursor: null };
}
