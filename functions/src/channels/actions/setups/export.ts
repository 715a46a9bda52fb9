import { setAt } from "../../../platform/json.ts";
import { readAll } from "../../../platform/store/reads.ts";
import type { Connection } from "../../model/connection/connection.ts";
import type { Site } from "../../model/site/site.ts";
import { allConnections } from "../../store/queries.ts";
import { SiteEdit } from "../sites/sites.ts";
import type { ConnectionSetup, SiteSetup } from "./setup.ts";

/** The setup that would change nothing in a site. Each secret that is set is there, and blank. */
export async function setupOf(site: Site): Promise<SiteSetup> {
  const connections = (await readAll(allConnections(site.id))).map(({ data }) => data);
  const keyOf = ({ integrationId, name }: Connection): string =>
    `${integrationId} ${name.toLowerCase()}`;
  const namesakes = Map.groupBy(connections, keyOf);
  const own = Object.entries(site).filter(([field]) => field in SiteEdit.shape);
  return {
    id: site.id,
    url: site.url,
    ...Object.fromEntries(own),
    connections: connections.map((each) => ({
      id: namesakes.get(keyOf(each))?.length === 1 ? undefined : each.id,
      ...connectionSetupOf(each),
    })),
  };
}

function connectionSetupOf(connection: Connection): ConnectionSetup {
  const { integrationId: channel, name, settings, secretFields } = connection;
  const config = structuredClone(connection.config);
  for (const field of secretFields) setAt(config, field, "");
  return { channel, name, config, settings };
}
