import { createHmac, timingSafeEqual } from "node:crypto";
import { z } from "zod";
import { tryParseJson } from "../../../platform/json.ts";
import { SECOND } from "../../../platform/time.ts";
import type { Revocation } from "../../contracts/grants.ts";
import type { OAuthApp } from "../../contracts/services.ts";

const Payload = z.object({
  algorithm: z.string().regex(/^HMAC-SHA256$/i),
  user_id: z.union([z.string(), z.int()]),
  issued_at: z.number().default(Infinity),
});

/** Reads the form that Meta posts to an app's deauthorize and data-deletion callbacks. */
export function readSignedRequest(body: string, app: OAuthApp | undefined): Revocation | undefined {
  const [signature = "", encoded = ""] =
    new URLSearchParams(body).get("signed_request")?.split(".") ?? [];
  if (!app) return undefined;
  const given = Buffer.from(signature, "base64url");
  const expected = createHmac("sha256", app.clientSecret).update(encoded).digest();
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined;
  const payload = Payload.safeParse(
    tryParseJson(Buffer.from(encoded, "base64url").toString()),
  ).data;
  // The time is in whole seconds, and a grant from within that second is ended too.
  return (
    payload && { accountId: String(payload.user_id), issuedAt: (payload.issued_at + 1) * SECOND }
  );
}
