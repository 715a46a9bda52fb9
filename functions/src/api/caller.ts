import { resumeSession } from "../channels/actions/sites/sessions.ts";
import { oneLine } from "../channels/content/html/html-to-text.ts";
import { assertRestored, SITE_ID, type Site } from "../channels/model/site/site.ts";
import { authenticate } from "../channels/store/keys.ts";
import type { Actor } from "../channels/store/records.ts";
import { readSite } from "../channels/store/sites.ts";
import { CrierError, notFound } from "../platform/errors.ts";
import { assertFromConsole, sessionTokenOf } from "./console/cookie.ts";
import { countCall } from "./rate-limit.ts";

/** Who may call a route. An admin may do all that an editor may, and a viewer may read what an editor may. */
export type Access = "operator" | "admin" | "editor" | "admin or operator" | "any key";

export interface Caller {
  actor: Actor;
  /** Absent for the operator, unless the call names a site. */
  site?: Site;
  /** The same in each repeat of one request. */
  idempotencyKey?: string;
}

const KEY_NEEDED = {
  operator: "the operator key",
  admin: "the site's admin key",
  "admin or operator": "the site's admin key or the operator key",
  editor: "one of the site's own keys",
  "any key": "a key that may change things",
};

export async function identify(request: Request): Promise<Caller> {
  const { headers, url } = request;
  const token = headers.has("authorization") ? undefined : sessionTokenOf(request);
  const { actor, site } = await (token ? bySession(request, token) : byKey(request));
  const idempotencyKey = headers.get("idempotency-key") || undefined;
  const named = new URL(url).searchParams.get("siteId");
  if (!named || named === site?.id) return { actor, site, idempotencyKey };
  if (site)
    throw new CrierError("forbidden", "siteId: names another site. Use that site's own key.");
  const chosen = SITE_ID.test(named) && (await readSite(named));
  if (!chosen) throw notFound("site");
  return { actor, site: chosen, idempotencyKey };
}

async function byKey({ headers }: Request): Promise<Caller> {
  const key = /^bearer\s+(\S+)$/i.exec(headers.get("authorization") ?? "")?.[1];
  if (!key) throw unauthenticated("Authorization: is required. Send the header as Bearer KEY.");
  countCall(key);
  const holder = await authenticate(key);
  if (!holder)
    throw unauthenticated(
      "Authorization: this key is wrong or has been revoked. Ask the operator for a new one.",
    );
  const { site, ...actor } = holder;
  // Node reads a header as Latin-1, and a name arrives as UTF-8.
  const onBehalfOf = oneLine(Buffer.from(headers.get("crier-actor") ?? "", "latin1").toString())
    .slice(0, 100)
    .toWellFormed();
  return { site, actor: { ...actor, onBehalfOf: onBehalfOf || undefined } };
}

async function bySession(request: Request, token: string): Promise<Caller> {
  assertFromConsole(request);
  countCall(token);
  const found = await resumeSession(token);
  if (!found) throw unauthenticated("Your session has ended. Sign in again.");
  const { role, keyId, name = "the console" } = found.session;
  return { site: found.site, actor: { role, keyId, onBehalfOf: name } };
}

function unauthenticated(message: string): CrierError {
  return new CrierError("unauthenticated", message, { headers: { "www-authenticate": "Bearer" } });
}

export function authorize({ actor: { role }, site }: Caller, access: Access, isRead = false): void {
  if (site) assertRestored(site);
  const isAdmin = role === "admin" || (role === "operator" && site !== undefined);
  const isEditor = isAdmin || role === "editor" || (role === "viewer" && isRead);
  const isAllowed = {
    operator: role === "operator",
    admin: isAdmin,
    "admin or operator": isAdmin || role === "operator",
    editor: isEditor,
    "any key": isEditor || role === "operator",
  };
  if (isAllowed[access]) return;
  const held = role === "viewer" ? "a viewer key, which can only read" : `an ${role} key`;
  const needed = role === "viewer" && access === "editor" ? "an editor key" : KEY_NEEDED[access];
  throw new CrierError("forbidden", `Authorization: this is ${held}. This call needs ${needed}.`);
}
