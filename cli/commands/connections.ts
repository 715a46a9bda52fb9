import { details, table } from "../../terminal/print.ts";
import { UsageError } from "../../terminal/usage-error.ts";
import { asSite } from "../api.ts";
import { assertConfirmed, type Command, command } from "../command.ts";
import { parseObject, readObject, readStdin } from "../input.ts";
import { wholeList } from "../pages.ts";
import { AS_SITE } from "../target.ts";

export const NO_CONNECTIONS = "The site has no connections. Make one with crier connections add.";

export const connectionCommands: Command[] = [
  command(
    {
      name: "connections add",
      summary: "Connect a channel by its pasted URL or its config",
      args: ["CHANNEL", "[URL]"],
      flags: {
        name: { value: "TEXT", help: "What to call the connection", field: "name" },
        config: { value: "JSON", help: "The channel's config" },
        file: { value: "FILE", help: "The same from a file, or from stdin for -" },
        settings: { value: "JSON", help: "Events, templates, rules and timing" },
        ...AS_SITE,
      },
      notes: `A URL of - is read from stdin, which keeps it out of the shell's history. Channels that need
OAuth are connected in WordPress or the console.

Examples:

  crier connections add slack-webhook https://hooks.slack.com/services/T0/B0/XXXX
  crier connections add telegram --config '{"botToken": "123:ABC", "chatId": "@news"}'`,
    },
    async (flags, integrationId, pasted) => {
      if (flags.config && flags.file) throw new UsageError("Use --config or --file, not both.");
      const config = flags.file
        ? await readObject(flags.file, "Give the channel's config as JSON.")
        : parseObject(flags.config ?? "", "--config");
      const settings = parseObject(flags.settings ?? "", "--settings");
      const url = pasted === "-" ? String(await readStdin()) : pasted;
      const request = { integrationId, name: flags.name, config, settings };
      const crier = asSite(flags);
      const json = await (url === undefined
        ? crier("POST /v1/connections", request)
        : crier("POST /v1/connections/webhook", { ...request, url }));

      const { id, name, health, warning } = json.connection;
      const text = details({
        Connection: id,
        Name: name,
        Health: health && [health.status, health.message].filter(Boolean).join(": "),
        Warning: warning,
        "Signing secret": json.signingSecret && `${json.signingSecret} (shown once)`,
      });
      return { json, text, exitCode: health?.status === "unhealthy" ? 1 : 0 };
    },
  ),
  command(
    { name: "connections list", summary: "List a site's connections", flags: AS_SITE },
    async (flags) => {
      const crier = asSite(flags);
      const data = await wholeList((cursor) => crier("GET /v1/connections", { cursor }));
      const rows = data.map(({ id, integrationId, status, name, statusReason, warning }) => [
        ...[id, integrationId, status, name],
        statusReason ?? warning,
      ]);
      const headings = ["CONNECTION", "CHANNEL", "STATUS", "NAME", ""];
      return { json: { data }, text: table(headings, rows, NO_CONNECTIONS) };
    },
  ),
  command(
    {
      name: "connections delete",
      summary: "Delete a connection",
      args: ["CONNECTION"],
      flags: { yes: { help: "Confirm it" }, ...AS_SITE },
    },
    async (flags, id) => {
      assertConfirmed(flags.yes, "the connection's credentials cannot be brought back");
      await asSite(flags)("DELETE /v1/connections/:id", { id });
      return { json: { deleted: id }, text: `Deleted ${id}.` };
    },
  ),
];
