import { createHash, randomBytes } from "node:crypto";
import type { Context, Hono } from "hono";
import { html } from "hono/html";
import { z } from "zod";
import type { OAuthApp } from "../../functions/src/channels/contracts/services.ts";
import type { World } from "./host.ts";

export interface OAuthRules {
  name: string;
  appIds: string[];
  paths: { authorize: string; token: string; revoke?: string };
  clientAuth: "basic" | "form";
  requiresPkce?: boolean;
  codeSeconds: number;
  /** Absent for tokens that never expire. */
  accessSeconds?: number;
  /** A refresh token is issued if this allows it for the scopes granted. Each works once. */
  refreshes?(scopes: string[]): boolean;
  /** The `error` for a refresh token that is unknown or used. `invalid_grant` if unset. */
  badRefreshError?: string;
  /** The `error` for a wrong client secret. `invalid_client` if unset. */
  badAppError?: string;
  /** A refresh token works again and again, and a refresh brings no new one. */
  keepsRefreshToken?: boolean;
  /** Parameters of the provider's own, without which its consent page refuses the request. */
  requires?: Record<string, string>;
  /** Fields of the provider's own in a token reply. */
  extras?(userId: string, account: string): object;
}

const Grant = z.object({
  kind: z.enum(["code", "access", "refresh"]),
  account: z.string(),
  appId: z.string(),
  scope: z.string(),
  expiresAt: z.number().optional(),
  redirectUri: z.string().optional(),
  challenge: z.string().optional(),
});
type Grant = z.output<typeof Grant>;

export interface SandboxUser {
  /** All digits, and the same for every grant of one account. */
  id: string;
  /** The name that was given on the consent page. */
  account: string;
  scopes: string[];
}

export function sandboxApp(appId: string): OAuthApp {
  return { clientId: `sandbox-${appId}`, clientSecret: `sandbox-secret-of-${appId}` };
}

const sha256 = (text: string): Buffer => createHash("sha256").update(text).digest();
const userIdOf = ({ account }: Grant): string => String(sha256(account).readUInt32BE());
const lacks = (given: Record<string, unknown>, required: Record<string, string> = {}): boolean =>
  Object.entries(required).some(([name, value]) => given[name] !== value);

