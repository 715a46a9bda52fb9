import { writeFile } from "node:fs/promises";
import { extname } from "node:path";
import type { InputOf } from "../../client/index.ts";
import type { Values } from "../../terminal/flags.ts";
import { table } from "../../terminal/print.ts";
import { UsageError } from "../../terminal/usage-error.ts";
import { asSite } from "../api.ts";
import { type Command, command } from "../command.ts";
import { FIGURE_HEADINGS, figuresOf } from "../figures.ts";
import { AS_SITE } from "../target.ts";

const FORMATS = ["pdf", "csv", "json", "xlsx"] as const;
const FILTER = {
  since: { value: "DATE", help: "From this date or time", field: "since" },
  until: { value: "DATE", help: "Up to this date or time", field: "until" },
  channel: { value: "CHANNEL", help: "Such as slack-webhook" },
  connection: { value: "ID", help: "To this connection" },
  ...AS_SITE,
};

function filterOf(flags: Values<typeof FILTER>): InputOf<"GET /v1/analytics"> {
  const { since, until, channel, connection } = flags;
  return { since, until, integrationId: channel?.toLowerCase(), connectionId: connection };
}

export const reportCommands: Command[] = [
  command(
    { name: "analytics", summary: "Show each channel's totals, and the best posts", flags: FILTER },
    async (flags) => {
      const json = await asSite(flags)("GET /v1/analytics", filterOf(flags));
      const { channels, posts } = json.ranking;
      const totals = table(
        ["CHANNEL", "DELIVERED", "FAILED", "UNKNOWN", "WAITING", ...FIGURE_HEADINGS],
        json.overall.channels.map(({ integrationId, delivered, failed, unknown, pending }) => [
          ...[integrationId, delivered, failed, unknown, pending],
          ...figuresOf(channels.find((each) => each.integrationId === integrationId)),
        ]),
        "The period has no deliveries.",
      );
      const best = table(
        ["POST", ...FIGURE_HEADINGS, "TITLE"],
        posts.map((each) => [each.postId, ...figuresOf(each), each.title]),
        "No post has results. The engagement setting of a connection fetches them.",
      );
      return { json, text: `${totals}\n\n${best}` };
    },
  ),
  command(
    {
      name: "export",
      summary: "Save a period's report or its log to a file",
      args: ["FILE"],
      flags: FILTER,
      notes: "A name that ends in .pdf gets the report. With .csv, .json or .xlsx it gets the log.",
    },
    async (flags, file) => {
      const format = FORMATS.find((each) => `.${each}` === extname(file).toLowerCase());
      if (!format) throw new UsageError("FILE: must end in .pdf, .csv, .json or .xlsx.");
      const reply = await asSite(flags)("GET /v1/deliveries/export", {
        ...filterOf(flags),
        format,
      });
      // Read whole first, so that a download that breaks off leaves an earlier file as it was.
      const bytes = await reply.bytes();
      await writeFile(file, bytes);
      return { json: { file, bytes: bytes.length }, text: `Saved ${file}.` };
    },
  ),
];
