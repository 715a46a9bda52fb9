import { writeFileSync } from "node:fs";
import { z } from "zod";
import { manifestSchema } from "../functions/src/channels/contracts/manifest.ts";
import { PAYLOADS } from "../functions/src/channels/integrations/webhook/payload.ts";
import { channelList } from "./channel-list.ts";
import { channelsPage } from "./channels-page.ts";
import { commandsPage } from "./commands-page.ts";
import { firestoreIndexes } from "./firestore-indexes.ts";
import { routesPage } from "./routes-page.ts";

/** The files that are written from the code, by their path from docs/. */
export function generatedDocs(): Map<string, string> {
  return new Map([
    ["channels.md", channelsPage()],
    ["routes.md", routesPage()],
    ["commands.md", commandsPage()],
    ["../functions/src/channels/integrations/index.ts", channelList()],
    ["../firestore.indexes.json", `${JSON.stringify(firestoreIndexes(), null, 2)}\n`],
    ["app-manifest.schema.json", `${JSON.stringify(manifestSchema(), null, 2)}\n`],
    ["webhook-payloads.schema.json", `${JSON.stringify(payloadSchemas(), null, 2)}\n`],
  ]);
}

// As input, a schema allows further keys, which a later version may add.
function payloadSchemas(): object {
  const definitions = Object.entries(PAYLOADS).map(([name, schema]) => {
    const { $schema: _, ...json } = z.toJSONSchema(schema, { io: "input" });
    return [name, json];
  });
  return {
    $schema: "https://json-schema.org/draft/2020-12/schema",
    $defs: Object.fromEntries(definitions),
  };
}

if (import.meta.main) {
  for (const [name, content] of generatedDocs())
    writeFileSync(new URL(`../docs/${name}`, import.meta.url), content);
}
