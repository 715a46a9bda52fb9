import type { InputOf } from "../../client/index.ts";
import { printable, table } from "../../terminal/print.ts";
import { asSite } from "../api.ts";
import { type Command, command } from "../command.ts";
import { readObject } from "../input.ts";
import { AS_SITE } from "../target.ts";

export const archiveCommands: Command[] = [
  command(
    {
      name: "slots",
      summary: "Show the coming slots, and what takes each",
      flags: {
        connection: { value: "ID", help: "Of this connection" },
        until: { value: "TIME", help: "Up to this day or time" },
        ...AS_SITE,
      },
    },
    async (flags) => {
      const { connection: connectionId, until } = flags;
      const { data } = await asSite(flags)("GET /v1/slots", { connectionId, until });
      const rows = data.map(({ at, connectionId, share }) => [
        ...[at, connectionId, share ? (share.isEvergreen ? "pick" : "queued") : "empty"],
        ...[share?.postId, share?.title, share?.id],
      ]);
      const headings = ["AT", "CONNECTION", "SLOT", "POST", "TITLE", "SHARE"];
      return { json: { data }, text: table(headings, rows, "No connection has slots.") };
    },
  ),
  command(
    {
      name: "posts",
      summary: "List the newest posts of the archive, or search it",
      flags: {
        search: { value: "WORDS", help: "In a title, address, author, category or tag" },
        cursor: { value: "CURSOR", help: "Go on where the last page ended" },
        ...AS_SITE,
      },
    },
    async (flags) => {
      const json = await asSite(flags)("GET /v1/posts", {
        search: flags.search,
        cursor: flags.cursor,
      });
      const rows = json.data.map(({ publishedAt, postId, evergreen, title }) => [
        ...[publishedAt, postId, evergreen ? "" : "excluded", title],
      ]);
      const list = table(["PUBLISHED", "POST", "EVERGREEN", "TITLE"], rows, "No post was found.");
      const more = json.nextCursor ? `\n\nFor more, add --cursor ${json.nextCursor}` : "";
      return { json, text: list + more };
    },
  ),
  command(
    {
      name: "posts import",
      summary: "Put the posts of a JSON file in the archive, and tell no channel",
      args: ["FILE"],
      flags: AS_SITE,
    },
    async (flags, file) => {
      const body = await readObject(file, 'It should be {"posts": [...]}.', "FILE");
      const json = await asSite(flags)(
        "POST /v1/posts/import",
        body as InputOf<"POST /v1/posts/import">,
      );
      const skipped =
        json.skipped.length > 0 ? ` Not public: ${printable(json.skipped.join(", "))}.` : "";
      return { json, text: `The archive has ${json.imported} of these posts.${skipped}` };
    },
  ),
  ...(["exclude", "include"] as const).map((verb) =>
    command(
      {
        name: `posts ${verb}`,
        summary:
          verb === "exclude"
            ? "Keep a post from ever being picked for an empty slot"
            : "Let an excluded post be picked again",
        args: ["POST_ID"],
        flags: AS_SITE,
      },
      async (flags, id) => ({
        json: await asSite(flags)("PATCH /v1/posts/:id", { id, evergreen: verb === "include" }),
        text: `Post ${printable(id)} ${verb === "include" ? "may" : "will not"} be picked.`,
      }),
    ),
  ),
];
