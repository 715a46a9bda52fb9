import type { Hono } from "hono";
import { html } from "hono/html";
import type { OAuthApp } from "../../functions/src/channels/contracts/services.ts";

export interface ConsentRules {
  name: string;
  appIds: string[];
  requiresPkce?: boolean;
  /** Parameters of the provider's own, without which its consent page refuses the request. */
  requires?: Record<string, string>;
}

export interface Consent {
  account: string;
  appId: string;
  scope: string;
  redirectUri: string;
  challenge?: string;
}

export function sandboxApp(appId: string): OAuthApp {
  return { clientId: `sandbox-${appId}`, clientSecret: `sandbox-secret-of-${appId}` };
}

const lacks = (given: Record<string, unknown>, required: Record<string, string> = {}): boolean =>
  Object.entries(required).some(([name, value]) => given[name] !== value);

/** Adds a consent page, which sends the browser back with the code that `codeFor` gives. */
export function consentServer(
  app: Hono,
  path: string,
  rules: ConsentRules,
  codeFor: (consent: Consent) => string,
): void {
  app.on(["GET", "POST"], path, async (c) => {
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
    const consent = {
      account,
      appId,
      scope: String(form.scope ?? scope).replaceAll(",", " "),
      redirectUri: redirect_uri,
      challenge: code_challenge,
    };
    back.search = String(
      new URLSearchParams(
        form.deny ? { error: "access_denied", state } : { code: codeFor(consent), state },
      ),
    );
    return c.redirect(back.href);
  });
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
    .split(/[ ,]/)
    .filter(Boolean)
    .map((each) => html`<li><code>${each}</code></li>`)}</ul>
<form method="post">
  <p><label>Account name <input name="account" value="demo" required></label></p>
  <button>Allow</button> <button name="deny" value="1">Deny</button>
</form>`;
}
