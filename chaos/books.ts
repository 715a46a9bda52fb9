import { z } from "zod";
import { AGENT_ROWS, type Books } from "./judge/truth.ts";
import type { Delivery } from "./people/editor.ts";
import type { Site } from "./people/site.ts";

const Rows = z.array(
  z.object({
    id: z.string(),
    status: z.string(),
    connectionId: z.string(),
    sentAt: z.string().nullable(),
  }),
);

const Page = z.object({
  data: z.array(z.object({ id: z.string(), status: z.string(), sentAt: z.string().optional() })),
});

const NOTICES = ["alert.raised", "connection.test"];

/** Asks each of a site's reports about the same messages. */
export async function booksOf({ name, client, agent }: Site, logged: Delivery[]): Promise<Books> {
  const file = await client("GET /v1/deliveries/export", { format: "json" });
  const { overall } = await client("GET /v1/analytics");
  return {
    name,
    log: logged.filter(({ digestId, eventType }) => !digestId && !NOTICES.includes(eventType)),
    exported: Rows.parse(await file.json()).filter(({ status }) => status !== "in_digest"),
    toldToAgent: Page.parse(await agent("list_deliveries", { limit: AGENT_ROWS })).data,
    analytics: overall.connections,
  };
}
