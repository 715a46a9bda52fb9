import type { OutputOf } from "../../client/index.ts";
import { details, table } from "../../terminal/print.ts";
import { asSite } from "../api.ts";
import { assertConfirmed, type Command, command, type Result } from "../command.ts";
import { AS_SITE } from "../target.ts";

type Source = OutputOf<"GET /v1/sources/:id">["source"];

const GHOST_STEPS = `In Ghost, add a custom integration under Settings, Integrations. Give it three webhooks with this URL and
secret: Post published, Published post updated and Post unpublished. The secret is shown once.`;

function shown(json: { source: Source; secret?: string }): Result {
  const { id, name, status, url, webhookUrl, failure, heardAt, lastPostAt } = json.source;
  const text = details({
    Source: id,
    Name: name,
    Status: status,
    Feed: url,
    "Webhook URL": webhookUrl,
    Secret: json.secret,
    "Last heard": heardAt,
    "Last new post": lastPostAt,
    Problem: failure?.message,
  });
  return { json, text: json.secret ? `${text}\n\n${GHOST_STEPS}` : text };
}

export const sourceCommands: Command[] = [
  command(
    {
      name: "sources add",
      summary: "Take posts from a feed, by its address or its site's, or from Ghost",
      args: ["URL"],
      flags: AS_SITE,
      notes: `What a feed has now goes to the archive, and is not announced.

Examples:

  crier sources add example.com
  crier sources add ghost`,
    },
    async (flags, url) => {
      const source = /^ghost$/i.test(url)
        ? { type: "ghost" as const }
        : { type: "feed" as const, url };
      return shown(await asSite(flags)("POST /v1/sources", source));
    },
  ),
  command(
    {
      name: "sources preview",
      summary: "Show a feed's posts as Crier reads them",
      args: ["URL"],
      flags: AS_SITE,
    },
    async (flags, url) => {
      const json = await asSite(flags)("POST /v1/sources/preview", { url });
      const rows = json.data.map((post) => [post.publishedAt?.slice(0, 10), post.title, post.url]);
      const posts = table(["DATE", "TITLE", "LINK"], rows, "The feed has no posts.");
      return {
        json,
        text: `${details({ Feed: json.feed.url, Name: json.feed.title })}\n\n${posts}`,
      };
    },
  ),
  command(
    { name: "sources list", summary: "List a site's sources", flags: AS_SITE },
    async (flags) => {
      const { data } = await asSite(flags)("GET /v1/sources");
      const rows = data.map(({ id, type, status, name, url, webhookUrl, failure }) => [
        ...[id, type, status, name],
        ...[url ?? webhookUrl, failure?.message],
      ]);
      const none = "The site has no sources. Make one with crier sources add.";
      return {
        json: { data },
        text: table(["SOURCE", "TYPE", "STATUS", "NAME", "ADDRESS", ""], rows, none),
      };
    },
  ),
  command(
    { name: "sources read", summary: "Read a feed now", args: ["SOURCE"], flags: AS_SITE },
    async (flags, id) => {
      const json = await asSite(flags)("POST /v1/sources/:id/read", { id });
      return { ...shown(json), exitCode: json.source.failure ? 1 : 0 };
    },
  ),
  command(
    {
      name: "sources pause",
      summary: "Announce none of a source's posts for now",
      args: ["SOURCE"],
      flags: AS_SITE,
    },
    async (flags, id) => shown(await asSite(flags)("POST /v1/sources/:id/pause", { id })),
  ),
  command(
    {
      name: "sources resume",
      summary: "End a source's pause",
      args: ["SOURCE"],
      flags: {
        held: {
          value: "CHOICE",
          choices: ["send", "discard"],
          help: "send (the default) or discard what was published meanwhile",
        },
        ...AS_SITE,
      },
    },
    async (flags, id) =>
      shown(await asSite(flags)("POST /v1/sources/:id/resume", { id, held: flags.held })),
  ),
  command(
    {
      name: "sources delete",
      summary: "Delete a source. Its posts stay",
      args: ["SOURCE"],
      flags: { yes: { help: "Confirm it" }, ...AS_SITE },
    },
    async (flags, id) => {
      assertConfirmed(flags.yes, "what it publishes from now on will not be announced");
      await asSite(flags)("DELETE /v1/sources/:id", { id });
      return { json: { deleted: id }, text: `Deleted ${id}.` };
    },
  ),
];
