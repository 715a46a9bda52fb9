import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { readAll } from "../../../platform/store/reads.ts";
import { iso } from "../../../platform/time.ts";
import { FieldName } from "../../content/template/fields.ts";
import type { Connection } from "../../model/connection/connection.ts";
import { withTermRenamed } from "../../model/connection/rules.ts";
import type { Site } from "../../model/site/site.ts";
import { changeConnection } from "../../store/connections.ts";
import { allConnections } from "../../store/queries.ts";

const Name = z.string().min(1).max(500);

export const TermRename = z.object({
  field: FieldName.describe("Such as `categories`, `tags` or `terms.genre`."),
  from: Name,
  to: Name,
});

/** Has every rule that names a term follow it. Resolves to how many connections that changed. */
export async function renameTerm(site: Site, rename: z.output<typeof TermRename>): Promise<number> {
  const at = iso(clock.now());
  const renamed = (connection: Connection): Connection => {
    const { settings } = connection;
    const { rules, evergreen } = settings;
    const next = {
      ...settings,
      ...(rules && { rules: withTermRenamed(rules, rename, at) }),
      ...(evergreen?.rules && {
        evergreen: { ...evergreen, rules: withTermRenamed(evergreen.rules, rename, at) },
      }),
    };
    return isDeepStrictEqual(next, settings) ? connection : { ...connection, settings: next };
  };
  const all = await readAll(allConnections(site.id));
  const concerned = all.map(({ data }) => data).filter((each) => renamed(each) !== each);
  for (const connection of concerned) await changeConnection(connection, renamed);
  return concerned.length;
}
