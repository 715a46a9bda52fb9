import { z } from "zod";
import { AttentionItem } from "../../channels/reports/attention-item.ts";
import { type SiteStatus, statusOf } from "../../channels/reports/status.ts";
import { SITES } from "../../channels/store/refs.ts";
import { nextTurn } from "../../platform/simulation.ts";
import { byCreation, PageRequest, readPage } from "../../platform/store/paging.ts";
import { optionalIso } from "../../platform/time.ts";
import { route } from "../route.ts";
import { PageOf, Time } from "../views/page.ts";
import { SiteView, siteView } from "../views/sites.ts";

const SITES_AT_ONCE = 50;
const ITEMS_SHOWN = 5;

const StatusView = z
  .object({
    site: SiteView,
    attention: z.object({
      count: z.int(),
      truncated: z.boolean().describe("There are more than are counted."),
      first: z.array(AttentionItem).describe("The first five, as `GET /v1/attention` lists them."),
    }),
    lastShareAt: Time.optional(),
    use: z
      .object({ messages: z.int(), aiTokens: z.int(), chargesUsd: z.number() })
      .describe("In this calendar month (UTC)."),
  })
  .meta({ id: "SiteStatus" });

function statusView({
  site,
  attention,
  lastShareAt,
  use,
}: SiteStatus): z.output<typeof StatusView> {
  const { items, truncated } = attention;
  return {
    site: siteView(site),
    attention: { count: items.length, truncated, first: items.slice(0, ITEMS_SHOWN) },
    lastShareAt: optionalIso(lastShareAt),
    use,
  };
}

export const statusRoute = route(
  "GET /v1/status",
  {
    id: "listStatus",
    summary:
      "Get what needs attention, the last share and this month's use. With the operator key, for all sites",
    access: "admin or operator",
    input: PageRequest,
    output: PageOf(StatusView),
  },
  async ({ site, input }) => {
    const { data: sites, nextCursor } = site
      ? { data: [site], nextCursor: null }
      : await readPage(byCreation(SITES, "asc"), input);
    const present = sites.filter(({ deletedAt }) => !deletedAt);
    const data: z.output<typeof StatusView>[] = [];
    while (present.length > 0) {
      data.push(
        ...(await Promise.all(present.splice(0, SITES_AT_ONCE).map(statusOf))).map(statusView),
      );
      // A server has one thread, and posts must go out meanwhile.
      await nextTurn();
    }
    return { data, nextCursor };
  },
);
