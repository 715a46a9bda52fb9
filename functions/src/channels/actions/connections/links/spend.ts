import { clock } from "../../../../platform/clock.ts";
import { CrierError } from "../../../../platform/errors.ts";
import { deleteEach, tryCommit } from "../../../../platform/store/writes.ts";
import { LOCK_MS } from "../../../../platform/time.ts";
import type { Connection } from "../../../model/connection/connection.ts";
import type { Site } from "../../../model/site/site.ts";
import { connectionOf } from "../../../store/connection-cache.ts";
import { type Found, findPass } from "../../../store/passes.ts";
import type { Actor, ConnectLink } from "../../../store/records.ts";

export interface OpenLink {
  seen: Found<"connectLinks">["seen"];
  link: ConnectLink;
  site: Site;
  /** The one that it renews. */
  connection?: Connection;
  /** For the audit log. */
  actor: Actor;
}

/** Throws unless the link still works. */
export async function openLink(token: string): Promise<OpenLink> {
  const { seen, site } = (await findPass("connectLinks", token)) ?? {};
  const { connectionId, keyId } = seen?.data ?? {};
  const connection = site && connectionId ? await connectionOf(site.data, connectionId) : undefined;
  if (!seen || !site || (connectionId && !connection))
    throw new CrierError(
      "not_found",
      "This link has been used, has expired or has been revoked. Ask whoever sent it for a new one.",
    );
  const actor = { role: "admin", keyId, onBehalfOf: "a connect link" } as const;
  return { seen, link: seen.data, site: site.data, connection, actor };
}

/** Does the one thing that a link allows. A try that fails, as with a mistyped password, leaves it usable. */
export async function spending<T>({ seen, link }: OpenLink, work: () => Promise<T>): Promise<T> {
  const now = clock.now();
  const isOurs =
    (link.busyUntil ?? 0) <= now &&
    (await tryCommit((batch) => batch.replace(seen, { ...link, busyUntil: now + LOCK_MS })));
  if (!isOurs) throw new CrierError("conflict", "This link is being used just now.");
  const result = await work().catch(async (error: unknown) => {
    await tryCommit((batch) => batch.patch(seen.ref, { set: { busyUntil: undefined } }));
    throw error;
  });
  await deleteEach([seen.ref]);
  return result;
}
