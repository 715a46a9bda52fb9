import { z } from "zod";
import { invalidField } from "../../platform/errors.ts";
import { iso } from "../../platform/time.ts";
import type { Site } from "../model/site.ts";
import { filteredLog, LogFilter, scanLog } from "./log.ts";

export const ExportQuery = LogFilter.extend({
  format: z.enum(["csv", "json", "xlsx", "pdf"]).default("csv"),
});

export const EXPORT_TYPES = {
  csv: "text/csv; charset=utf-8",
  json: "application/json",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  pdf: "application/pdf",
};

const MAX_ROWS = 100_000;

const STORED = [
  "id",
  "status",
  "integrationId",
  "connectionId",
  "eventType",
  "eventId",
  "postId",
  "postTitle",
  "attemptCount",
  "latencyMs",
  "aiTokens",
  "externalUrl",
] as const;
const COLUMNS = ["createdAt", ...STORED, "reasonCode", "reason"];

type Cell = string | number | undefined;
type Chunks = AsyncIterable<string | Uint8Array>;

/** The log as a file, produced as it is read, so that memory does not grow with its size. */
export async function exportLog(
  site: Site,
  { format, ...filter }: z.output<typeof ExportQuery>,
): Promise<Chunks> {
  if (format === "pdf") return (await import("./pdf/report.ts")).pdfReport(site, filter);
  // Counted first, since a reply that has begun can no longer be a refusal.
  const matches = filteredLog(site, filter)
    .orderBy("createdAt", "desc")
    .limit(MAX_ROWS + 1);
  if ((await matches.count().get()).data().count > MAX_ROWS) {
    throw invalidField(
      "since",
      `covers more than ${MAX_ROWS} deliveries. Export a shorter period, with since and until.`,
    );
  }
  const deliveries = scanLog(site, filter, [...STORED, "createdAt", "reason"]);
  async function* rows(): AsyncIterable<Cell[]> {
    for await (const each of deliveries) {
      yield [
        iso(each.createdAt),
        ...STORED.map((field) => each[field]),
        each.reason?.code,
        each.reason?.message,
      ];
    }
  }
  return { csv, json, xlsx }[format](rows());
}

async function* csv(rows: AsyncIterable<Cell[]>): Chunks {
  const { stringify } = await import("csv-stringify/sync");
  // Excel reads UTF-8 only after a byte-order mark, and runs a cell that starts like a formula.
  yield stringify([COLUMNS], { bom: true, record_delimiter: "windows" });
  for await (const row of rows)
    yield stringify([row], {
      escape_formulas: true,
      record_delimiter: "windows",
      quoted_match: /[\r\n]/,
    });
}

async function* json(rows: AsyncIterable<Cell[]>): Chunks {
  let separator = "\n";
  yield "[";
  for await (const row of rows) {
    yield separator +
      JSON.stringify(Object.fromEntries(COLUMNS.map((name, index) => [name, row[index] ?? null])));
    separator = ",\n";
  }
  yield "\n]\n";
}

async function* xlsx(rows: AsyncIterable<Cell[]>): Chunks {
  const { workbook } = await import("../../platform/xlsx.ts");
  yield* workbook("Deliveries", COLUMNS, rows);
}
