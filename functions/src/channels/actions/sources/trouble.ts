import { DAY } from "../../../platform/time.ts";
import { alertOwner } from "../../dispatch/alerts/alerts.ts";
import type { Site } from "../../model/site/site.ts";
import { needsOwner, type Source } from "../../model/source/source.ts";

/** Tells the owner once of a run of failures, and of one that comes and goes at most daily. */
export async function reportTrouble(site: Site, source: Source): Promise<void> {
  const { id, name, failure } = source;
  if (!failure || !needsOwner(source)) return;
  if (needsOwner({ ...source, failure: { ...failure, count: failure.count - 1 } })) return;
  await alertOwner(site, {
    kind: "source",
    cause: [id, Math.floor(failure.since / DAY)],
    words: (say) => ({ title: say.sourceFailing(name), text: failure.message }),
  });
}
