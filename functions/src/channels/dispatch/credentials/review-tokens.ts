import { clock } from "../../../platform/clock.ts";
import { log } from "../../../platform/log.ts";
import { read } from "../../../platform/store/reads.ts";
import { DAY, HOUR, iso } from "../../../platform/time.ts";
import { isOAuthIntegration } from "../../contracts/Integration.ts";
import type { Connection } from "../../model/connection/connection.ts";
import { storeConnectLink } from "../../store/connect-links.ts";
import { findIntegration } from "../../store/integrations.ts";
import { connectionRef, siteRef } from "../../store/refs.ts";
import { isCredentialsFault } from "../../toolkit/results.ts";
import { resultOfError } from "../../toolkit/thrown.ts";
import { alertOwner } from "../alerts/alerts.ts";
import { changeIfUnchanged, setFault } from "../alerts/faults.ts";
import { Access } from "./access.ts";

/** Looks after tokens between posts: renews them, or warns that they will expire, or notes that they have. */
export async function reviewTokens(siteId: string, connectionId: string): Promise<void> {
  const [site, seen] = await Promise.all([
    read(siteRef(siteId)),
    read(connectionRef(siteId, connectionId)),
  ]);
  if (!site || !seen || (seen.data.dueAt ?? Infinity) > clock.now()) return;
  const integration = await findIntegration(seen.data.integrationId);
  const update = (used: Connection, changes: Partial<Connection>): Promise<unknown> =>
    changeIfUnchanged(used, (current) => ({ ...current, ...changes }));
  if (!integration) return void (await update(seen.data, { dueAt: undefined }));

  const access = await Access.open(site.data, integration, seen.data);
  if (access.canRenew) {
    const failure = await access.renew().then(
      () => undefined,
      (error: unknown) => resultOfError(error, false),
    );
    if (!failure) return;
    if (!isCredentialsFault(failure)) {
      return void (await update(access.connection, {
        dueAt: clock.now() + (failure.status === "transient_error" ? HOUR : DAY),
      }));
    }
  }

  const { expiresAt = 0 } = access.record.tokens ?? {};
  if (expiresAt > clock.now()) {
    log.warn("Access expires soon", { siteId, connectionId });
    // Whoever reads the alert gets the link, which is safe since only the same account can renew.
    const isLinked =
      isOAuthIntegration(integration) && seen.data.account && !integration.unavailableReason?.();
    const renewal = { integrationId: seen.data.integrationId, connectionId };
    await alertOwner(site.data, {
      kind: "expiring",
      cause: [connectionId, expiresAt],
      words: (say) => ({
        title: say.expiring(seen.data.name),
        text:
          say.expiringAdvice(iso(expiresAt).slice(0, 10)) + (isLinked ? ` ${say.linkAdvice}` : ""),
      }),
      link: isLinked
        ? async () => (await storeConnectLink(siteId, undefined, renewal)).url
        : undefined,
    });
    await update(access.connection, { expiresAt, dueAt: expiresAt });
  } else {
    const message = `Access to ${integration.metadata.name} has expired. Connect it again.`;
    await setFault(site.data, access.connection, { kind: "credentials", message });
    await update(access.connection, { dueAt: undefined });
  }
}
