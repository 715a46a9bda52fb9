import { z } from "zod";
import type { HttpReply } from "../../platform/outbound/http.ts";

/** How a token endpoint refuses. */
export const OAuthError = z.union([
  z.object({ error: z.string(), error_description: z.string().optional() }),
  // Meta has two forms of its own.
  z
    .object({ error: z.object({ type: z.string(), message: z.string() }) })
    .transform(({ error }) => ({ error: error.type, error_description: error.message })),
  z
    .object({ error_type: z.string(), error_message: z.string() })
    .transform((said) => ({ error: said.error_type, error_description: said.error_message })),
]);

/** Meta has no code of its own for a wrong app id or secret, so its words have to tell. */
const META_REFUSES_APP =
  /^(Error validating (client secret|application)|Invalid client[ _](id|secret))/i;

/** The provider's words, if it refuses the operator's app and not an owner's grant. */
export function appRefusalIn(reply: HttpReply): string | undefined {
  const { error = "", error_description: words = error } = reply.json(OAuthError) ?? {};
  const isRefused =
    error === "OAuthException"
      ? META_REFUSES_APP.test(words)
      : error === "invalid_client" || error === "unauthorized_client";
  return isRefused ? words : undefined;
}
