// The console's calls to its own service, which the session's cookie goes with.
import { addQueryArgs } from "@wordpress/url";
import type { Client } from "../client/index.ts";
import { requestOf } from "../client/request.ts";
import type { Problem } from "../functions/src/api/problem.ts";
import { Refusal } from "../wordpress/screens/shared/problems/refusal.ts";
import { crierPage, openedSiteId } from "./place.ts";

export const SIGNED_OUT = "crier:signed-out";

/** The address is relative to the console's own. */
export async function send<T>(
  method: string,
  url: string,
  body?: object,
  headers = {},
): Promise<T> {
  const reply = await fetch(url, {
    method,
    headers: { "content-type": "application/json", "crier-console": "1", ...headers },
    body: body && JSON.stringify(body),
  }).catch(() => {
    throw new Refusal("offline", "Crier cannot be reached. Check your connection, then try again.");
  });
  if (reply.ok) return reply.status === 204 ? (undefined as T) : reply.json();
  if (!reply.headers.get("content-type")?.includes("problem+json"))
    throw new Refusal("unavailable", `Crier answered HTTP ${reply.status}. Try again in a moment.`);
  const { code, detail, errors }: Problem = await reply.json();
  if (reply.headers.has("www-authenticate")) dispatchEvent(new Event(SIGNED_OUT));
  if (code === "forbidden" && detail.startsWith("siteId"))
    throw new Refusal(
      code,
      "This browser is signed in to another site. Sign in to this one again.",
    );
  if (code === "forbidden")
    throw new Refusal(code, "You are not allowed to do that. Ask an administrator.");
  throw new Refusal(code, detail, errors);
}

let siteId = openedSiteId;

/** Another tab may sign the browser in to another site, and this one's calls must not follow it there. */
export function keepToSite(id: string): void {
  siteId = id;
  crierPage.urls.export = addQueryArgs(crierPage.urls.export, { siteId });
}

/** The typed client, for the site that is shown. */
export function serviceWith(headers: object): Client {
  return (async (route: string, args?: object) => {
    const { method, path, body } = requestOf(route, args, siteId);
    return send(method, `..${path}`, body, headers);
  }) as Client;
}

export const service: Client = serviceWith({});
