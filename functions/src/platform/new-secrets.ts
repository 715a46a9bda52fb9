import { randomBytes } from "node:crypto";
import type { Secrets } from "./config.ts";

export const KEY_BYTES = 32;

export function newEncryptionKey(): string {
  return randomBytes(KEY_BYTES).toString("base64");
}

/** All that a new deployment needs, local or at Google. */
export function newSecrets(keyId: string): Pick<Secrets, "operatorKey" | "keyring"> {
  return {
    operatorKey: `crier_operator_${randomBytes(24).toString("hex")}`,
    keyring: { active: keyId, keys: { [keyId]: newEncryptionKey() } },
  };
}
