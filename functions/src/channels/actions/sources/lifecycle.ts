import type { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { CrierError, notFound } from "../../../platform/errors.ts";
import { read } from "../../../platform/store/reads.ts";
import { commit } from "../../../platform/store/writes.ts";
import { alarmAt } from "../../model/alarm.ts";
import type { Site } from "../../model/site/site.ts";
import { dueNow, type Source } from "../../model/source/source.ts";
import { refOf, sourceRef } from "../../store/refs.ts";
import { changeSource, wakeSource } from "../../store/sources.ts";
import type { Resumption } from "../connections/lifecycle.ts";
import { runSource } from "./job.ts";

export async function getSource(site: Site, id: string): Promise<Source> {
  const seen = await read(sourceRef(site.id, id));
  if (!seen) throw notFound("source");
  return seen.data;
}

export function pauseSource(site: Site, id: string): Promise<Source> {
  return changeOwn(site, id, (source) =>
    source.pausedAt ? source : { ...source, pausedAt: clock.now(), ...alarmAt(undefined, id) },
  );
}

/** What was published during the pause is announced now, or goes only to the archive. */
export async function resumeSource(
  site: Site,
  id: string,
  { held }: z.output<typeof Resumption>,
): Promise<Source> {
  const resumed = await changeOwn(site, id, (source) => {
    if (!source.pausedAt) return source;
    const discarded: Source =
      source.type === "feed"
        ? { ...source, isDiscarding: true }
        : { ...source, waiting: undefined };
    const next = held === "discard" ? discarded : source;
    return dueNow({ ...next, pausedAt: undefined }, clock.now());
  });
  await wakeSource(resumed);
  return resumed;
}

/** Reads a feed at once, as a site's build may ask when it has finished. */
export async function readSourceNow(site: Site, id: string): Promise<Source> {
  await changeOwn(site, id, (source) => {
    if (source.type !== "feed")
      throw new CrierError("conflict", "Only a feed can be read. Ghost calls Crier by itself.");
    if (source.pausedAt) throw new CrierError("conflict", "The source is paused. Resume it first.");
    return dueNow(source, clock.now());
  });
  await runSource(site.id, id);
  return getSource(site, id);
}

/** Its posts stay, with their shares and whatever waits for them. */
export async function deleteSource(site: Site, id: string): Promise<void> {
  await getSource(site, id);
  await commit((batch) => {
    batch.delete(sourceRef(site.id, id));
    batch.delete(refOf(site.id, "seenItems", id));
  });
}

async function changeOwn(
  site: Site,
  id: string,
  edit: (source: Source) => Source,
): Promise<Source> {
  const changed = await changeSource(await getSource(site, id), edit);
  if (!changed) throw notFound("source");
  return changed;
}
