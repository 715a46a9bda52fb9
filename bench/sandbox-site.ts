import { randomBytes, randomUUID } from "node:crypto";
import { createClient } from "../client/index.ts";
import { followCallback, giveConsent } from "../emulator/consent.ts";
import type { Stack } from "../emulator/stack.ts";
import { getAt } from "../functions/src/platform/json.ts";

export const SITE_URL = "https://example.com";

interface Publishing {
  /** The ids of those whose stand-ins are connected. */
  channels: string[];
  settings?: { video: boolean };
  /** What each post has besides a title and a link. */
  posts: object[];
}

export async function publishOnNewSite(
  { baseUrl, operatorKey, sandbox }: Stack,
  { channels, settings, posts }: Publishing,
): Promise<void> {
  const operator = createClient({ baseUrl, key: operatorKey });
  const { keys } = await operator("POST /v1/sites", { name: "Benchmark", url: SITE_URL });
  const admin = createClient({ baseUrl, key: keys.admin });
  for (const { integrationId, account, oauthAppIds } of sandbox.providers) {
    if (!channels.includes(integrationId)) continue;
    const connection = { integrationId, settings, ...account(randomBytes(16).toString("hex")) };
    if (oauthAppIds) {
      const request = { ...connection, returnUrl: SITE_URL };
      const { authorizeUrl } = await admin("POST /v1/connections/oauth", request);
      await followCallback(await giveConsent(authorizeUrl, { account: "benchmark" }));
    } else await admin("POST /v1/connections", connection);
  }
  for (const fields of posts) {
    const id = randomUUID();
    const post = { id, title: id, url: `${SITE_URL}/${id}`, ...fields };
    await admin("POST /v1/events", { id, type: "post.published", siteUrl: SITE_URL, post });
  }
}

/** The reasons and warnings of all deliveries. */
export function troubleIn({ database }: Stack): string {
  const remarks = database
    .documents()
    .filter(([path]) => path.includes("/deliveries/"))
    .flatMap(([, delivery]) => [getAt(delivery, "reason.message"), delivery.warnings].flat())
    .filter(Boolean);
  return [...new Set(remarks)].join(" ");
}
