import { DateTime } from "luxon";
import { z } from "zod";
import type { Delivery } from "../model/delivery.ts";
import type { Site } from "../model/site.ts";
import { LogFilter, scanLog } from "./log.ts";
import { Ranking, rank } from "./ranking.ts";

/** Each costs a read. A report over more says `truncated`, and covers the newest. */
const MAX_DELIVERIES = 50_000;

export const AnalyticsQuery = LogFilter.extend({
  period: z.enum(["day", "week", "month"]).default("day"),
});

const Figures = z.object({
  total: z.int(),
  delivered: z.int(),
  failed: z.int(),
  unknown: z.int(),
  cancelled: z.int(),
  pending: z.int(),
  successRate: z.number().nullable().describe("Delivered, out of delivered, failed and unknown."),
  latencyMs: z
    .object({ median: z.number(), p95: z.number() })
    .nullable()
    .describe("Of the attempts that delivered."),
  aiTokens: z.int(),
});
const Breakdown = Figures.extend({
  channels: z.array(Figures.extend({ integrationId: z.string() })),
});

export const Analytics = z
  .object({
    overall: Breakdown,
    periods: z.array(
      Breakdown.extend({
        start: z.iso.date().describe("In the site's time zone. Weeks start on Monday."),
      }),
    ),
    ranking: Ranking,
    truncated: z.boolean(),
  })
  .meta({ id: "Analytics" });
export type Analysis = z.output<typeof Analytics>;

const FIELDS = ["integrationId", "status", "latencyMs", "aiTokens", "createdAt"] as const;
type Row = Pick<Delivery, (typeof FIELDS)[number]>;

export async function analyze(
  site: Site,
  { period, ...filter }: z.output<typeof AnalyticsQuery>,
): Promise<Analysis> {
  const rows: Row[] = [];
  // A digest is one message, however many posts it carries.
  for await (const row of scanLog(site, filter, [...FIELDS, "digestId"]))
    if ((!row.digestId || filter.postId) && rows.push(row) > MAX_DELIVERIES) break;
  const truncated = rows.splice(MAX_DELIVERIES).length > 0;
  const startOf = ({ createdAt }: Row): string =>
    DateTime.fromMillis(createdAt, { zone: site.timeZone }).startOf(period).toFormat("yyyy-MM-dd");
  return {
    overall: breakdownOf(rows),
    periods: groups(rows, startOf).map(([start, within]) => ({ start, ...breakdownOf(within) })),
    ranking: await rank(site, filter),
    truncated,
  };
}

function groups(rows: Row[], keyOf: (row: Row) => string): [string, Row[]][] {
  return [...Map.groupBy(rows, keyOf)].sort(([a], [b]) => a.localeCompare(b));
}

function breakdownOf(rows: Row[]): z.output<typeof Breakdown> {
  const channels = groups(rows, (row) => row.integrationId).map(([integrationId, own]) => ({
    integrationId,
    ...figuresOf(own),
  }));
  return { ...figuresOf(rows), channels };
}

function figuresOf(rows: Row[]): z.output<typeof Figures> {
  const {
    delivered = [],
    failed = [],
    unknown = [],
    cancelled = [],
  } = Object.groupBy(rows, ({ status }) => status);
  const tried = delivered.length + failed.length + unknown.length;
  const latencies = delivered.flatMap(({ latencyMs }) => latencyMs ?? []).sort((a, b) => a - b);
  const percentile = (share: number): number =>
    latencies[Math.ceil(share * latencies.length) - 1] ?? 0;
  return {
    total: rows.length,
    delivered: delivered.length,
    failed: failed.length,
    unknown: unknown.length,
    cancelled: cancelled.length,
    pending: rows.length - tried - cancelled.length,
    successRate: tried > 0 ? delivered.length / tried : null,
    latencyMs: latencies.length > 0 ? { median: percentile(0.5), p95: percentile(0.95) } : null,
    aiTokens: rows.reduce((sum, { aiTokens = 0 }) => sum + aiTokens, 0),
  };
}
