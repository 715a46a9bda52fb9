import { connectionCode } from "../../client/connection-code.ts";
import type { InputOf, OutputOf } from "../../client/index.ts";
import type { Flags, Values } from "../../terminal/flags.ts";
import { details, table } from "../../terminal/print.ts";
import { UsageError } from "../../terminal/usage-error.ts";
import { asOperator } from "../api.ts";
import { assertConfirmed, type Command, command } from "../command.ts";
import { allSites, siteIdOf } from "../find-site.ts";
import { AS_OPERATOR } from "../target.ts";

type Site = OutputOf<"GET /v1/sites/:id">["site"];

const SITE_FLAGS = {
  name: { value: "TEXT", help: "The site's name", field: "name" },
  "site-url": { value: "URL", help: "The site's own address", field: "url" },
  plan: { value: "PLAN", help: "free, channels or growth (growth at first)", field: "plan" },
  "time-zone": { value: "ZONE", help: "Such as Europe/Berlin (UTC at first)", field: "timeZone" },
  "ai-tokens": { value: "N", kind: "number", help: "The AI budget for a month" },
  "max-messages": {
    value: "N",
    help: "The most messages in a month, or none",
    field: "monthlyMessages",
  },
  "max-charges": {
    value: "USD",
    help: "The most that X may charge in a month, or none",
    field: "monthlyChargesUsd",
  },
} as const satisfies Flags;

function fieldsOf(flags: Values<typeof SITE_FLAGS>): Partial<InputOf<"POST /v1/sites">> {
  return {
    name: flags.name,
    url: flags["site-url"],
    // The service judges it, and forgives its case.
    plan: flags.plan as Site["plan"] | undefined,
    timeZone: flags["time-zone"],
    aiMonthlyTokens: flags["ai-tokens"],
    monthlyMessages: capOf(flags["max-messages"]),
    monthlyChargesUsd: capOf(flags["max-charges"]),
  };
}

/** The service reads the number, and takes null for no cap. */
function capOf(text: string | undefined): number | undefined {
  return (text?.trim().toLowerCase() === "none" ? null : text) as unknown as number | undefined;
}

function describe(site: Site): string {
  return details({
    Site: site.id,
    Name: site.name,
    Address: site.url,
    Plan: site.plan,
    "Time zone": site.timeZone,
    "AI tokens": `${site.aiMonthlyTokens} a month`,
    Messages: site.monthlyMessages?.toString().concat(" a month"),
    Charges: site.monthlyChargesUsd?.toString().concat(" US dollars a month"),
    State: site.suspended ? "suspended" : undefined,
    Log: `${site.retentionDays} days`,
    Created: site.createdAt,
  });
}

export const siteCommands: Command[] = [
  command(
    {
      name: "site create",
      summary: "Create a site, and show its keys once",
      flags: { ...SITE_FLAGS, ...AS_OPERATOR },
      notes: 'Example:\n\n  crier site create --name "My blog" --site-url https://example.com',
    },
    async (flags) => {
      const { name, "site-url": url } = flags;
      if (!url) throw new UsageError("--site-url: is required. Give the site's own address.");
      if (!name) throw new UsageError("--name: is required. Give the site's name.");
      const crier = await asOperator(flags);
      const { baseUrl } = await crier("GET /v1/instance");
      const { site, keys } = await crier("POST /v1/sites", {
        ...fieldsOf(flags),
        name,
        url,
      });
      const code = connectionCode(baseUrl, keys.admin);
      const shown = details({
        "Admin key": keys.admin,
        "Editor key": keys.editor,
        "Connection code": code,
      });
      const next =
        "These are shown once. Paste the code into the WordPress plugin, or set CRIER_KEY to the admin key and run crier connections add.";
      return {
        json: { site, keys, connectionCode: code },
        text: `${describe(site)}\n\n${shown}\n\n${next}`,
      };
    },
  ),
  command({ name: "site list", summary: "List the sites", flags: AS_OPERATOR }, async (flags) => {
    const crier = await asOperator(flags);
    const data = await allSites(crier);
    const rows = data.map(({ id, name, url, plan }) => [id, plan, url, name]);
    const none = "There are no sites. Make one with crier site create.";
    return { json: { data }, text: table(["SITE", "PLAN", "ADDRESS", "NAME"], rows, none) };
  }),
  command(
    { name: "site show", summary: "Show a site", args: ["SITE"], flags: AS_OPERATOR },
    async (flags, named) => {
      const crier = await asOperator(flags);
      const id = await siteIdOf(crier, named);
      const json = await crier("GET /v1/sites/:id", { id });
      return { json, text: describe(json.site) };
    },
  ),
  command(
    {
      name: "site update",
      summary: "Change a site",
      args: ["SITE"],
      flags: { ...SITE_FLAGS, ...AS_OPERATOR },
    },
    async (flags, named) => {
      const changes = fieldsOf(flags);
      if (Object.values(changes).every((value) => value === undefined || value === ""))
        throw new UsageError(`Give a change: --${Object.keys(SITE_FLAGS).join(", --")}.`);
      const crier = await asOperator(flags);
      const id = await siteIdOf(crier, named);
      const json = await crier("PATCH /v1/sites/:id", { id, ...changes });
      return { json, text: describe(json.site) };
    },
  ),
  command(
    {
      name: "site delete",
      summary: "Delete a site and all its data",
      args: ["SITE"],
      flags: { yes: { help: "Confirm it" }, ...AS_OPERATOR },
    },
    async (flags, named) => {
      assertConfirmed(flags.yes, "the site's connections and log cannot be brought back");
      const crier = await asOperator(flags);
      const id = await siteIdOf(crier, named);
      await crier("DELETE /v1/sites/:id", { id });
      return { json: { deleted: id }, text: `Deleted ${id}.` };
    },
  ),
];
