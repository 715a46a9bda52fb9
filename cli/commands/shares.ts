import { asSite, wholeList } from "../api.ts";
import { type Command, command } from "../command.ts";
import { table } from "../print.ts";
import { AS_SITE } from "../target.ts";

export const sharesCommand: Command = command(
  {
    name: "shares",
    summary: "Show where a post is live, also after the log has expired",
    args: ["POST_ID"],
    flags: { connection: { value: "ID", help: "On this connection" }, ...AS_SITE },
  },
  async (flags, postId) => {
    const crier = asSite(flags);
    const data = await wholeList((cursor) =>
      crier("GET /v1/shares", { postId, connectionId: flags.connection, cursor }),
    );
    const rows = data.map((each) => [
      ...[each.createdAt, each.integrationId, each.connectionId],
      ...[each.state, each.externalUrl],
    ]);
    const headings = ["CREATED", "CHANNEL", "CONNECTION", "STATE", "LINK"];
    return { json: { data }, text: table(headings, rows, "The post has not been shared.") };
  },
);
