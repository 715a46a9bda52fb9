import { isDeepStrictEqual } from "node:util";
import { clock } from "../../platform/clock.ts";
import { FORMAT } from "../../platform/format.ts";
import { perRuntime } from "../../platform/runtime.ts";
import { createSerializer } from "../../platform/serial.ts";
import { read } from "../../platform/store/reads.ts";
import type { Ref } from "../../platform/store/refs.ts";
import { commit, retryingConflicts } from "../../platform/store/writes.ts";
import { type Cap, capsReachedBy, monthOf, type Usage } from "../model/site/limits.ts";
import type { Site } from "../model/site/site.ts";
import { connectionsOf } from "./connection-cache.ts";
import { reviewLanes } from "./queues.ts";
import { refOf, siteRef } from "./refs.ts";

const inTurn = perRuntime(createSerializer);

export function usageRef(siteId: string, at: number = clock.now()): Ref<Usage> {
  return refOf(siteId, "aiUsage", monthOf(at).name);
}

export async function readUsage(siteId: string): Promise<Usage> {
  return (await read(usageRef(siteId)))?.data ?? { format: FORMAT };
}

/**
 * Changes this month's use and, in the same commit, which caps the site says are reached. Admission
 * goes by that, and so reads nothing more. Resolves to those caps.
 */
export async function changeUsage(
  siteId: string,
  edit: (usage: Usage, site: Site) => Usage,
): Promise<Cap[]> {
  const { site, reached = [] } = await inTurn()(siteId, () =>
    retryingConflicts(async () => {
      const now = clock.now();
      const ref = usageRef(siteId, now);
      const [seen, stored] = await Promise.all([read(siteRef(siteId)), read(ref)]);
      if (!seen || seen.data.deletedAt) return {};
      const site = seen.data;
      const usage = edit(stored?.data ?? { format: FORMAT }, site);
      const reached = capsReachedBy(site, usage);
      const [capsReached, capsEndAt] = reached.length > 0 ? [reached, monthOf(now).endsAt] : [];
      await commit((batch) => {
        // Even if it is unchanged, so that of two who decide at once, one must look again.
        batch.save(ref, stored, usage);
        if (!isDeepStrictEqual([capsReached, capsEndAt], [site.capsReached, site.capsEndAt]))
          batch.replace(seen, { ...site, capsReached, capsEndAt });
      });
      return { site, reached };
    }),
  );
  if (site?.capsReached?.some((cap) => !reached.includes(cap)))
    await reviewLanes(siteId, [...(await connectionsOf(site)).keys()]);
  return reached;
}

/** With a new month, what the caps held goes out. */
export async function renewCaps(siteId: string): Promise<void> {
  const { capsEndAt = Infinity } = (await read(siteRef(siteId)))?.data ?? {};
  if (capsEndAt <= clock.now()) await changeUsage(siteId, (usage) => usage);
}
