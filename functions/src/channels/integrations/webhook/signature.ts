import { createHmac } from "node:crypto";
import type { Config } from "./config.ts";

const STANDARD_PREFIX = "whsec_";

export type SignatureStyle = Pick<Config, "signature" | "signatureHeader">;

interface Signed {
  id: string;
  /** Unix seconds. */
  timestamp: number;
  /** Exactly what is sent. */
  body: string;
}

/** The headers that prove a request. `secrets` has the current one first, then one being retired. */
export function signatureHeaders(
  { signature, signatureHeader }: SignatureStyle,
  secrets: string[],
  { id, timestamp, body }: Signed,
): Record<string, string> {
  if (signature === "standard") {
    const signatures = secrets.map(
      (secret) => `v1,${hmac(standardKey(secret), `${id}.${timestamp}.`, body).toString("base64")}`,
    );
    return {
      "webhook-id": id,
      "webhook-timestamp": String(timestamp),
      "webhook-signature": signatures.join(" "),
    };
  }
  // A receiver of this kind compares the whole header, so a second signature needs its own.
  const prefix = signature === "prefixed-hex" ? "sha256=" : "";
  const names = [signatureHeader, `${signatureHeader}-Previous`];
  return Object.fromEntries(
    secrets.map((secret, index) => [names[index], prefix + hmac(secret, body).toString("hex")]),
  );
}

/** Standard Webhooks signs with the bytes that a `whsec_` secret encodes. Any other is used as it is. */
function standardKey(secret: string): Buffer | string {
  return secret.startsWith(STANDARD_PREFIX)
    ? Buffer.from(secret.slice(STANDARD_PREFIX.length), "base64")
    : secret;
}

function hmac(key: Buffer | string, ...texts: string[]): Buffer {
  return texts.reduce((sum, text) => sum.update(text), createHmac("sha256", key)).digest();
}
