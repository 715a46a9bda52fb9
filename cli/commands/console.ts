import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import type { Client, InputOf, OutputOf } from "../../client/index.ts";
import { siteData } from "../../client/site-data.ts";
import type { Flags, Values } from "../../terminal/flags.ts";
import { note, table } from "../../terminal/print.ts";
import { UsageError } from "../../terminal/usage-error.ts";
import { actingOn, asOperator } from "../api.ts";
import { type Command, command } from "../command.ts";
import { siteIdOf } from "../find-site.ts";
import { wholeList } from "../pages.ts";
import { AS_OPERATOR, AS_SITE, operatorTarget } from "../target.ts";

type Status = OutputOf<"GET /v1/status">["data"][number];

const FOR_SITE = {
  site: AS_SITE.site,
  ...AS_OPERATOR,
  key: { ...AS_OPERATOR.key, help: "The operator key, or a site's admin key" },
} as const satisfies Flags;

async function clientFor({ site, ...flags }: Values<typeof FOR_SITE>): Promise<Client> {
  return actingOn(await operatorTarget(flags), site);
}

function rowOf({ site, attention, lastShareAt, use }: Status): (string | number)[] {
  const within = (used: string | number, cap?: string | number): string =>
    cap === undefined ? String(used) : `${used}/${cap}`;
  const state = site.suspended ? "suspended" : site.capsReached.length > 0 ? "capped" : "active";
  return [
    ...[site.id, site.name, state, `${attention.count}${attention.truncated ? "+" : ""}`],
    lastShareAt?.slice(0, 16).replace("T", " ") ?? "never",
    within(use.messages, site.monthlyMessages),
    within(use.aiTokens, site.aiMonthlyTokens),
    within(use.chargesUsd.toFixed(2), site.monthlyChargesUsd?.toFixed(2)),
    attention.first[0]?.message ?? "",
  ];
}

export const consoleCommands: Command[] = [
  command(
    {
      name: "console",
      summary: "Print a link that signs one browser in to the console",
      flags: {
        role: {
          value: "ROLE",
          help: "For a site: admin, editor or viewer (default admin)",
          field: "role",
        },
        name: { value: "TEXT", help: "Whom it is for, as the audit log will say", field: "name" },
        ...FOR_SITE,
      },
    },
    async ({ role, name, ...flags }) => {
      const request = { role, name } as InputOf<"POST /v1/sign-in-links">;
      const json = await (await clientFor(flags))("POST /v1/sign-in-links", request);
      note(`This link works once, until ${json.expiresAt}.`);
      return { json, text: json.url };
    },
  ),
  command(
    {
      name: "status",
      summary: "Show what each site needs, its last share and its use this month",
      flags: FOR_SITE,
      notes:
        "Sites that need attention come first. Times and months are in UTC, and a cap follows its slash.",
    },
    async (flags) => {
      const crier = await clientFor(flags);
      const data = await wholeList((cursor) => crier("GET /v1/status", { cursor, limit: 250 }));
      const rows = data.toSorted((a, b) => b.attention.count - a.attention.count).map(rowOf);
      const headings = [
        "SITE",
        "NAME",
        "STATE",
        "ATTENTION",
        "LAST_SHARE",
        "MESSAGES",
        "AI_TOKENS",
        "CHARGES_USD",
        "",
      ];
      const none = "There are no sites. Make one with crier site create.";
      return { json: { data }, text: table(headings, rows, none) };
    },
  ),
  command(
    {
      name: "connect-link",
      summary: "Print a link with which a client connects or renews one account",
      args: ["[CHANNEL]"],
      flags: {
        renew: {
          value: "CONNECTION",
          help: "In place of a channel: the connection to renew",
          field: "connectionId",
        },
        ...FOR_SITE,
      },
      notes: "Example:\n\n  crier connect-link linkedin --site SITE",
    },
    async ({ renew: connectionId, ...flags }, integrationId) => {
      if (!integrationId && !connectionId)
        throw new UsageError("Name a channel, such as linkedin, or give --renew CONNECTION.");
      const crier = await clientFor(flags);
      const json = await crier("POST /v1/connect-links", { integrationId, connectionId });
      note(`This link works once, until ${json.expiresAt}.`);
      return { json, text: json.url };
    },
  ),
];

const suspension = (name: string, suspended: boolean, summary: string, done: string): Command =>
  command({ name, summary, args: ["SITE"], flags: AS_OPERATOR }, async (flags, named) => {
    const crier = await asOperator(flags);
    const id = await siteIdOf(crier, named);
    const json = await crier("PATCH /v1/sites/:id", { id, suspended });
    return { json, text: `${json.site.id} ${done}` };
  });

export const siteUpkeepCommands: Command[] = [
  suspension(
    "site suspend",
    true,
    "Hold all of a site's messages",
    "is suspended. Its posts are held.",
  ),
  suspension("site resume", false, "End a suspension", "is resumed. What was held goes out."),
  command(
    {
      name: "site download",
      summary: "Save a site's connections, posts, shares and log as JSON, with no secrets",
      args: ["SITE", "FILE"],
      flags: AS_OPERATOR,
    },
    async (flags, site, file) => {
      const crier = await clientFor({ ...flags, site });
      // By way of a draft, so that a file that is cut short never passes for the whole.
      const draft = `${file}.${process.pid}.tmp`;
      try {
        await pipeline(siteData(crier), createWriteStream(draft, { mode: 0o600 }));
        await rename(draft, file);
      } finally {
        await rm(draft, { force: true });
      }
      return { json: { file }, text: `Wrote ${file}.` };
    },
  ),
];
