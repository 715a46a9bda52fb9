import { note, table } from "../../terminal/print.ts";
import { asOperator, asSite } from "../api.ts";
import { type Command, command } from "../command.ts";
import { allPages } from "../pages.ts";
import { AS_OPERATOR, AS_SITE } from "../target.ts";

export const attentionCommand: Command = command(
  {
    name: "attention",
    summary: "List what needs a person",
    flags: { all: { help: "For all sites, with the operator key" }, ...AS_OPERATOR, ...AS_SITE },
  },
  async (flags) => {
    const crier = flags.all ? await asOperator(flags) : asSite(flags);
    const pages = await allPages((cursor) => crier("GET /v1/attention", { cursor }));
    const data = pages.flatMap((page) => page.data);
    const truncated = pages.some((page) => page.truncated);
    if (truncated) note("There is more than is listed. Deal with these, and ask again.");
    const hasSites = flags.all || new Set(data.map(({ siteId }) => siteId)).size > 1;
    const rows = data.map((each) => [
      ...(hasSites ? [each.siteId] : []),
      ...[each.kind, each.integrationId, each.postId],
      each.deliveryId ?? each.shareId ?? each.eventId ?? each.connectionId ?? each.sourceId,
      each.message,
    ]);
    const headings = [...(hasSites ? ["SITE"] : []), "KIND", "CHANNEL", "POST", "ID", ""];
    return { json: { data, truncated }, text: table(headings, rows, "Nothing needs attention.") };
  },
);
