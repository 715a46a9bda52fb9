import type { Client } from "./index.ts";

type Page = { data: unknown[]; nextCursor: string | null };

/**
 * All that Crier shows of one site, as the pieces of a JSON file. It comes through the API, and so has
 * no secret. The client must be that of an admin, or the operator's for that site.
 */
export async function* siteData(crier: Client): AsyncGenerator<string> {
  const limit = 500;
  const lists: Record<string, (cursor?: string) => Promise<Page>> = {
    connections: (cursor) => crier("GET /v1/connections", { cursor, limit }),
    sources: () => crier("GET /v1/sources"),
    posts: (cursor) => crier("GET /v1/posts", { cursor, limit: 100 }),
    shares: (cursor) => crier("GET /v1/shares", { cursor, limit, since: "1971-01-01" }),
    deliveries: (cursor) => crier("GET /v1/deliveries", { cursor, limit }),
    events: (cursor) => crier("GET /v1/events", { cursor }),
    audit: (cursor) => crier("GET /v1/audit", { cursor, limit }),
  };
  yield `{"site": ${JSON.stringify((await crier("GET /v1/site")).site)}`;
  for (const [name, readPage] of Object.entries(lists)) {
    yield `,\n"${name}": [`;
    let [cursor, separator]: [string | undefined, string] = [undefined, ""];
    do {
      const page: Page = await readPage(cursor);
      for (const item of page.data) {
        yield `${separator}\n${JSON.stringify(item)}`;
        separator = ",";
      }
      cursor = page.nextCursor ?? undefined;
    } while (cursor);
    yield "\n]";
  }
  yield "}\n";
}
