import { connectionCode } from "../../client/connection-code.ts";
import type { InputOf } from "../../client/index.ts";
import { details, note, table } from "../../terminal/print.ts";
import { asOperator } from "../api.ts";
import { type Command, command } from "../command.ts";
import { siteIdOf } from "../find-site.ts";
import { AS_OPERATOR } from "../target.ts";

type Role = InputOf<"POST /v1/sites/:id/keys">["role"];

export const siteKeyCommands: Command[] = [
  command(
    { name: "site keys list", summary: "List a site's keys", args: ["SITE"], flags: AS_OPERATOR },
    async (flags, named) => {
      const crier = await asOperator(flags);
      const id = await siteIdOf(crier, named);
      const { data } = await crier("GET /v1/sites/:id/keys", { id });
      const rows = data.map((key) => [key.id, key.role, key.createdAt, key.lastUsedAt, key.label]);
      const none = "The site has no keys. Make one with crier site keys add.";
      return {
        json: { data },
        text: table(["KEY_ID", "ROLE", "CREATED", "LAST_USED", "LABEL"], rows, none),
      };
    },
  ),
  command(
    {
      name: "site keys add",
      summary: "Make a key for a site, and show it once",
      args: ["SITE"],
      flags: {
        role: { value: "ROLE", help: "admin, editor or viewer. Required", field: "role" },
        label: { value: "TEXT", help: "What the key is for", field: "label" },
        ...AS_OPERATOR,
      },
    },
    async (flags, named) => {
      const crier = await asOperator(flags);
      const id = await siteIdOf(crier, named);
      const request = { id, role: flags.role as Role, label: flags.label };
      const json = await crier("POST /v1/sites/:id/keys", request);
      const shown = details({ "Key id": json.key.id, Role: json.key.role, Key: json.secret });
      return { json, text: `${shown}\n\nThe key is shown once.` };
    },
  ),
  command(
    {
      name: "site code",
      summary: "Make a connection code for the WordPress plugin, with a new admin key",
      args: ["SITE"],
      flags: AS_OPERATOR,
    },
    async (flags, named) => {
      const crier = await asOperator(flags);
      const id = await siteIdOf(crier, named);
      const { baseUrl } = await crier("GET /v1/instance");
      const request = { id, role: "admin", label: "WordPress" } as const;
      const { key, secret } = await crier("POST /v1/sites/:id/keys", request);
      const code = connectionCode(baseUrl, secret);
      note("Paste this into the WordPress plugin. It is as secret as a key, and is shown once.");
      return { json: { key, connectionCode: code }, text: code };
    },
  ),
  command(
    {
      name: "site keys revoke",
      summary: "Revoke a site's key",
      args: ["SITE", "KEY_ID"],
      flags: AS_OPERATOR,
    },
    async (flags, named, keyId) => {
      const crier = await asOperator(flags);
      const id = await siteIdOf(crier, named);
      await crier("DELETE /v1/sites/:id/keys/:keyId", { id, keyId });
      return {
        json: { revoked: keyId },
        text: `Revoked ${keyId}. What it left waiting is held until the site sends or cancels it.`,
      };
    },
  ),
];
