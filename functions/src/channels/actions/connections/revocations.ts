// What a provider tells Crier when a person removes its app there, or asks for their data to be deleted.

import { CrierError } from "../../../platform/errors.ts";
import { read, readAll } from "../../../platform/store/reads.ts";
import { isRevocableIntegration, type Revocation } from "../../contracts/grants.ts";
import type { Integration } from "../../contracts/Integration.ts";
import { changeIfUnchanged, setFault } from "../../dispatch/alerts/faults.ts";
import type { Connection } from "../../model/connection/connection.ts";
import { registry } from "../../registry.ts";
import { openCredentials, sealCredentials } from "../../store/credentials.ts";
import { connectionsOfAccount } from "../../store/queries.ts";
import { siteRef } from "../../store/refs.ts";
import { leaveTarget } from "./targets.ts";

/** Ends the person's grants on every site. `forget` also removes all that says who they were. */
export async function honorRevocation(
  body: string,
  { forget }: { forget: boolean },
): Promise<void> {
  // Channels that share an app share its one callback, so each is asked.
  const notices = (await registry().all()).filter(isRevocableIntegration).flatMap((integration) => {
    const revocation = integration.readRevocation(body);
    return revocation ? [{ integration, revocation }] : [];
  });
  if (notices.length === 0)
    throw new CrierError(
      "invalid_request",
      "signed_request: is not signed by any of this deployment's apps.",
    );
  for (const { integration, revocation } of notices) {
    const found = await readAll(connectionsOfAccount(revocation.accountId));
    for (const { data } of found.filter(
      (each) => each.data.integrationId === integration.metadata.id,
    ))
      await endGrant(integration, data, revocation, forget);
  }
}

async function endGrant(
  { metadata: { name } }: Integration,
  connection: Connection,
  { issuedAt }: Revocation,
  forget: boolean,
): Promise<void> {
  const site = (await read(siteRef(connection.siteId)))?.data;
  const { tokens, ...kept } = await openCredentials(connection);
  const { at = 0, isPasted = false } = tokens?.grant ?? {};
  if (!site || isPasted || at > issuedAt) return;
  const message = `The person who connected this has removed Crier's access at ${name}. Connect it again.`;
  // Its tokens say which account it leads to, and a connection that replaces it must know.
  const lastAddresses = tokens ? await leaveTarget(site, connection) : connection.lastAddresses;
  const sealed = await sealCredentials(connection, kept);
  const ended =
    (await setFault(site, connection, { kind: "credentials", message })) &&
    (await changeIfUnchanged(connection, (current) => ({
      ...current,
      ...{ sealed, lastAddresses, renewal: undefined, expiresAt: undefined, dueAt: undefined },
      ...(forget && { account: undefined, facts: {}, health: undefined }),
    })));
  // The provider calls again after an error, and then meets the connection as it has become.
  if (!ended) throw new CrierError("conflict", "A connection changed meanwhile. Send this again.");
}
