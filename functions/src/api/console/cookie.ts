import { parse, serialize } from "hono/utils/cookie";
import { config } from "../../platform/config.ts";
import { CrierError } from "../../platform/errors.ts";
import { SECOND } from "../../platform/time.ts";

/** Firebase Hosting, which gives the functions a custom domain, passes on no other cookie. */
const NAME = "__session";

export function sessionTokenOf({ headers }: Request): string | undefined {
  return parse(headers.get("cookie") ?? "", NAME)[NAME];
}

/** With no time to live, it makes the browser forget the session. */
export function sessionCookie(token: string, lifeMs: number): string {
  const { protocol, pathname } = new URL(`${config().baseUrl}/channelsApi`);
  return serialize(NAME, token, {
    path: pathname,
    maxAge: Math.floor(lifeMs / SECOND),
    httpOnly: true,
    secure: protocol === "https:",
    sameSite: "Strict",
  });
}

/**
 * Refuses what another page makes a browser send. SameSite alone would trust every subdomain. No other
 * origin can add the header, since Crier answers no CORS preflight.
 */
export function assertFromConsole({ method, headers }: Request): void {
  const isOwnPage = ["same-origin", "none"].includes(headers.get("sec-fetch-site") ?? "none");
  if (isOwnPage && (method === "GET" || headers.has("crier-console"))) return;
  throw new CrierError("forbidden", "Only the console's own pages may make this call.");
}