/** Adds a consent page and token endpoints. Returns a function that says whose token a request bears. */
export function oauthServer(
  app: Hono,
  world: World,
  rules: OAuthRules,
): (c: Context) => SandboxUser | undefined {
  // Stored by hash, like a real provider's, so that the state folder holds no token.
  const keyOf = (token: string): string => `token:${sha256(token).toString("hex")}`;

  function issue(grant: Grant, seconds?: number): string {
    const token = `${grant.kind}_${grant.account}_${randomBytes(12).toString("hex")}`;
    world.state.set(keyOf(token), {
      ...grant,
      account: "",
      expiresAt: seconds && world.now() + seconds * 1000,
    });
    return token;
  }

  function find(kind: Grant["kind"], token: unknown): Grant | undefined {
    const grant = Grant.safeParse(world.state.get(keyOf(String(token)))).data;
    const isLive = grant?.kind === kind && (grant.expiresAt ?? Infinity) > world.now();
    return isLive ? { ...grant, account: String(token).split("_")[1] ?? "" } : undefined;
  }

  function appOf(c: Context, form: Record<string, unknown>): string | undefined {
    const basic = Buffer.from(
      c.req.header("authorization")?.replace("Basic ", "") ?? "",
      "base64",
    ).toString();
    const presented =
      rules.clientAuth === "basic" ? basic : `${form.client_id}:${form.client_secret}`;
    return rules.appIds.find((id) => Object.values(sandboxApp(id)).join(":") === presented);
  }

  app.on(["GET", "POST"], rules.paths.authorize, async (c) => {
    const {
      client_id,
      redirect_uri = "",
      response_type,
      state = "",
      scope = "",
      code_challenge,
      code_challenge_method,
    } = c.req.query();
    const appId = rules.appIds.find((id) => sandboxApp(id).clientId === client_id);
    const back = URL.parse(redirect_uri);
    const lacksPkce = rules.requiresPkce && !(code_challenge && code_challenge_method === "S256");
    if (!appId || back?.hostname !== "127.0.0.1" || response_type !== "code" || lacksPkce)
      return c.text("Invalid authorization request.", 400);
    if (lacks(c.req.query(), rules.requires)) return c.text("A parameter is missing.", 400);
    if (c.req.method === "GET") return c.html(consentPage(rules.name, scope));

    const form = await c.req.parseBody();
    const account = String(form.account).replace(/[^a-z\d]/gi, "");
    const grant = {
      kind: "code",
      account,
      appId,
      scope: String(form.scope ?? scope),
      redirectUri: redirect_uri,
      challenge: code_challenge,
    } as const;
    back.search = String(
      new URLSearchParams(
        form.deny
          ? { error: "access_denied", state }
          : { code: issue(grant, rules.codeSeconds), state },
      ),
    );
    return c.redirect(back.href);
  });

  app.post(rules.paths.token, async (c) => {
    const form = await c.req.parseBody();
    const appId = appOf(c, form);
    if (!appId) return c.json({ error: rules.badAppError ?? "invalid_client" }, 401);
    const isRefresh = form.grant_type === "refresh_token";
    const presented = String(isRefresh ? form.refresh_token : form.code);
    const grant = find(isRefresh ? "refresh" : "code", presented);
    const isProven =
      isRefresh ||
      (form.grant_type === "authorization_code" &&
        form.redirect_uri === grant?.redirectUri &&
        (!grant?.challenge ||
          grant.challenge === sha256(String(form.code_verifier)).toString("base64url")));
    if (grant?.appId !== appId || !isProven)
      return c.json({ error: (isRefresh && rules.badRefreshError) || "invalid_grant" }, 400);

    const isKept = isRefresh && rules.keepsRefreshToken;
    if (!isKept) world.state.delete(keyOf(presented));
    return c.json({
      ...rules.extras?.(userIdOf(grant), grant.account),
      access_token: issue({ ...grant, kind: "access" }, rules.accessSeconds),
      refresh_token:
        !isKept && rules.refreshes?.(grant.scope.split(" "))
          ? issue({ ...grant, kind: "refresh" })
          : undefined,
      expires_in: rules.accessSeconds ?? 0,
      scope: grant.scope || null,
    });
  });

  if (rules.paths.revoke) {
    app.post(rules.paths.revoke, async (c) => {
      const form = await c.req.parseBody();
      if (!appOf(c, form)) return c.json({ error: "invalid_client" }, 401);
      world.state.delete(keyOf(String(form.token)));
      return c.json({ revoked: true });
    });
  }

  return (c) => {
    const grant = find("access", c.req.header("authorization")?.replace(/^(Bearer|OAuth) /, ""));
    return grant && { id: userIdOf(grant), account: grant.account, scopes: grant.scope.split(" ") };
  };
}

function consentPage(provider: string, scope: string): ReturnType<typeof html> {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sandbox ${provider}</title>
<link rel="icon" href="data:,">
<style>
  body { max-width: 26rem; margin: 12vh auto; padding: 0 1rem; font: 16px/1.5 system-ui, sans-serif; }
  input, button { padding: 0.5rem 1rem; font: inherit; }
  input { box-sizing: border-box; width: 100%; }
</style>
<h1>Sandbox ${provider}</h1>
<p>Crier asks to post on your behalf. This page stands in for ${provider}'s own, and nothing leaves this machine.</p>
<ul>${scope
    .split(" ")
    .filter(Boolean)
    .map((each) => html`<li><code>${each}</code></li>`)}</ul>
<form method="post">
  <p><label>Account name <input name="account" value="demo" required></label></p>
  <button>Allow</button> <button name="deny" value="1">Deny</button>
</form>`;
}
