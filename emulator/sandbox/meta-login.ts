import { randomBytes } from "node:crypto";
import type { Hono } from "hono";
import { z } from "zod";
import { consentServer, sandboxApp } from "./consent-page.ts";
import type { World } from "./host.ts";
import { metaToken } from "./meta.ts";
import { userIdOf } from "./oauth.ts";

const HOUR_MS = 3_600_000;
const Code = z.object({ redirectUri: z.string(), until: z.number() });

/** Adds a consent page. Returns a function that trades its code, once, for a token of an hour. */
export function metaConsent(
  app: Hono,
  world: World,
  {
    name,
    appId,
    path,
    prefix,
  }: { name: string; appId: string; path: string; prefix: "EAAG" | "THAA" },
): (request: Record<string, unknown>) => string | undefined {
  // The sandbox's apps have not been through the review that these need.
  app.use(path, async (c, next) =>
    /\b(business_management|ads_read)\b/.test(c.req.query("scope") ?? "")
      ? c.text("Invalid Scopes", 400)
      : next(),
  );
  consentServer(app, path, { name, appIds: [appId] }, ({ account, scope, redirectUri }) => {
    const id = randomBytes(12).toString("hex");
    world.state.set(`code:${id}`, { redirectUri, until: world.now() + HOUR_MS });
    // What a person has granted an app adds up.
    const key = `scope:${userIdOf({ account })}`;
    world.state.set(key, { scope: [world.state.get(key)?.scope, scope].filter(Boolean).join(" ") });
    return `${id}_${account}`;
  });

  return ({ code, redirect_uri, client_id, client_secret }) => {
    const [id, account = ""] = String(code).split("_");
    const issued = Code.safeParse(world.state.get(`code:${id}`)).data;
    const { clientId, clientSecret } = sandboxApp(appId);
    const isProven =
      client_id === clientId &&
      client_secret === clientSecret &&
      issued?.redirectUri === redirect_uri;
    if (!issued || !isProven || issued.until < world.now()) return undefined;
    world.state.delete(`code:${id}`);
    return metaToken(prefix, { kind: "brief", account, expiresAt: world.now() + HOUR_MS, appId });
  };
}
