// A target outlives its connections: one that comes to it takes on the shares of those that left.

import { isDeepStrictEqual } from "node:util";
import { clock } from "../../../platform/clock.ts";
import { FORMAT } from "../../../platform/format.ts";
import { derivedId } from "../../../platform/ids.ts";
import { read, readEach } from "../../../platform/store/reads.ts";
import { idOf } from "../../../platform/store/refs.ts";
import { commit, retryingConflicts } from "../../../platform/store/writes.ts";
import type { Connection, Predecessor } from "../../model/connection/connection.ts";
import { relatedAt } from "../../model/connection/targets.ts";
import type { Site } from "../../model/site/site.ts";
import { changeConnection } from "../../store/connections.ts";
import { targetKeyOf } from "../../store/migrations/target-key.ts";
import { refOf } from "../../store/refs.ts";
import { candidatesOf, fingerprintsOf } from "../../store/twins.ts";

const MAX_PREDECESSORS = 50;

/** `next` with its target noted, if that is new or is not the one that it had as `before`. */
export async function retargeted(
  site: Site,
  before: Connection | undefined,
  next: Connection,
): Promise<Connection> {
  const key = await targetKeyOf(site);
  const [left, reached] = [
    before ? await fingerprintsOf(site, key, before) : [],
    await fingerprintsOf(site, key, next),
  ];
  if (isDeepStrictEqual(left, reached)) return next;
  if (before) await leaveTarget(site, before);

  const found = await readEach(reached.map((id) => refOf(site.id, "targets", id)));
  const byAddress = reached.map(
    (id) => found.find(({ ref }) => idOf(ref) === id)?.data.connections ?? [],
  );
  return {
    ...withPredecessors(next, relatedAt(byAddress, next.id)),
    target: derivedId(...reached),
    lastAddresses: undefined,
  };
}

/**
 * Notes that a connection led to its target until now, and resolves to the fingerprints of that. Call
 * it before the connection goes or moves.
 */
export async function leaveTarget(
  site: Site,
  connection: Connection,
  isDeleted?: true,
): Promise<string[]> {
  const leaving = [
    ...(connection.predecessors ?? []),
    { id: connection.id, until: clock.now(), isDeleted },
  ];
  const key = await targetKeyOf(site);
  // Also without its facts: until a successor's first health check, only its config identifies it.
  const fingerprints = await Promise.all(
    [connection, { ...connection, facts: {} }].map((each) => fingerprintsOf(site, key, each)),
  );
  const left = [...new Set([...fingerprints.flat(), ...(connection.lastAddresses ?? [])])];
  for (const fingerprint of left) {
    const ref = refOf(site.id, "targets", fingerprint);
    await retryingConflicts(async () => {
      const seen = await read(ref);
      const next = {
        format: FORMAT,
        connections: merged(seen?.data.connections, leaving),
      } as const;
      await commit((batch) => batch.save(ref, seen, next));
    });
  }
  for (const { connection: other, related } of await candidatesOf(site)) {
    const link = related.find(({ id, until }) => id === connection.id && until === undefined);
    const handedOn = leaving.map((each) => ({
      ...each,
      isPartial: link?.isPartial ?? each.isPartial,
    }));
    if (link) await changeConnection(other, (current) => withPredecessors(current, handedOn));
  }
  return left;
}

function withPredecessors(connection: Connection, more: Predecessor[]): Connection {
  const predecessors = merged(connection.predecessors, more).filter(
    ({ id }) => id !== connection.id,
  );
  return predecessors.length > 0 ? { ...connection, predecessors } : connection;
}

function merged(earlier: Predecessor[] | undefined, later: Predecessor[]): Predecessor[] {
  return [...new Map([...(earlier ?? []), ...later].map((each) => [each.id, each])).values()].slice(
    -MAX_PREDECESSORS,
  );
}
