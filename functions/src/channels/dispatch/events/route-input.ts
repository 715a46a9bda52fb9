import { clock } from "../../../platform/clock.ts";
import { count } from "../../../platform/store/reads.ts";
import { DAY } from "../../../platform/time.ts";
import { MAX_HELD, whyStopped } from "../../model/admission/admission.ts";
import { takesTurns } from "../../model/admission/lane.ts";
import { isAnnouncement } from "../../model/post/event.ts";
import { isReturn } from "../../model/post/post-record.ts";
import { route } from "../../model/routing/route.ts";
import type { Candidate, Route, RouteInput } from "../../model/routing/routing.ts";
import type { Site } from "../../model/site/site.ts";
import { countPost } from "../../store/counters.ts";
import { heldFor } from "../../store/queries.ts";
import type { StoredHistory } from "../../store/shares.ts";
import { NO_HISTORY, readHistory } from "../../store/shares.ts";
import { candidatesOf } from "../../store/twins.ts";
import { alertOwner } from "../alerts/alerts.ts";
import { isFlooding } from "../alerts/flood-guard.ts";
import { crowdedConnections } from "../provider/in-flight.ts";
import type { EventSnapshot } from "./event-snapshot.ts";

/** What routing goes by, for all of the site's connections or, in a replay, for one. */
export async function routeInputOf(
  { site, seen: { data: event }, record }: EventSnapshot,
  replayFor?: string,
): Promise<RouteInput & { history: StoredHistory }> {
  const [all, history] = await Promise.all([
    candidatesOf(site),
    record && (isAnnouncement(event.type) || isReturn(record, event))
      ? readHistory(site.id, record)
      : NO_HISTORY,
  ]);
  const done = new Set(event.routedSoFar?.map(({ connectionId }) => connectionId));
  const candidates = all.filter(
    ({ connection: { id } }) => (replayFor ?? id) === id && !done.has(id),
  );
  const isReplay = replayFor !== undefined;
  return {
    site,
    event,
    record,
    history,
    candidates,
    isReplay,
    crowded: crowdedConnections(),
    full: isReplay ? undefined : await fullConnections(site, candidates),
    now: clock.now(),
  };
}

async function fullConnections(site: Site, candidates: Candidate[]): Promise<Set<string>> {
  const holding = candidates
    .filter(
      ({ connection, integration }) =>
        takesTurns(site, connection) &&
        integration &&
        whyStopped({ site, connection, integration }),
    )
    .map(({ connection }) => connection.id);
  const counts = await Promise.all(holding.map((id) => count(heldFor(site.id, id))));
  return new Set(holding.filter((_, index) => (counts[index] ?? 0) >= MAX_HELD));
}

/** Tells the owner, once a day, of each connection that can hold no more. */
export async function reportFull({ site, candidates, full, now }: RouteInput): Promise<void> {
  for (const { connection } of candidates.filter(({ connection }) => full?.has(connection.id)))
    await alertOwner(site, {
      kind: "failed",
      cause: ["full", connection.id, Math.floor(now / DAY)],
      words: (say) => ({ title: say.full(connection.name), text: say.fullAdvice }),
    });
}

/** Routes an event, and has it counted where the route depends on a count. */
export async function routeAndCount(input: RouteInput): Promise<Route> {
  const { site, event, isReplay } = input;
  let counted = input;
  let result = route(counted);
  if (result.counting.length > 0) {
    const areNth = await Promise.all(
      result.counting.map((each) => countPost(each, event.postId ?? "")),
    );
    const passedOver = new Set(
      result.counting.filter((_, index) => !areNth[index]).map(({ id }) => id),
    );
    counted = { ...counted, passedOver };
    result = route(counted);
  }
  const isFlood =
    result.isAnnouncedToPeople &&
    !isReplay &&
    (event.isSuspect || (await isFlooding(site, event.id)));
  return isFlood ? route({ ...counted, isFlood }) : result;
}
