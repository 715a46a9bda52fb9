import type { Client, OutputOf } from "../../client/index.ts";
import { counted } from "../../terminal/print.ts";
import { allPages } from "../pages.ts";
import type { Instance } from "../survey.ts";
import { describeUnreadable, MEND_UNREADABLE } from "../unreadable.ts";
import { type Check, failed, passed } from "./check.ts";
import { GoogleCommands } from "./google.ts";

export type Usage = OutputOf<"GET /v1/keyring/usage">[];

const MAX_NAMED = 5;

export function readUsage(crier: Client): Promise<Usage> {
  return allPages((cursor) => crier("GET /v1/keyring/usage", { cursor, limit: 500 }));
}

export function countByKey(usage: Usage, keyId: string): number {
  return usage.reduce((sum, { byKey }) => sum + (byKey[keyId] ?? 0), 0);
}

export function countByChannel(usage: Usage, integrationId: string): number {
  return usage.reduce((sum, { byIntegration }) => sum + (byIntegration[integrationId] ?? 0), 0);
}

export function checkKeyring(api: Instance, usage: Usage): Check {
  const unreadable = usage.flatMap((page) => page.unreadable);
  if (unreadable.length === 0) {
    const counts = api.keyIds.map((id) => `${countByKey(usage, id)} with ${id}`).join(", ");
    return passed("keyring", `Every stored secret opens: ${counts}.`);
  }
  const named = unreadable.slice(0, MAX_NAMED).map((each) => describeUnreadable(each, api.keyIds));
  const google = new GoogleCommands(api);
  return failed(
    "keyring",
    `${counted(unreadable.length, "document")} cannot be decrypted: ${named.join("; ")}.`,
    MEND_UNREADABLE,
    ...(api.dataDir
      ? [`Put the missing key back into ${api.dataDir}/secrets.json.`]
      : [
          google.gcloud("secrets versions list CRIER_SECRETS"),
          google.crier("secrets restore VERSION"),
        ]),
  );
}
