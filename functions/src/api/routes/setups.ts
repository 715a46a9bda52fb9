import { z } from "zod";
import { Applied, ApplyRequest, applySetup } from "../../channels/actions/setups/apply.ts";
import { ExportedSetup, setupOf } from "../../channels/actions/setups/export.ts";
import { getSite } from "../../channels/actions/sites/sites.ts";
import { route } from "../route.ts";

export const setupRoutes = [
  route(
    "GET /v1/sites/:id/setup",
    {
      id: "getSetup",
      summary: "Get a site's settings, connections and sources, without their secrets",
      access: "operator",
      output: z.object({ setup: ExportedSetup }),
    },
    async ({ params }) => ({ setup: await setupOf(await getSite(params.id)) }),
  ),
  route(
    "POST /v1/setups",
    {
      id: "applySetup",
      summary: "Show what would bring a site to a setup, and with `confirm` do it",
      access: "operator",
      input: ApplyRequest,
      output: Applied,
      // Each change has an entry of its own.
      unaudited: true,
    },
    ({ input, actor }) => applySetup(input, actor),
  ),
];
