import { z } from "zod";
import { setAt } from "../../../platform/json.ts";
import { readAll } from "../../../platform/store/reads.ts";
import type { Connection } from "../../model/connection/connection.ts";
import type { Site } from "../../model/site/site.ts";
import { allConnections } from "../../store/queries.ts";
import { sourcesOf } from "../../store/sources.ts";
import { SiteEdit } from "../sites/sites.ts";

const Fields = z.record(z.string(), z.unknown());

/** What `POST /v1/setups` takes, before it has been checked. */
export const ExportedSetup = z.looseObject({
  id: z.string(),
  url: z.string(),
  connections: z.array(
    z.object({
      id: z.string().optional(),
      channel: z.string(),
      name: z.string(),
      config: Fields,
      settings: Fields,
    }),
  ),
  sources: z.array(z.looseObject({ type: z.string() })),
});
type ExportedSetup = z.output<typeof ExportedSetup>;

/** The setup that would change nothing in a site. Each secret that is set is there, and blank. */
export async function setupOf(site: Site): Promise<ExportedSetup> {
  const connections = (await readAll(allConnections(site.id))).map(({ data }) => data);
  const keyOf = ({ integrationId, name }: Connection): string =>
    `${integrationId} ${name.toLowerCase()}`;
  const namesakes = Map.groupBy(connections, keyOf);
  // An old file must not end a later suspension.
  const own = Object.entries(site).filter(
    ([field]) => field in SiteEdit.shape && field !== "suspended",
  );
  return {
    id: site.id,
    url: site.url,
    ...Object.fromEntries(own),
    connections: connections.map((each) => ({
      id: namesakes.get(keyOf(each))?.length === 1 ? undefined : each.id,
      ...connectionSetupOf(each),
    })),
    sources: (await sourcesOf(site.id)).map((each) =>
      each.type === "feed" ? { type: each.type, url: each.url } : { type: each.type, secret: "" },
    ),
  };
}

function connectionSetupOf(connection: Connection): ExportedSetup["connections"][number] {
  const { integrationId: channel, name, settings, secretFields } = connection;
  const config = structuredClone(connection.config);
  for (const field of secretFields) setAt(config, field, "");
  return { channel, name, config, settings };
}
