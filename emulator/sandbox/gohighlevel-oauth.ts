import { createHash, randomUUID } from "node:crypto";
import type { Context, Hono } from "hono";
import type { World } from "./host.ts";
import { oauthServer, type SandboxUser } from "./oauth.ts";

/** An account named `agency2…` is an agency that has installed the app in two sub-accounts. */
function subAccountsOf({ id, account }: Omit<SandboxUser, "scopes">): string[] | undefined {
  const count = /^agency(\d)/.exec(account)?.[1];
  return count
    ? Array.from({ length: Number(count) }, (_, index) => `${id}${index + 1}`)
    : undefined;
}

const keyOf = (token = ""): string => `swapped:${createHash("sha256").update(token).digest("hex")}`;

/** GoHighLevel's consent and tokens. Returns a function that says which sub-account a request may reach. */
export function highLevelOAuth(
  app: Hono,
  world: World,
): (c: Context) => Omit<SandboxUser, "account"> | undefined {
  const userOf = oauthServer(app, world, {
    name: "GoHighLevel",
    appIds: ["gohighlevel"],
    paths: { authorize: "/v2/oauth/chooselocation", token: "/oauth/token" },
    clientAuth: "form",
    extras: (id, account) =>
      subAccountsOf({ id, account })
        ? { userId: id, userType: "Company", companyId: id, isBulkInstallation: true }
        : { userId: id, userType: "Location", companyId: "agency", locationId: id },
    codeSeconds: 600,
    accessSeconds: 86_399,
    refreshes: () => true,
  });
  const refuse = (c: Context): Response => c.json({ statusCode: 401, message: "Invalid JWT" }, 401);

  app.get("/oauth/installedLocations", (c) => {
    const user = userOf(c);
    const ids = user && user.id === c.req.query("companyId") && subAccountsOf(user);
    if (!ids) return refuse(c);
    return c.json({
      locations: ids.map((_id) => ({ _id, name: `Sub-account ${_id}`, address: "" })),
    });
  });
  app.post("/oauth/locationToken", async (c) => {
    const [user, { companyId, locationId }] = [userOf(c), await c.req.parseBody()];
    if (!user || user.id !== companyId) return refuse(c);
    if (!subAccountsOf(user)?.includes(String(locationId)))
      return c.json({ statusCode: 400, message: "The app is not installed in this location" }, 400);
    const access_token = `location_${user.account}_${randomUUID()}`;
    world.state.set(keyOf(`Bearer ${access_token}`), {
      id: String(locationId),
      scope: user.scopes.join(" "),
    });
    return c.json({ access_token, locationId, userId: user.id, expires_in: 86_399 });
  });

  return (c) => {
    const swapped = world.state.get(keyOf(c.req.header("authorization")));
    if (swapped) return { id: String(swapped.id), scopes: String(swapped.scope).split(" ") };
    const user = userOf(c);
    return user && !subAccountsOf(user) ? user : undefined;
  };
}
