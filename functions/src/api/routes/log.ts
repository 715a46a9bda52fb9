import { z } from "zod";
import { addressHider } from "../../channels/reports/addresses.ts";
import { Analytics, AnalyticsQuery, analyze } from "../../channels/reports/analytics.ts";
import { EXPORT_TYPES, ExportQuery, exportLog } from "../../channels/reports/export.ts";
import { DeliveryQuery, getDelivery, listDeliveries } from "../../channels/reports/log.ts";
import { skipsOf } from "../../channels/reports/skips.ts";
import { route } from "../route.ts";
import {
  DeliveryDetailView,
  DeliveryView,
  deliveryDetailView,
  deliveryView,
  SkipsView,
} from "../views/deliveries.ts";
import { PageOf, pageView } from "../views/page.ts";

const access = "editor";

export const logRoutes = [
  route(
    "GET /v1/deliveries",
    {
      id: "listDeliveries",
      summary: "List deliveries, newest first",
      access,
      input: DeliveryQuery,
      output: PageOf(DeliveryView).extend({ skipped: SkipsView }),
    },
    async ({ site, input }) => ({
      ...pageView(await listDeliveries(site, input), deliveryView),
      skipped: await skipsOf(site, input),
    }),
  ),
  route(
    "GET /v1/deliveries/export",
    {
      id: "exportDeliveries",
      summary: "Download the log as CSV, JSON or XLSX, or a report on it as PDF",
      access,
      input: ExportQuery,
      output: z.instanceof(Response),
      files: Object.values(EXPORT_TYPES),
    },
    async ({ site, input, actor }) => {
      const headers = {
        "content-type": EXPORT_TYPES[input.format],
        "content-disposition": `attachment; filename="crier-deliveries.${input.format}"`,
      };
      return new Response(await exportLog(site, input, addressHider(actor.role)), { headers });
    },
  ),
  route(
    "GET /v1/deliveries/:id",
    {
      id: "getDelivery",
      summary: "Get a delivery with its attempts and what was sent",
      access,
      output: z.object({ delivery: DeliveryDetailView }),
    },
    async ({ site, params }) => ({
      delivery: deliveryDetailView(await getDelivery(site, params.id)),
    }),
  ),
  route(
    "GET /v1/analytics",
    {
      id: "getAnalytics",
      summary: "Get totals, success rate, latency and AI tokens",
      access,
      input: AnalyticsQuery,
      output: Analytics,
    },
    ({ site, input }) => analyze(site, input),
  ),
];
