import type { OutputOf } from "../client/index.ts";

type Unreadable = OutputOf<"GET /v1/keyring/usage">["unreadable"][number];

export const MEND_UNREADABLE =
  "Put back any key that was removed or changed, with crier secrets restore. Otherwise delete the connection, or the app's document, and make it again.";

export function describeUnreadable({ path, keyId }: Unreadable, keyIds: string[]): string {
  if (keyId === undefined) return `${path} is damaged`;
  return keyIds.includes(keyId)
    ? `${path} does not open with the key ${keyId}`
    : `${path} needs the key ${keyId}, which is not in the keyring`;
}
